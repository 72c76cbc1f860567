// Package output owns everything that a target puts on the disk: its output, the
// copies that are deployed, and the spares that make a save quick under watch.
//
// A target gets its [Writer] once. That encodes an [Artifact], which can be deployed at
// once, and then writes what is not proven to be in the output folder. Nesting, deploying
// and releasing use that artifact and nothing else. An artifact checks its proof around
// each read, so a file that anyone has changed is never passed on as the output.
package output

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// An Artifact is an output as it was encoded or written. It never changes.
type Artifact struct {
	// Inputs are what it was made from.
	Inputs gather.Inputs
	// Path is the archive's, or that of the folder of loose files.
	Path string
	Size int64

	summary archiveSummary
	// isAsBefore is set if the inputs are those of the last output that was written.
	isAsBefore bool
	// archive is nil for loose files, which are read from their sources.
	archive *archiveFile
	// inner holds the archives that are among the loose files.
	inner []*Artifact
}

// An archiveFile is an image, and the file that holds it for as long as that has a stamp.
type archiveFile struct {
	// The stamp is zero until the file is written.
	stampedFile
	image encode.Image
	// buffered is set if its copies keep spares.
	buffered bool
	standsIn bool
}

// LooseFiles returns an archive's files as an artifact to deploy, which needs no archive
// to have been written. Inner are the outputs of the targets that it adds.
func LooseFiles(in gather.Inputs, inner []*Artifact) *Artifact {
	return &Artifact{Inputs: in, inner: inner}
}

// StandsIn reports whether the artifact is a large archive that a save has changed. To hash
// it would take longer than a save may, so [Artifact.Inner] gives a file that stands in for
// it. That can be deployed, and needs no archive to have been written, but cannot be read.
func (a *Artifact) StandsIn() bool { return a.archive != nil && a.archive.standsIn }

// Root returns the output folder that the artifact is in.
func (a *Artifact) Root() string {
	return filepath.Clean(strings.TrimSuffix(a.Path, filepath.FromSlash(a.Inputs.Name.Path)))
}

// IsFolder reports whether the artifact is loose files.
func (a *Artifact) IsFolder() bool { return a.archive == nil }

// Intact reports whether the artifact can be read from its files.
func (a *Artifact) Intact() bool { return a.archive == nil || a.archive.intact() }

// A stampedFile is one whose content is known for as long as it keeps a stamp.
type stampedFile struct {
	path  string
	stamp filestat.Stamp
}

func (f *stampedFile) intact() bool {
	stamp, err := filestat.Stat(f.path)
	return err == nil && stamp == f.stamp
}

func (f *archiveFile) changedError() error {
	return &content.ChangedError{File: &content.File{Disk: f.path}}
}

// explain has the archive encoded again when a block that the cache lost came out differently.
func (f *archiveFile) explain(err error) error {
	if errors.Is(err, encode.ErrUnstable) {
		return f.changedError()
	}
	return err
}

// stage writes a new copy of the archive, from its blocks or else from its file.
func (f *archiveFile) stage(ctx context.Context, dir, dest string, jobs int) (staged *safefile.File, err error) {
	if f.image.HasContent() {
		staged, err = f.image.Stage(ctx, dir, dest, jobs)
		return staged, f.explain(err)
	}
	err = f.read(func(file *os.File) (err error) {
		staged, err = f.image.CopiedFrom(file).Stage(ctx, dir, dest, jobs)
		return err
	})
	if err != nil && staged != nil {
		staged.Discard()
	}
	return staged, err
}

// read lends the open file to use. It fails with a [*content.ChangedError] if the
// file is not the written one, before or afterwards.
func (f *archiveFile) read(use func(*os.File) error) error {
	changed := f.changedError()
	file, err := filestat.Open(f.path)
	if filestat.Absent(err) {
		return changed
	} else if err != nil {
		return err
	}
	defer file.Close()
	isIntact := func() bool {
		stamp, err := filestat.StatFile(file)
		return err == nil && stamp == f.stamp
	}
	if !isIntact() {
		return changed
	}
	err = use(file)
	if !isIntact() {
		return changed
	}
	return err
}

// Inner returns the artifact as another target holds it.
func (a *Artifact) Inner(ctx context.Context, target string, c *cache.Cache) (inner gather.Inner, err error) {
	inner = gather.Inner{Name: a.Inputs.Name.Path, Files: a.Inputs.Files}
	switch {
	case a.StandsIn():
		inner.Archive = content.MadeBy(target, a.Path, cache.Digest{Size: a.Size, Hash: a.archive.image.ID})
	case !a.IsFolder():
		inner.Archive, err = a.File(ctx, target, c)
	}
	return inner, err
}

// IsStoodForBy reports whether a file is the one that [Artifact.Inner] gives in place of the archive.
func (a *Artifact) IsStoodForBy(f *content.File) bool {
	return a.StandsIn() && f.Disk == a.Path && f.Hash == a.archive.image.ID
}

// File returns an archive that has been written, with its digest. The cache spares a build
// with nothing to do from reading it.
func (a *Artifact) File(ctx context.Context, target string, c *cache.Cache) (*content.File, error) {
	file := content.MadeBy(target, a.Path, cache.Digest{})
	// An image's ID stands for its bytes, so their digest can be kept under it.
	note := "digest of " + target + " " + a.Inputs.Recipe
	id := fmt.Appendf(nil, "%016x", a.archive.image.ID)
	if saved, isSameImage := bytes.CutPrefix(c.Load(note), id); isSameImage {
		if digest, ok := cache.ParseDigest(saved); ok {
			file.Digest = digest
			return file, nil
		}
	}
	err := a.archive.read(func(f *os.File) (err error) {
		file.Digest, err = cache.Sum(content.WithContext(ctx, f))
		return err
	})
	if err != nil {
		return nil, err
	}
	data, _ := file.AppendBinary(id)
	_ = c.Save(note, data) // without it, the file is read again
	return file, nil
}
