package index

// A zip or dir target has no package.toml to give it an ID and a version. So the index
// describes its files, and a player's folder is recognised by them.

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/sieve"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// A Folder is the content of a zip or dir target that players can update.
type Folder struct {
	Target string `json:"target"`
	// Name is the output's file or folder, as it is called inside a wrapper.
	Name string `json:"name"`
	Tree
	ContentsSHA256 string `json:"contents_sha256"`
}

// A Tree stands for a set of files, well enough to find them among others.
type Tree struct {
	Contents Hash `json:"contents"`
	// Paths is a stored [sieve.Sieve].
	Paths []byte `json:"paths"`
}

// TreeOf returns the tree of sorted files.
func TreeOf(files []*content.File) Tree {
	return Tree{Contents: Hash(content.Fingerprint(files)), Paths: sieve.New(content.Paths(files)).Bytes()}
}

// Pick returns the tree's paths, if all of them are among some others.
func (t *Tree) Pick(paths []string) (picked []string, ok bool) {
	stored, err := sieve.Parse(t.Paths)
	if err != nil {
		return nil, false
	}
	picked = stored.Pick(paths)
	return picked, bytes.Equal(sieve.New(picked).Bytes(), t.Paths)
}

// FolderTargets returns the targets that are a zip or a folder in some release, sorted.
func (x *Index) FolderTargets() (targets []string) {
	for _, r := range x.Releases {
		for _, f := range r.Files {
			if f.isFolder() {
				targets = append(targets, f.Target)
			}
		}
	}
	slices.Sort(targets)
	return slices.Compact(targets)
}

// Folder returns the release's description of a target's content, or nil.
func (r *Release) Folder(target string) *Folder {
	for i := range r.Folders {
		if r.Folders[i].Target == target {
			return &r.Folders[i]
		}
	}
	return nil
}

// FolderFiles returns the downloads of a zip or dir target.
func (r *Release) FolderFiles(target string) (files []File) {
	for _, f := range r.Files {
		if f.Target == target && f.isFolder() {
			files = append(files, f)
		}
	}
	return files
}

// isFolder reports whether the download is of a target that a player unpacks.
func (f *File) isFolder() bool { return f.Format == "zip" || f.isOfFolder() }

// isOfFolder reports whether the file is from a target of loose files. A format's name is
// all that a stored index says of it.
func (f *File) isOfFolder() bool { return f.Format == "dir" }

// IsLoose reports whether the download is one file of a dir target, as it is.
func (f *File) IsLoose() bool { return f.isOfFolder() && !f.Zipped }

// PlaceLoose gives a version's loose files their members, if their target had no delta
// table. Their URLs start with the output's folder, perhaps after the version.
func PlaceLoose(version string, files []File) {
	for i := range files {
		f := &files[i]
		if path, local := f.Path(); f.IsLoose() && f.Member == "" && local {
			_, f.Member, _ = strings.Cut(strings.TrimPrefix(path, version+"/"), "/")
		}
	}
}

// A FolderLoader reads the content of a zip or dir target from its downloads.
type FolderLoader struct {
	open.Loader
	Open func(ctx context.Context, d *Download) (*open.File, error)
	// AtHand holds, by their hashes, files that need not be fetched.
	AtHand map[uint64]*content.File
}

// Load returns the content that some downloads have. Name is the output's, or
// empty if the index does not give it.
func (l FolderLoader) Load(ctx context.Context, name string, listed []File) (*open.Release, error) {
	if len(listed) == 0 {
		return nil, fmt.Errorf("the index lists no download of %s", name)
	}
	if listed[0].IsLoose() {
		return l.loadLoose(ctx, name, listed)
	}
	file, err := l.Open(ctx, &listed[0].Download)
	if err != nil {
		return nil, err
	}
	archive, err := l.LoadFile(ctx, file)
	if err != nil || !listed[0].IsWrapper() {
		return archive, err
	}
	// Loading a zip decodes all of it, so its files can still be read after this.
	defer archive.Close()
	if name == "" && len(archive.Files) > 0 {
		name, _, _ = strings.Cut(archive.Files[0].Path, "/")
	}
	if listed[0].isOfFolder() {
		return archive.Subfolder(ctx, name)
	}
	return l.Member(ctx, archive, name)
}

// Lacking returns how many bytes Load would fetch.
func (l FolderLoader) Lacking(listed []File) (size int64) {
	for i := range listed {
		if l.atHand(&listed[i]) == nil {
			size += listed[i].Size
		}
	}
	return size
}

func (l FolderLoader) atHand(listed *File) *content.File {
	f := l.AtHand[uint64(listed.XXH3)]
	if !listed.IsLoose() || f == nil || f.Size != listed.Size {
		return nil
	}
	return f
}

func (l FolderLoader) loadLoose(ctx context.Context, name string, listed []File) (*open.Release, error) {
	const connections = 4
	files := make([]*content.File, len(listed))
	advance := l.Progress("fetching", l.Lacking(listed))
	err := parallel.Do(ctx, connections, len(listed), func(i int) (err error) {
		found := l.atHand(&listed[i])
		if found == nil {
			found, err = l.fetch(ctx, &listed[i].Download)
			if err != nil {
				return err
			}
			advance(found.Size)
		}
		placed := *found
		placed.Path = listed[i].Member
		placed.Executable = listed[i].Executable
		files[i] = &placed
		return nil
	})
	if err != nil {
		return nil, err
	}
	return l.Loose(ctx, name, files)
}

// fetch copies a download into the spool, and checks it.
func (l FolderLoader) fetch(ctx context.Context, d *Download) (*content.File, error) {
	file, err := l.Open(ctx, d)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, w := io.Pipe()
	checked := make(chan struct{})
	go func() {
		defer close(checked)
		w.CloseWithError(d.Check(file, w))
	}()
	fetched, err := l.Spool.Add(content.WithContext(ctx, r))
	r.Close()
	<-checked
	return fetched, err
}
