package download

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/manifest"
)

// Releases returns what the project's release folder lists, oldest first.
func Releases(config *manifest.Config) ([]*index.Release, error) {
	path := filepath.Join(config.Releases, index.FileName)
	data, err := os.ReadFile(path)
	if filestat.Absent(err) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	listed, err := index.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return listed.Releases, nil
}

// ReadRelease returns a release's downloads with their files. Most formats keep no hash
// that could be compared, so it may have to read everything.
func ReadRelease(ctx context.Context, config *manifest.Config, release *index.Release, loader open.Loader) (downloads []File, _ error) {
	scratch, err := work.NewScratch(os.TempDir())
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	loader.Spool = scratch.Spool
	for _, listed := range release.Files {
		at := slices.IndexFunc(downloads, func(d File) bool { return d.Target == listed.Target })
		path, isHere := listed.Path()
		switch {
		case listed.IsLoose():
			if listed.Member == "" { // its path is the output's name, perhaps in the version's folder, and then the member
				_, listed.Member, _ = strings.Cut(strings.TrimPrefix(path, release.Version+"/"), "/")
			}
			if at < 0 {
				at, downloads = len(downloads), append(downloads, File{Path: listed.Target, Target: listed.Target})
			}
			downloads[at].Files = append(downloads[at].Files, readLoose(ctx, loader, listed, filepath.Join(config.Releases, path)))
		case at >= 0, listed.Zipped:
		case !isHere:
			return nil, fmt.Errorf("version %s is not in %s, but at %s", release.Version, config.Releases, listed.URL)
		default:
			files, err := readArchive(ctx, loader, filepath.Join(config.Releases, path))
			if err != nil {
				return nil, err
			}
			downloads = append(downloads, File{Path: path, Size: listed.Size, Target: listed.Target, Files: files})
		}
	}
	return downloads, ctx.Err()
}

func readLoose(ctx context.Context, loader open.Loader, listed index.File, disk string) File {
	file := File{Path: listed.Member, Size: listed.Size, Hash: uint64(listed.XXH3)}
	if _, isArchive := formats.ForFile(disk); isArchive {
		file.Files, _ = readArchive(ctx, loader, disk) // one that cannot be read is a plain file
	}
	return file
}

func readArchive(ctx context.Context, loader open.Loader, disk string) ([]File, error) {
	archive, err := loader.Load(ctx, disk)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	return membersOf(ctx, loader, archive, 3), nil
}

// membersOf goes into archives down to a depth, since a zip can be made to hold itself.
func membersOf(ctx context.Context, loader open.Loader, archive *open.Release, depth int) []File {
	files := make([]File, len(archive.Files))
	for i, f := range archive.Files {
		files[i] = File{Path: f.Path, Size: f.Size, Hash: f.Hash}
		if _, isArchive := formats.ForFile(f.Path); !isArchive || depth == 0 {
			continue
		}
		if inner, err := loader.Member(ctx, archive, f.Path); err == nil {
			files[i].Files = membersOf(ctx, loader, inner, depth-1)
			inner.Close()
		}
	}
	return files
}
