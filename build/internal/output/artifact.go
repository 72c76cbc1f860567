// Package output owns everything that a target puts on the disk: its output, the
// copies that are deployed, and the spares that make a save quick under watch.
//
// A target gets its [Writer] once. That looks at the disk, writes what is
// not proven to be there, and returns an [Artifact]. Nesting, deploying and
// releasing use that artifact and nothing else. An artifact checks its proof around
// each read, so a file that anyone has changed is never passed on as the output.
package output

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// An Artifact is an output as it was written. It never changes.
type Artifact struct {
	// Inputs are what it was made from.
	Inputs gather.Inputs
	// Path is the archive's, or that of the folder of loose files.
	Path string
	Size int64

	// archive is nil for loose files, which are read from their sources.
	archive *archiveFile
}

// An archiveFile is a file that holds an image for as long as it has a stamp.
type archiveFile struct {
	path  string
	stamp filestat.Stamp
	image encode.Image
	// buffered is set if its copies should keep spares too.
	buffered bool
}

// LooseFiles returns an archive's files as an artifact to deploy, which needs no archive
// to have been written.
func LooseFiles(in gather.Inputs) *Artifact { return &Artifact{Inputs: in} }

// Root returns the output folder that the artifact is in.
func (a *Artifact) Root() string {
	return filepath.Clean(strings.TrimSuffix(a.Path, filepath.FromSlash(a.Inputs.Name.Path)))
}

// IsFolder reports whether the artifact is loose files.
func (a *Artifact) IsFolder() bool { return a.archive == nil }

// Intact reports whether the artifact can still be read.
func (a *Artifact) Intact() bool { return a.archive == nil || a.archive.intact() }

func (f *archiveFile) intact() bool {
	stamp, err := filestat.Stat(f.path)
	return err == nil && stamp == f.stamp
}

// read lends the open file to use. It fails with a [*content.ChangedError] if the
// file is not the written one, before or afterwards.
func (f *archiveFile) read(use func(*os.File) error) error {
	changed := &content.ChangedError{File: &content.File{Disk: f.path}}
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

// Inner returns the artifact as another target holds it. The cache spares a build
// with nothing to do from reading an archive for its digest.
func (a *Artifact) Inner(ctx context.Context, target string, c *cache.Cache) (gather.Inner, error) {
	inner := gather.Inner{Name: a.Inputs.Name.Path}
	if a.IsFolder() {
		inner.Files = a.Inputs.Files
		return inner, nil
	}
	inner.File = &content.File{Disk: a.Path, From: "target " + target}
	// An image's ID stands for its bytes, so their digest can be kept under it.
	note := "digest of " + target + " " + a.Inputs.Recipe
	id := fmt.Appendf(nil, "%016x", a.archive.image.ID)
	if saved, isSameImage := bytes.CutPrefix(c.Load(note), id); isSameImage {
		if digest, ok := cache.ParseDigest(saved); ok {
			inner.File.Digest = digest
			return inner, nil
		}
	}
	err := a.archive.read(func(f *os.File) (err error) {
		inner.File.Digest, err = cache.Sum(content.WithContext(ctx, f))
		return err
	})
	if err != nil {
		return gather.Inner{}, err
	}
	data, _ := inner.File.AppendBinary(id)
	_ = c.Save(note, data) // without it, the file is read again
	return inner, nil
}
