// Package r3pk reads and writes Reloaded3 packages: NX archives that name
// their package in the user data and follow a few packing rules.
package r3pk

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/formats/nx"
)

// MetadataPath is where a package keeps its metadata.
const MetadataPath = "package.toml"

// The payload is a version byte, then the ID and the version as String8.
const extensionID = "R3PK"

// A Reader reads a package. It implements [formats.Archive].
type Reader struct {
	*nx.Reader
	Package formats.Package
}

// NewReader opens a package. It returns [formats.ErrUnknown] for any other
// file, a plain NX archive included.
func NewReader(r io.ReaderAt, size int64) (*Reader, error) {
	archive, err := nx.NewReader(r, size)
	if err != nil {
		return nil, err
	}
	return fromNX(archive)
}

func fromNX(opened formats.Archive) (*Reader, error) {
	archive, ok := opened.(*nx.Reader)
	if !ok {
		return nil, formats.ErrUnknown
	}
	payload, ok := archive.Extension(extensionID)
	if !ok {
		return nil, formats.ErrUnknown
	}
	c := &wire.Cursor{Data: payload}
	if version := c.U8(); version != 0 {
		return nil, fmt.Errorf("R3PK version %d is not one that r3build reads; a newer r3build may", version)
	}
	pkg := formats.Package{ID: c.String8(), Version: c.String8()}
	if c.Short {
		return nil, wire.Damaged("its package details are cut short")
	}
	return &Reader{archive, pkg}, nil
}

// Describe implements [formats.Archive].
func (r *Reader) Describe() formats.Description {
	d := r.Reader.Describe()
	d.Format = "r3pk"
	d.Package = &r.Package
	if !slices.ContainsFunc(r.Entries(), func(e formats.Entry) bool { return e.Path == MetadataPath }) {
		d.Faults = append(d.Faults, errNoMetadata)
	}
	return d
}

var errNoMetadata = errors.New("the package has no " + MetadataPath)

// Rules returns how a package's files are packed, which holds for deltas too.
func Rules() nx.Rules {
	return nx.Rules{
		// A package index downloads these files without the rest.
		Alone: func(path string) bool {
			return path == MetadataPath || path == "config.toml" || path == "config/config.toml"
		},
		// The virtual file system reads inner archives in place.
		Stored: func(path string) bool { return len(path) >= 3 && strings.EqualFold(path[len(path)-3:], ".nx") },
	}
}

func plan(files []formats.File, opts formats.Options) (*formats.Plan, error) {
	if !slices.ContainsFunc(files, func(f formats.File) bool { return f.Path == MetadataPath }) {
		return nil, errNoMetadata
	}
	if opts.Package.ID == "" || opts.Package.Version == "" {
		return nil, errors.New("r3pk: the options name no package")
	}
	var payload wire.Builder
	payload.U8(0)
	payload.String8("package ID", opts.Package.ID)
	payload.String8("version", opts.Package.Version)
	if payload.Err != nil {
		return nil, payload.Err
	}
	rules := Rules()
	rules.AnyOrder = true
	rules.Extensions = []nx.Extension{{ID: extensionID, Data: payload.Data}}
	return nx.NewPlan(files, opts, rules)
}

// Format returns the description under which packages are registered.
func Format() formats.Format {
	f := nx.Format()
	f.Name = "r3pk"
	f.IsPackage = true
	f.Plan = plan
	f.Open = nil // NX opens the file, and Refine then recognises the package
	f.Refine = func(archive formats.Archive) (formats.Archive, error) { return fromNX(archive) }
	return f
}

func init() { formats.Register(Format()) }

// Write writes the files of fsys to w as the package that opts names.
func Write(w io.Writer, fsys fs.FS, opts formats.Options) error {
	return formats.Write(w, fsys, Format(), opts)
}
