package release

// A zip or dir target may get compact patches of its content. It has no
// ID, so its releases are matched by the target's name.

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/delta"
	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/version"
)

// releaseFolder describes an output's content in the index, and makes its patches.
func (folder *Folder) releaseFolder(ctx context.Context, out *Output, bases []base) (deltas []Delta, err error) {
	current, err := folder.loadOutput(ctx, out)
	if err != nil {
		return nil, err
	}
	defer current.Close()
	if err := folder.listFolder(ctx, out, current); err != nil {
		return nil, err
	}
	for _, b := range bases {
		d := Delta{Target: out.Target, From: b.version, Version: out.Version, Full: current.Size}
		d.Patch, _ = folder.listedPatch(ctx, out, b.version)
		if d.Patch.Path == "" {
			d.Patch, err = folder.patchFolder(ctx, out, b, current)
			if err != nil {
				return nil, err
			}
		}
		deltas = append(deltas, d)
	}
	return deltas, nil
}

// loadOutput opens the content of a zip or dir output. Its size is that of its download.
func (folder *Folder) loadOutput(ctx context.Context, out *Output) (*open.Release, error) {
	// The folder holds only what was built, so none of it is litter.
	loader := folder.loader()
	loader.AsPacked = false
	current, err := loader.Load(ctx, filepath.Join(out.Dir, out.Name))
	if err != nil {
		return nil, err
	}
	current.Package = formats.Package{Version: out.Version}
	current.Size = cmp.Or(current.Size, content.TotalSize(current.Files))
	return current, nil
}

func (folder *Folder) listFolder(ctx context.Context, out *Output, current *open.Release) error {
	sum, err := index.ContentsSHA256(ctx, folder.Task, current.Files)
	if err != nil {
		return err
	}
	r := folder.index.Ensure(out.Version)
	if r.Folder(out.Target) == nil {
		r.Folders = append(r.Folders, index.Folder{Target: out.Target})
		out.Written = true
	}
	*r.Folder(out.Target) = index.Folder{Target: out.Target, Name: out.Name, Tree: index.TreeOf(current.Files), ContentsSHA256: sum}
	out.markDownloads(r, current.Files)
	return nil
}

// markDownloads says in the index which of a release's files are the output's, since
// the target may have been renamed, and where each loose one belongs.
func (out *Output) markDownloads(r *index.Release, files []*content.File) {
	for i := range r.Files {
		f := &r.Files[i]
		if !out.produced(*f) {
			continue
		}
		f.Target = out.Target
		member, inside := out.member(f)
		at, found := content.Find(files, member)
		if f.IsLoose() && inside && found {
			f.Member = member
			f.Executable = files[at].Executable
		}
	}
}

// member returns the path of a listed file inside the output's folder.
func (out *Output) member(f *index.File) (string, bool) {
	listed, _ := f.Path()
	return strings.CutPrefix(listed, out.Prefix+out.Name+"/")
}

func (folder *Folder) patchFolder(ctx context.Context, out *Output, b base, current *open.Release) (Patch, error) {
	old, err := folder.loadFolderBase(ctx, out, b)
	if err != nil {
		return Patch{}, fmt.Errorf("version %s of target %s: %w", b.version, out.Target, err)
	}
	defer old.Close()
	old.Package = formats.Package{Version: b.version}
	maker := &delta.Maker{Task: folder.Task, Scratch: folder.Scratch, Options: folder.Options, Old: old, New: current}
	patch, err := folder.addPatch(ctx, out, maker, folder.folderPatchName(out, b.version), current.Size-1)
	if err == nil && patch.Path == "" {
		folder.Note("delta-dropped", "the patch from %s is dropped: it is no smaller than the full download, %s", b.version, human.Bytes(current.Size))
	}
	return patch, err
}

// folderPatchName names a patch after its output, and after the target too if another
// output has the same name but for its extension.
func (folder *Folder) folderPatchName(out *Output, from string) string {
	stem := path.Base(out.Name)
	if !out.isLoose() {
		stem = strings.TrimSuffix(stem, path.Ext(stem))
	}
	if !strings.Contains(stem, out.Version) {
		stem += "-" + out.Version
	}
	suffix := "-update-from-" + from + r3patch.Extension
	if folder.listedPaths()[names.Fold(stem+suffix)] {
		stem += "-" + out.Target
	}
	return stem + suffix
}

// listedFolderBases returns the last few releases of a target that a site lists.
func (folder *Folder) listedFolderBases(out *Output, site *index.Site) (bases []base) {
	for _, r := range earlierReleases(site.Index, out) {
		listed := withMembers(out, folder.index.Ensure(r.Version))
		if len(listed) == 0 || slices.ContainsFunc(listed, folder.isMissing) {
			folder.Report(diag.Warningf("earlier-release-missing", "version %s is not in %s, so there is no patch from it", r.Version, folder.Dir).
				WithFix("name a copy with --from"))
			continue
		}
		bases = append(bases, base{version: r.Version, downloads: listed})
	}
	return bases
}

// withMembers returns a release's downloads of a target. Loose files that were released
// before the target had a delta table get their members from their paths.
func withMembers(out *Output, r *index.Release) []index.File {
	listed := r.FolderFiles(out.Target)
	for i := range listed {
		f := &listed[i]
		listedPath, local := f.Path()
		if !f.IsLoose() || f.Member != "" || !local {
			continue
		}
		earlier := Output{Name: strings.ReplaceAll(out.Name, out.Version, r.Version)}
		if strings.HasPrefix(listedPath, r.Version+"/"+earlier.Name+"/") {
			earlier.Prefix = r.Version + "/"
		}
		if member, inside := earlier.member(f); inside {
			f.Member = member
		}
	}
	return listed
}

// isMissing reports whether a listed file is not to be had, or has no known place.
func (folder *Folder) isMissing(f index.File) bool {
	_, local := f.Path()
	_, err := os.Stat(folder.locate(&f.Download))
	return local && err != nil || f.IsLoose() && f.Member == ""
}

// locate returns the file or URL that has a listed download now.
func (folder *Folder) locate(d *index.Download) string {
	if listed, local := d.Path(); local {
		return cmp.Or(folder.staged[listed], folder.diskPath(listed))
	}
	return d.URL
}

// loadFolderBase opens an earlier release, and checks it against the index that lists it.
func (folder *Folder) loadFolderBase(ctx context.Context, out *Output, b base) (*open.Release, error) {
	if b.downloads == nil {
		return folder.loader().Load(ctx, b.location)
	}
	loader := index.FolderLoader{Loader: folder.loader()}
	loader.Open = func(ctx context.Context, d *index.Download) (*open.File, error) {
		file, err := open.Open(ctx, &folder.client, folder.locate(d))
		if err != nil || b.downloads[0].IsLoose() {
			return file, err
		}
		if err := d.Check(file, io.Discard); err != nil {
			file.Close()
			return nil, human.Advisef("%w; put back the released file, or move this one away to do without a patch from it", err)
		}
		return file, nil
	}
	name := strings.ReplaceAll(out.Name, out.Version, b.version)
	if folder := folder.index.Ensure(b.version).Folder(out.Target); folder != nil {
		name = folder.Name
	}
	return loader.Load(ctx, name, b.downloads)
}

// versionInName matches the version at the end of a name such as "My Mod v1.2.0".
var versionInName = regexp.MustCompile(`(?:^|[-_ ])[vV]?(\d+(?:\.\d+)+[0-9A-Za-z.+_-]*)$`)

// folderBaseAt returns the earlier release in a zip or a folder that no index lists.
// Only its name can tell its version.
func (folder *Folder) folderBaseAt(ctx context.Context, out *Output, all []*Output, location string) ([]base, error) {
	old, err := folder.loader().Load(ctx, location)
	if err != nil {
		return nil, err
	}
	defer old.Close()
	if old.Package.ID != "" && slices.ContainsFunc(all, func(o *Output) bool { return o.ID == old.Package.ID }) {
		return nil, nil // it is for another target
	}
	name := filepath.Base(old.Name)
	if !open.IsFolder(location) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	match := versionInName.FindStringSubmatch(name)
	if match == nil {
		return nil, fmt.Errorf("%s has no version at the end of its name, as mod-1.2.0.zip has, so %w", old.Name, errOtherPackage)
	}
	if version.Compare(match[1], out.Version) >= 0 {
		folder.Note("no-delta", "%s is version %s, which is not before %s, so there is no patch from it", old.Name, match[1], out.Version)
		return nil, nil
	}
	return []base{{version: match[1], location: location}}, nil
}
