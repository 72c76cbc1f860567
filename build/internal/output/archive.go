package output

import (
	"context"
	"io"
	"os"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// An archiveWriter writes all of an archive.
type archiveWriter struct{ site }

func (w *archiveWriter) write(ctx context.Context, in gather.Inputs, known archiveSummary) (written, error) {
	if w.isInPlace(in, known) {
		return w.keep(ctx, in, archiveFile{image: encode.WholeFile(known.ID, known.Size)}, known)
	}
	blocks, err := w.encode(ctx, in, encode.Job{})
	if err != nil {
		return written{}, err
	}
	image, err := blocks.Canonical()
	if err != nil {
		return written{}, err
	}
	result, err := w.place(ctx, in, archiveFile{image: image.Outline()}, wholeItem(in.Name.Path, image, w.Task.Jobs))
	result.describe(image, blocks)
	return result, err
}

func (*archiveWriter) prepare(context.Context) *archiveFile { return nil }
func (*archiveWriter) close()                               {}

func (w *written) describe(image encode.Image, blocks *encode.Blocks) {
	w.summary = archiveSummary{ID: image.ID, Size: image.Size, Blocks: len(blocks.Keys)}
	w.encoded = len(blocks.Made)
}

// wholeItem returns the item that writes all of an image to a new file.
func wholeItem(path string, image encode.Image, jobs int) mirror.Item {
	stage := func(ctx context.Context, dir, dest string) (*safefile.File, error) {
		return image.Stage(ctx, dir, dest, jobs)
	}
	return mirror.Item{Path: path, Size: image.Size, Hash: image.ID, Opaque: true, Stage: stage}
}

// isInPlace reports whether the output is proven to be a known archive.
func (s site) isInPlace(in gather.Inputs, known archiveSummary) bool {
	_, proven := s.folder.mirror.Prove(mirror.Item{Path: in.Name.Path, Size: known.Size, Hash: known.ID})
	return known.ID != 0 && proven
}

// keep returns an archive that is in place already. Files that have left the
// configuration still go.
func (s site) keep(ctx context.Context, in gather.Inputs, file archiveFile, known archiveSummary) (written, error) {
	item := wholeItem(in.Name.Path, file.image, s.Task.Jobs)
	item.Stage = func(_ context.Context, _, dest string) (*safefile.File, error) {
		return nil, &content.ChangedError{File: &content.File{Disk: dest}}
	}
	result, err := s.place(ctx, in, file, item)
	result.summary = known
	return result, err
}

// encode fills in the job's task, files and cache, and runs it.
func (s site) encode(ctx context.Context, in gather.Inputs, job encode.Job) (*encode.Blocks, error) {
	catalog.NoteWeakEncoder(s.Task, in.Format, in.Options)
	job.Task, job.Files, job.Cache = s.Task, in.Files, s.Workspace.Cache()
	blocks, err := encode.Archive(ctx, job, in.Format, in.Options, nil)
	if err == nil && blocks.CacheErr != nil {
		s.Workspace.WarnUnwritable(blocks.CacheErr)
	}
	return blocks, err
}

// place syncs an archive's item, and returns the artifact with the proof that the
// disk then gives.
func (s site) place(ctx context.Context, in gather.Inputs, file archiveFile, item mirror.Item) (written, error) {
	changes, err := s.sync(ctx, item)
	result := written{changes: changes}
	if err != nil || len(changes.Held) > 0 {
		return result, err
	}
	file.path = s.folder.Path(in.Name.Path)
	proof, proven := s.folder.mirror.Prove(item)
	if !proven {
		return result, &content.ChangedError{File: &content.File{Disk: file.path}}
	}
	file.stamp = proof.Stamp
	result.artifact = &Artifact{Inputs: in, Path: file.path, Size: file.image.Size, archive: &file}
	return result, nil
}

// zipOwner, after a target's name, is whom the output folder's record credits
// with the zipped copy. That is made last, so a deploy does not wait for it.
const zipOwner = ":zip"

// WriteZip puts a zipped copy beside an archive. It returns the copy's path,
// and whether it had to be written.
func (w *Writer) WriteZip(ctx context.Context, a *Artifact) (path string, written bool, err error) {
	item := mirror.Item{Path: a.Inputs.Name.Path + ".zip", Size: a.Size, Hash: a.archive.image.ID, Opaque: true}
	item.Stage = mirror.StageWith(func(_ context.Context, zip io.Writer) error {
		return a.archive.read(func(f *os.File) error { return w.Format.WrapInZip(zip, f, a.Size) })
	})
	// The wrapper takes as many bytes around any archive as around none.
	if err := w.Format.WrapInZip(work.Counter(func(n int64) { item.Size += n }), nil, 0); err != nil {
		return "", false, err
	}
	delivery := mirror.Delivery{Target: w.Name + zipOwner, Items: []mirror.Item{item}, Jobs: w.Task.Jobs}
	var all mirror.Changes
	filestat.PersistFor(w.patience, func() (done bool) {
		var changes mirror.Changes
		changes, err = w.folder.mirror.Sync(ctx, delivery)
		all.Add(changes)
		return err != nil || len(changes.Held) == 0
	})
	warnOf(w.Task, all)
	if err == nil && len(all.Held) > 0 {
		err = &HeldError{all.Held}
	}
	return w.folder.Path(item.Path), all.Any(), err
}
