package open

import (
	"context"
	"errors"
	"fmt"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/manifest"
)

// A Release is one version of a package, in a folder or an archive.
type Release struct {
	Name string
	// Package is zero if there is no valid package.toml.
	Package formats.Package
	// Unnamed is the mistake in a package.toml that is not valid.
	Unnamed error
	// Files are sorted, and each has its XXH3. Some may need Decode before reading.
	Files []*content.File
	// Size is that of the archive, or 0 for a folder.
	Size int64

	spool   *content.Spool
	file    *File
	archive formats.Archive
	inner   []*Release // archives inside this one that have been opened
}

// A Loader opens releases. What it must decode goes in Spool.
type Loader struct {
	work.Task
	Client *remote.Client
	Spool  *content.Spool
	// AsPacked reads a folder as packing it would, without its litter. Otherwise a
	// folder is read as a player's; see [Installed].
	AsPacked bool
	// Settings holds values for formats' keys, such as the code page of a zip's names.
	Settings map[string]string
}

// Load opens the release in a folder or an archive.
func (l Loader) Load(ctx context.Context, location string) (*Release, error) {
	if IsFolder(location) {
		files, err := l.hashFolder(ctx, location)
		if err != nil {
			return nil, err
		}
		r := &Release{Name: location, Files: files, spool: l.Spool}
		return r, r.readMetadata(ctx)
	}
	file, err := Open(ctx, l.Client, location)
	if err != nil {
		return nil, err
	}
	return l.LoadFile(ctx, file)
}

func (l Loader) hashFolder(ctx context.Context, dir string) ([]*content.File, error) {
	if !l.AsPacked {
		return HashInstalled(ctx, l.Task, dir)
	}
	filter, err := scan.NewFilter("", nil, nil)
	if err != nil {
		return nil, err
	}
	return scan.Once(ctx, l.Task, dir, filter)
}

// ErrDelta is why a delta cannot be loaded as a release.
var ErrDelta = errors.New("this is a delta, and a full package is needed here")

// IsDelta reports whether an archive holds patches rather than a mod's files.
func IsDelta(archive formats.Archive) bool {
	format, _ := formats.Named(archive.Describe().Format)
	return format.IsDelta
}

// LoadFile opens the release in an archive, and takes over the file.
func (l Loader) LoadFile(ctx context.Context, file *File) (_ *Release, err error) {
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	archive, err := file.Archive(formats.Options{Settings: l.Settings})
	if err != nil {
		return nil, err
	}
	description := archive.Describe()
	if IsDelta(archive) {
		return nil, fmt.Errorf("%s: %w", file.Name, ErrDelta)
	}
	for _, warning := range description.Warnings {
		l.Warn("archive-doubtful", "%s: %s", file.Name, warning)
	}
	files, err := DropRepeats(ctx, l.Task, content.FromArchive(archive, file.Name))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	r := &Release{Name: file.Name, Files: files, Size: file.Size, spool: l.Spool, file: file, archive: archive}
	content.Sort(r.Files)
	if description.Hash != formats.XXH3 {
		if err := r.Decode(ctx, r.Files, l.Jobs); err != nil {
			return nil, err
		}
	}
	if description.Package != nil {
		r.Package = *description.Package
		return r, nil
	}
	return r, r.readMetadata(ctx)
}

// Metadata reads the release's package.toml. It returns nil if there is none, or
// if it has a mistake, which is then in Unnamed.
func (r *Release) Metadata(ctx context.Context) (*manifest.Metadata, error) {
	at, found := content.Find(r.Files, r3pk.MetadataPath)
	if !found {
		return nil, nil
	}
	if err := r.Decode(ctx, r.Files[at:at+1], 1); err != nil {
		return nil, err
	}
	data, err := r.Files[at].ReadMetadata(ctx)
	if err != nil {
		return nil, err
	}
	var metadata *manifest.Metadata
	metadata, r.Unnamed = manifest.ParseMetadata(r.Files[at].Source(), data, manifest.Stamp{})
	return metadata, nil
}

func (r *Release) readMetadata(ctx context.Context) error {
	metadata, err := r.Metadata(ctx)
	if metadata != nil {
		r.Package = formats.Package{ID: metadata.ID, Version: metadata.Version}
	}
	return err
}

// Decode makes some of the release's files readable.
func (r *Release) Decode(ctx context.Context, files []*content.File, jobs int) error {
	r.Prefetch(files)
	if err := r.spool.Decode(ctx, files, jobs); err != nil {
		return fmt.Errorf("%s: %w", r.Name, err)
	}
	return nil
}

// ByHash returns the first file with each content.
func (r *Release) ByHash() map[uint64]*content.File {
	byHash := make(map[uint64]*content.File, len(r.Files))
	for _, f := range r.Files {
		if byHash[f.Hash] == nil {
			byHash[f.Hash] = f
		}
	}
	return byHash
}

// Close releases the archive. It may be called again.
func (r *Release) Close() {
	for _, inner := range r.inner {
		inner.Close()
	}
	if r.file != nil {
		r.file.Close()
		r.file = nil
	}
}
