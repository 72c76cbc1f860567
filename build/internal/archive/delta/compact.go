package delta

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/human"
)

// MakeCompact is like [Maker.Make], but writes a compact patch.
func (m *Maker) MakeCompact(ctx context.Context, dest string) (*safefile.File, *r3patch.Reader, error) {
	if err := content.CheckPaths(m.New.Files, names.Set{FoldersMerge: true}); err != nil {
		return nil, nil, err
	}
	old, err := m.readableOld(ctx)
	if err != nil {
		return nil, nil, err
	}
	file, err := safefile.CreateIn(m.Scratch.Dir, dest)
	if err != nil {
		return nil, nil, err
	}
	header := r3patch.Header{ID: m.New.Package.ID, OldVersion: m.Old.Package.Version, Version: m.New.Package.Version, Full: m.New.Size}
	opts := patchOptions(m.Task)
	opts.Level = m.Options.Level
	if err := r3patch.Write(ctx, file, header, old, patchFiles(m.New.Files), opts); err != nil {
		file.Discard()
		return nil, nil, fmt.Errorf("the patch from %s to %s: %w", m.Old.Name, m.New.Name, err)
	}
	written, err := m.proveCompact(ctx, file.Name(), old)
	if err != nil {
		file.Discard()
		return nil, nil, m.failedCheck(err)
	}
	return file, written, nil
}

// readableOld decodes both releases, and returns the old files. Content that both
// have is read from the new release, because the old one may be on a server.
func (m *Maker) readableOld(ctx context.Context) ([]r3patch.File, error) {
	if err := m.New.Decode(ctx, m.New.Files, m.Jobs); err != nil {
		return nil, err
	}
	old := patchFiles(m.Old.Files)
	latest := m.New.ByHash()
	var encoded []*content.File
	for i, f := range m.Old.Files {
		same := latest[f.Hash]
		if f.Origin != nil && same != nil && same.Same(f) {
			old[i].Content = contentReader{same}
		} else {
			encoded = append(encoded, f)
		}
	}
	return old, m.Old.Decode(ctx, encoded, m.Jobs)
}

// proveCompact applies the patch at path and compares the result with the new
// release. The reader that it returns serves only for its table.
func (m *Maker) proveCompact(ctx context.Context, path string, old []r3patch.File) (*r3patch.Reader, error) {
	file, err := open.Open(ctx, nil, path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	written, err := r3patch.NewReader(file, file.Size)
	if err != nil {
		return nil, err
	}
	result := &comparer{files: m.New.Files}
	if err := written.Apply(ctx, old, result.Write, patchOptions(m.Task)); err != nil {
		return nil, err
	}
	return written, result.checkComplete()
}

// A Folder receives the files that a compact patch makes, from several goroutines.
type Folder interface {
	Write(paths []string, r io.Reader) error
	MakeExecutable(paths ...string)
}

// ApplyCompact makes the new release from the old one. After an error, the folder
// must be discarded. The error wraps [r3patch.ErrMismatch] if old is the cause.
func ApplyCompact(ctx context.Context, task work.Task, r *r3patch.Reader, old *open.Release, folder Folder) error {
	files := patchFiles(old.Files)
	needed, err := neededFiles(r, old, files)
	if err != nil {
		return err
	}
	if err := old.Decode(ctx, needed, task.Jobs); err != nil {
		return err
	}
	if err := r.Apply(ctx, files, folder.Write, patchOptions(task)); err != nil {
		return err
	}
	for _, change := range r.Changes() {
		if change.Executable && change.Action != r3patch.Remove {
			folder.MakeExecutable(change.Path)
		}
	}
	return nil
}

// neededFiles returns the old files that a patch reads, or says why it does not fit.
func neededFiles(r *r3patch.Reader, old *open.Release, files []r3patch.File) ([]*content.File, error) {
	header, installed := r.Header, old.Package
	if header.ID != "" && installed.ID != "" && header.ID != installed.ID {
		return nil, fmt.Errorf("%w: it is for %s, and %s is another package, %s", r3patch.ErrMismatch, header.ID, old.Name, installed.ID)
	}
	// Only a package's own version can be held against the patch's.
	if header.ID != "" && header.OldVersion != "" && installed.Version != "" && header.OldVersion != installed.Version {
		return nil, human.Advisef("%w: it needs version %s, and %s is version %s; get the patch for that version, or the full download",
			r3patch.ErrMismatch, header.OldVersion, old.Name, installed.Version)
	}
	used, err := r.Needs(files)
	if err != nil {
		wanted := "the files that it was made from"
		if header.OldVersion != "" {
			wanted = "version " + header.OldVersion
		}
		return nil, human.Advisef("%w; %s must hold %s, so use r3build update, or the full download", err, old.Name, wanted)
	}
	needed := make([]*content.File, len(used))
	for i, f := range used {
		at, _ := content.Find(old.Files, f.Path)
		needed[i] = old.Files[at]
	}
	return needed, nil
}

func patchOptions(task work.Task) r3patch.Options {
	return r3patch.Options{Jobs: task.Jobs, OnProgress: task.OnProgress}
}

// patchFiles returns files as the format takes them. Each can be read once it is decoded.
func patchFiles(files []*content.File) []r3patch.File {
	converted := make([]r3patch.File, len(files))
	for i, f := range files {
		converted[i] = r3patch.File{Path: f.Path, Size: f.Size, Hash: f.Hash, Executable: f.Executable, Content: contentReader{f}}
	}
	return converted
}

// A contentReader reads a file at any offset. It opens the file for each read, because
// a patch may draw on more files than can be open at once. It checks no hash, because
// a patch's whole result is checked.
type contentReader struct{ file *content.File }

func (c contentReader) ReadAt(p []byte, offset int64) (int, error) {
	f := c.file
	if f.Disk == "" {
		return bytes.NewReader(f.Data).ReadAt(p, offset)
	}
	disk, err := filestat.Open(f.Disk)
	if err != nil {
		return 0, err
	}
	defer disk.Close()
	n, err := io.NewSectionReader(disk, f.Offset, f.Size).ReadAt(p, offset)
	if errors.Is(err, io.EOF) && offset+int64(n) < f.Size {
		return n, &content.ChangedError{File: f}
	}
	return n, err
}
