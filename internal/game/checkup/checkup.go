// Package checkup is what a game's checks work with: the mod as a player gets it, a
// memory of what its files say, and the list of codes that checks report.
//
// A check reports an error only for what certainly cannot work, and stays silent when in
// doubt, since a false alarm teaches people to read none.
package checkup

import (
	"context"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/pattern"
)

// A Checker looks for the mistakes in one game's mods. One checker sees a project again
// after each save, so it may keep what is slow to find out. Its calls never overlap.
type Checker interface {
	Check(ctx context.Context, mod *Mod)
}

// A Func is a checker that keeps nothing.
type Func func(ctx context.Context, mod *Mod)

// Check calls the function.
func (f Func) Check(ctx context.Context, mod *Mod) { f(ctx, mod) }

// A Mod is one download, as a player gets it.
type Mod struct {
	// Name tells it from the project's other downloads, and from those with other choices.
	Name string
	// IsZip is set for a download that a player or a mod manager unpacks.
	IsZip bool
	// IsReleased is false for a target that players never get.
	IsReleased bool
	// Files have their paths in the game's folder, which begin with Prefix. What follows
	// that is the path in the download.
	Files  []*File
	Prefix string
	// Own are the download's own files. For an add-on, Files has the main download's too.
	Own []*File
	// Beside holds the files of the project's other downloads, which a player may have too.
	Beside []*File
	// IsPartial is set if the project has more files, which were not looked at.
	IsPartial bool
	// Provided selects the paths that the configuration says another mod provides.
	Provided pattern.List

	// Project is the project's folder.
	Project string
	// GameFolder returns "" if the game is not installed.
	GameFolder func() string
	// Decompress decodes a stream of the game's compressor. It is nil without a library. If the
	// fault is not the stream's, the error is kraken.ErrNoHelper.
	Decompress func(stream []byte, size int) ([]byte, error)
	// Decompressor stands for that library, in the name of a reader that uses it.
	Decompressor string
	*Memory

	Findings []Finding
}

// MayHave reports whether a player may have a file at a path, in any case.
func (m *Mod) MayHave(path string) bool {
	isIt := func(f *File) bool { return strings.EqualFold(f.Path, path) }
	return m.IsPartial || slices.ContainsFunc(m.Files, isIt) || slices.ContainsFunc(m.Beside, isIt) || m.Provided.Selects(path)
}

// A File is one of a mod's files.
type File struct {
	// Path has slashes.
	Path string
	Size int64
	Hash uint64
	// IsMade is set if a tool made the content, whose lines are then not those of the source.
	IsMade bool
	// IsArchive is set for an archive that the project builds. It cannot be read, and
	// Inside lists its files.
	IsArchive bool
	Inside    []*File
	Content
}

// Content is where a file's bytes come from.
type Content interface {
	io.ReaderAt
	// Source returns the path of the file that the author edits.
	Source() string
}

// Bytes returns the whole file.
func (f *File) Bytes() ([]byte, error) {
	data := make([]byte, f.Size)
	_, err := io.ReadFull(io.NewSectionReader(f, 0, f.Size), data)
	return data, err
}

// Name returns the last part of the path.
func (f *File) Name() string { return path.Base(f.Path) }

// Is reports whether the file has one of some extensions, in any case.
func (f *File) Is(extensions ...string) bool {
	own := path.Ext(f.Path)
	for _, extension := range extensions {
		if strings.EqualFold(own, extension) {
			return true
		}
	}
	return false
}

// IsBelow reports whether the file is below a folder, which ends in a slash, in any case.
func (f *File) IsBelow(folder string) bool {
	return len(f.Path) > len(folder) && strings.EqualFold(f.Path[:len(folder)], folder)
}

// Select returns the files for which a test holds.
func Select(files []*File, test func(*File) bool) (selected []*File) {
	for _, f := range files {
		if test(f) {
			selected = append(selected, f)
		}
	}
	return selected
}

// A Finding is a diagnostic with its cause. Those of one code that have the same cause
// are told as one.
type Finding struct {
	diag.Diagnostic
	// Cause is empty if the finding stands alone.
	Cause string
}

// Report adds a finding about a file, which may be nil.
func (m *Mod) Report(f *File, d diag.Diagnostic) { m.ReportCause("", f, d) }

// ReportCause adds a finding that may share its cause with others.
func (m *Mod) ReportCause(cause string, f *File, d diag.Diagnostic) {
	if f != nil {
		d.File = f.Source()
	}
	if f != nil && f.IsMade {
		d.Line, d.Column, d.Source = 0, 0, ""
	}
	m.Findings = append(m.Findings, Finding{d, cause})
}
