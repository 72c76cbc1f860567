package release

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
)

// An Output is what one target built, in a temporary place beside the folder.
type Output struct {
	Target, Format string
	Version        string
	// Name is the output's file or folder. Paths are the files, below Dir.
	Name  string
	Dir   string
	Paths []string

	// Choice is nil unless it is a variant, an add-on or an installer.
	Choice *index.Choice
	// Lacks is as in [index.File].
	Lacks string

	// These are for a package, whose first path is the unzipped one.
	ID       string
	Contents uint64
	// Patched is set for a zip or dir output whose content players can update.
	Patched bool
	// From says where the earlier releases of either are, and Last how many to take.
	From []string
	Last int

	// Add sets the rest. Prefix is the folder that the output was put in, with a
	// final slash, unless that is the release folder itself.
	Prefix string
	// Written is false if the same bytes had been released already.
	Written bool
}

// isLoose reports whether the output is a folder of files.
func (out *Output) isLoose() bool { return len(out.Paths) == 0 || out.Paths[0] != out.Name }

// A Delta is one that leads to a new release.
type Delta struct {
	ID, From, Version string
	// Target is set in place of ID for a zip or dir target, which has only the patch.
	Target string
	// Path is that of the R3DT delta, or empty if it was no smaller than the full package.
	Path       string
	Size, Full int64
	Patch      Patch
}

// A Folder is a release folder that outputs are being added to.
type Folder struct {
	work.Task
	Dir     string
	Scratch *work.Scratch
	Options formats.Options
	Force   bool
	// Key, if set, signs the index.
	Key *sign.SecretKey

	client remote.Client
	index  *index.Index
	// staged maps paths in the folder to the temporary files that go there.
	staged map[string]string
	// replaced holds the paths that Force takes out of the index.
	replaced []string
	// withoutReplaced is the index as it was, but for those paths.
	withoutReplaced []byte
}

func (folder *Folder) diskPath(path string) string {
	return filepath.Join(folder.Dir, filepath.FromSlash(path))
}

// Add releases the outputs, and returns their deltas.
func (folder *Folder) Add(ctx context.Context, outputs []*Output) (deltas []Delta, err error) {
	folder.staged = make(map[string]string)
	folder.client.Notify = folder.NoteWait
	folder.client.TempDir = folder.Scratch.Dir
	if folder.index, err = folder.readIndex(); err != nil {
		return nil, err
	}
	bases := make([][]base, len(outputs))
	for i, out := range outputs {
		if bases[i], err = folder.findBases(ctx, out, outputs); err != nil {
			return nil, err
		}
	}
	files := make([][]index.File, len(outputs))
	for i, out := range outputs {
		if files[i], err = folder.describe(ctx, out); err != nil {
			return nil, err
		}
		if err := folder.checkEarlier(out, files[i]); err != nil {
			return nil, err
		}
	}
	folder.withoutReplaced = folder.index.Marshal()
	for i, out := range outputs {
		if last := outputs[len(outputs)-1]; out.Version != last.Version {
			folder.Note("own-version", "target %s has a version of its own, %s", out.Target, out.Version)
		}
		folder.add(ctx, out, files[i])
		folder.listMembers(ctx, out)
	}
	if err := folder.checkStaysSigned(); err != nil {
		return nil, err
	}
	for i, out := range outputs {
		made, err := folder.makeDeltas(ctx, out, bases[i])
		if err != nil {
			return nil, err
		}
		deltas = append(deltas, made...)
	}
	return deltas, folder.commit(ctx)
}

func (folder *Folder) readIndex() (*index.Index, error) {
	data, err := os.ReadFile(folder.diskPath(index.FileName))
	if filestat.Absent(err) {
		return &index.Index{}, nil
	} else if err != nil {
		return nil, err
	}
	x, err := index.Parse(data)
	if err != nil {
		return nil, human.Advisef("%s: %w; put back the copy from your server, or remove it to start a new list", folder.diskPath(index.FileName), err)
	}
	return x, nil
}

func (folder *Folder) describeFile(ctx context.Context, disk string) (index.Download, error) {
	file, err := open.Open(ctx, nil, disk)
	if err != nil {
		return index.Download{}, err
	}
	defer file.Close()
	return index.Describe(file, io.Discard)
}

// hasIntact reports whether a download is in the folder, undamaged.
func (folder *Folder) hasIntact(ctx context.Context, d *index.Download) bool {
	path, local := d.Path()
	if !local {
		return false
	}
	found, err := folder.describeFile(ctx, folder.diskPath(path))
	return err == nil && d.Same(&found)
}

func (folder *Folder) describe(ctx context.Context, out *Output) (files []index.File, err error) {
	contentsSHA256, err := folder.hashContents(ctx, out)
	if err != nil {
		return nil, err
	}
	for i, path := range out.Paths {
		f := index.File{Target: out.Target, Format: out.Format, Choice: out.Choice, Lacks: out.Lacks}
		if out.ID != "" {
			f.ID = out.ID
			f.Contents = index.Hash(out.Contents)
			f.ContentsSHA256 = contentsSHA256
			f.Zipped = i > 0
		}
		if f.Download, err = folder.describeFile(ctx, filepath.Join(out.Dir, path)); err != nil {
			return nil, err
		}
		f.URL = index.URLFor(path)
		files = append(files, f)
	}
	return files, nil
}

// hashContents returns the SHA-256 of a package's files, from the package itself.
func (folder *Folder) hashContents(ctx context.Context, out *Output) (string, error) {
	if out.ID == "" {
		return "", nil
	}
	pkg, err := folder.loader().Load(ctx, filepath.Join(out.Dir, out.Paths[0]))
	if err != nil {
		return "", err
	}
	defer pkg.Close()
	return index.ContentsSHA256(ctx, folder.Task, pkg.Files)
}

// produced reports whether a file of the same version came from the same target,
// which may have been renamed since.
func (out *Output) produced(f index.File) bool {
	named := f.URL == index.URLFor(out.Name) || f.URL == index.URLFor(out.Version+"/"+out.Name)
	return named || f.Target == out.Target || out.ID != "" && f.ID == out.ID
}

// checkEarlier refuses to change what has been released, or else withdraws it.
func (folder *Folder) checkEarlier(out *Output, files []index.File) error {
	r := folder.index.Find(out.Version)
	if r == nil {
		return nil
	}
	earlier := slices.DeleteFunc(slices.Clone(r.Files), func(f index.File) bool { return !out.produced(f) })
	if out.sameAsEarlier(earlier, files) {
		return nil
	}
	if !folder.Force {
		return fmt.Errorf("version %s of target %s is released already, with different content or files; raise the version, or replace it with --force", out.Version, out.Target)
	}
	for _, f := range earlier {
		folder.markReplaced(&f.Download)
	}
	r.Files = slices.DeleteFunc(r.Files, out.produced)
	r.Folders = slices.DeleteFunc(r.Folders, func(folder index.Folder) bool {
		return slices.ContainsFunc(earlier, func(f index.File) bool { return f.Target == folder.Target })
	})
	folder.withdrawDeltas(out)
	folder.withdrawPatches(out)
	return nil
}

// sameAsEarlier reports whether files have the bytes that were released before.
// The files of a folder must have the same paths too.
func (out *Output) sameAsEarlier(earlier, files []index.File) bool {
	if at := slices.IndexFunc(earlier, func(f index.File) bool { return f.IsWrapper() }); at >= 0 {
		return earlier[at].ContentsSHA256 == out.sumOfFiles(files)
	}
	isFolder := out.isLoose()
	if isFolder && len(earlier) > 0 && len(earlier) != len(files) {
		return false
	}
	for _, old := range earlier {
		matches := func(f index.File) bool { return f.Same(&old.Download) && (!isFolder || old.EndsIn(f.URL)) }
		if !slices.ContainsFunc(files, matches) {
			return false
		}
	}
	return true
}

func (out *Output) sumOfFiles(files []index.File) string {
	byPath := make(map[string]index.Download)
	for i, f := range files {
		byPath[out.Paths[i]] = f.Download
	}
	return index.SumOfListed(byPath)
}

// withdrawDeltas unlists the deltas that lead to or from a replaced output.
func (folder *Folder) withdrawDeltas(out *Output) {
	for _, r := range folder.index.Releases {
		var kept []index.Delta
		for _, d := range r.Deltas {
			if d.ID != out.ID || r.Version != out.Version && d.From != out.Version {
				kept = append(kept, d)
				continue
			}
			if r.Version != out.Version {
				folder.Note("delta-removed", "the delta from %s to %s is removed, as it fits only what %s was before", d.From, r.Version, d.From)
			}
			folder.replaced = append(folder.replaced, headerPath(d, r))
			folder.markReplaced(&d.Download)
		}
		r.Deltas = kept
	}
}

func (folder *Folder) markReplaced(d *index.Download) {
	if path, local := d.Path(); local {
		folder.replaced = append(folder.replaced, path)
	}
}

// listedPaths returns the paths, folded, that the index lists.
func (folder *Folder) listedPaths() map[string]bool {
	paths := map[string]bool{index.FileName: true, index.SignatureName: true, names.Fold(index.SumsName): true}
	for _, r := range folder.index.Releases {
		for _, d := range r.Downloads() {
			path, _ := d.Path()
			paths[names.Fold(path)] = true
		}
	}
	return paths
}

// nameIsTaken reports whether another release or target has an output's name. An
// address on a server counts, since this folder may be uploaded over it.
func (folder *Folder) nameIsTaken(out *Output) bool {
	name := names.Fold(out.Name)
	for _, r := range folder.index.Releases {
		for _, f := range r.Files {
			path, local := f.Path()
			path = names.Fold(path)
			switch {
			case r.Version == out.Version && out.produced(f):
			case names.Within(path, name), path == name+".zip" && len(out.Paths) == 2:
				return true
			case !local && strings.Contains(path+"/", "/"+name+"/"):
				return true
			}
		}
	}
	return name == index.FileName || name == index.SignatureName || name == names.Fold(index.SumsName)
}

// add lists an output's files, and stages those that the folder lacks.
func (folder *Folder) add(ctx context.Context, out *Output, files []index.File) {
	r := folder.index.Ensure(out.Version)
	listed := make(map[string]bool)
	for _, f := range r.Files {
		listed[f.URL] = out.produced(f)
	}
	if first := firstURL(files); !listed[first] && (listed[index.URLFor(out.Version+"/")+first] || folder.nameIsTaken(out)) {
		out.Prefix = out.Version + "/"
		folder.Note("release-name-taken", "an earlier release has the name %s, so this one is in the folder %s", out.Name, out.Version)
	}
	for i, f := range files {
		path := out.Prefix + out.Paths[i]
		f.URL = index.URLFor(path)
		if !listed[f.URL] {
			// It may be listed on a server. Under another name it stays listed.
			r.Files = slices.DeleteFunc(r.Files, func(old index.File) bool {
				return out.produced(old) && old.Same(&f.Download) && old.EndsIn(files[i].URL)
			})
			r.Files = append(r.Files, f)
			out.Written = true
		}
		if !folder.hasIntact(ctx, &f.Download) {
			folder.staged[path] = filepath.Join(out.Dir, out.Paths[i])
			out.Written = true
		}
	}
}

func firstURL(files []index.File) string {
	if len(files) == 0 {
		return ""
	}
	return files[0].URL
}
