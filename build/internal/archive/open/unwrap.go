package open

import (
	"context"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
)

// maxWrappers is how many archives may be around a package. A pipeline's zip of
// a zipped download makes two.
const maxWrappers = 3

// Wrapped returns the packages that an archive holds without being one: folders
// with a package.toml, and inner archives. They can be read until r is closed.
func (l Loader) Wrapped(ctx context.Context, r *Release) ([]*Release, error) {
	return l.wrapped(ctx, r, maxWrappers)
}

func (l Loader) wrapped(ctx context.Context, r *Release, depth int) ([]*Release, error) {
	var packages []*Release
	for _, f := range r.Files {
		var inner *Release
		var err error
		folder, isMetadata := strings.CutSuffix(f.Path, "/"+r3pk.MetadataPath)
		switch {
		case r.insidePackageFolder(f.Path):
			continue
		case isMetadata:
			inner, err = r.Subfolder(ctx, folder)
		case mayBePackage(f.Path):
			inner, err = l.loadInner(ctx, r, f)
		default:
			continue
		}
		switch {
		case errors.Is(err, formats.ErrUnknown), errors.Is(err, ErrDelta):
		case err != nil:
			return nil, err
		case inner.Package.ID != "":
			packages = append(packages, inner)
		case !isMetadata && depth > 1:
			deeper, err := l.wrapped(ctx, inner, depth-1)
			if err != nil {
				return nil, err
			}
			packages = append(packages, deeper...)
		}
	}
	return packages, nil
}

func mayBePackage(name string) bool {
	extension := strings.ToLower(path.Ext(name))
	return extension == ".nx" || extension == ".zip"
}

// insidePackageFolder reports whether a file is content of a package in one of
// the release's folders. What a package holds is never a package to update from.
func (r *Release) insidePackageFolder(file string) bool {
	for dir := path.Dir(file); dir != "." && dir != "/"; dir = path.Dir(dir) {
		metadata := dir + "/" + r3pk.MetadataPath
		if _, found := content.Find(r.Files, metadata); found && metadata != file {
			return true
		}
	}
	return false
}

// Subfolder returns one of the release's folders as a release of its own.
func (r *Release) Subfolder(ctx context.Context, folder string) (*Release, error) {
	inner := &Release{Name: r.Name + ": " + folder, Size: r.Size, spool: r.spool}
	for _, f := range r.Files {
		if rest, inside := strings.CutPrefix(f.Path, folder+"/"); inside {
			inner.Files = append(inner.Files, f.At(rest))
		}
	}
	return inner, inner.readMetadata(ctx)
}

// loadInner opens a file of r as an archive, from its decoded copy in the spool.
func (l Loader) loadInner(ctx context.Context, r *Release, f *content.File) (*Release, error) {
	if err := r.Decode(ctx, []*content.File{f}, 1); err != nil {
		return nil, err
	}
	file, err := Open(ctx, nil, f.Disk)
	if err != nil {
		return nil, err
	}
	file.ReaderAt = io.NewSectionReader(file.ReaderAt, f.Offset, f.Size)
	file.Name = f.Source()
	file.Size = f.Size
	inner, err := l.LoadFile(ctx, file)
	if err != nil {
		return nil, err
	}
	r.inner = append(r.inner, inner)
	return inner, nil
}
