// Package inspect opens the archives that a user names, to check them or to take
// files out of them.
package inspect

import (
	"context"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3patch"
)

// An Archive is open for reading, here or on a server.
type Archive struct {
	formats.Archive
	File *open.File
}

// Open reads the tables of the archive at a path or URL.
func Open(ctx context.Context, location string, settings map[string]string) (*Archive, error) {
	file, err := open.Open(ctx, &remote.Client{}, location)
	if err != nil {
		return nil, err
	}
	archive, err := file.Archive(formats.Options{Settings: settings})
	if err != nil {
		file.Close()
		return nil, err
	}
	return &Archive{Archive: archive, File: file}, nil
}

// Close releases the file.
func (a *Archive) Close() { a.File.Close() }

// PassOnWarnings tells the user where the archive's names or files may not be what they seem.
func (a *Archive) PassOnWarnings(task work.Task) {
	for _, warning := range a.Describe().Warnings {
		task.Warn("archive-doubtful", "%s: %s", a.File.Name, warning)
	}
}

// Files passes on the archive's warnings, and returns its entries, not yet decoded.
func (a *Archive) Files(task work.Task) []*content.File {
	a.PassOnWarnings(task)
	return content.FromArchive(a.Archive, a.File.Name)
}

// IsDelta reports whether the archive holds patches rather than a mod's files.
func (a *Archive) IsDelta() bool { return open.IsDelta(a.Archive) }

func (a *Archive) isCompactPatch() bool {
	_, is := a.Archive.(*r3patch.Reader)
	return is
}
