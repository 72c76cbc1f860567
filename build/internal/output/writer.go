package output

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/build/internal/work/workspace"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
)

// A Policy says how a target's archive is written.
type Policy int

const (
	// Once writes it whole, for a run that ends.
	Once Policy = iota
	// Buffered keeps a spare copy of a large one, for a run that writes it again and again.
	Buffered
	// Amending is Buffered, and lets the layout differ from that of a clean build.
	Amending
)

// An Owner is the target that a writer works for.
type Owner struct {
	Name      string
	Task      work.Task
	Workspace *workspace.Workspace
	// HistoryKey tells this target from all others that share the cache.
	HistoryKey string
}

// A Writer makes one target's output, and puts it in a folder. It is for one goroutine.
type Writer struct {
	Owner
	folder  *Folder
	policy  Policy
	history history
	// checked holds the last files whose paths were found to be good.
	checked []*content.File
	// encoded counts the blocks that were made since the last report.
	encoded int
	// held lists the files that have been waited for already.
	held []string

	// The rest is unused under the policy Once. Edition is nil until something is encoded.
	edition *edition
	buffer  DoubleBuffer
	// added are the blocks that saves have put in the cache.
	added []cache.Key
}

// NewWriter returns the writer of a target's output in the folder.
func (f *Folder) NewWriter(owner Owner, policy Policy) *Writer {
	return &Writer{Owner: owner, folder: f, policy: policy, history: history{key: owner.HistoryKey, workspace: owner.Workspace}}
}

// patience is how long a newly held file is waited for.
func (w *Writer) patience() time.Duration {
	if w.policy == Once {
		return filestat.Patience
	}
	return 250 * time.Millisecond // the next save is waiting
}

// Encode returns the artifact that some inputs give. It can be deployed at once, and
// nothing but the cache is written.
func (w *Writer) Encode(ctx context.Context, in gather.Inputs) (*Artifact, error) {
	if err := w.folder.open(); err != nil {
		return nil, err
	}
	a := &Artifact{Inputs: in, Path: w.folder.Path(in.Name.Path), isAsBefore: w.history.matches(in)}
	var known archiveSummary
	if a.isAsBefore {
		known = w.history.last().Archive
	} else if err := w.checkFiles(in); err != nil {
		return nil, err
	}
	w.checked = in.Files
	var err error
	switch {
	case catalog.IsLoose(in.Format):
		a.Size = content.TotalSize(in.Files)
	case w.policy == Once:
		err = w.encodeOnce(ctx, a, known)
	default:
		err = w.encodeAgain(ctx, a)
	}
	if err != nil {
		return nil, err
	}
	return a, nil
}

func (w *Writer) checkFiles(in gather.Inputs) error {
	if len(in.Files) == 0 && !in.Optional {
		w.Task.Report(diag.Warningf("no-files", "target %s has no files", w.Name).
			WithFix("see why with r3build build --dry-run"))
	}
	if content.SamePaths(w.checked, in.Files) {
		return nil
	}
	return content.CheckPaths(in.Files, names.Set{})
}

// A Report tells what writing took.
type Report struct {
	// Written is false if the output was up to date, and so was not touched.
	Written bool
	// Changes compares with the last build, and Reasons say why else it was written.
	Changes []Change
	Reasons []string

	Blocks, BlocksReused int
}

// Write puts an encoded artifact in the folder, and returns it as it is there. It returns
// a [*HeldError] if another program has one of its files open.
func (w *Writer) Write(ctx context.Context, a *Artifact) (*Artifact, Report, error) {
	written, synced, err := w.place(ctx, a)
	if err != nil {
		return nil, Report{}, err
	}
	var changes []Change
	if !a.isAsBefore {
		changes = w.history.changesTo(a.Inputs.Files)
	}
	report := Report{Written: synced.Any(), Blocks: a.summary.Blocks, BlocksReused: max(0, a.summary.Blocks-w.encoded)}
	if report.Written || !a.isAsBefore {
		report.Changes, report.Reasons = changes, reasons(w.history.last().Inputs.Recipe, a.Inputs.Recipe, changes)
	}
	w.history.update(a)
	w.encoded = 0
	return written, report, nil
}

// place returns the artifact with the proof that the disk gives of it.
func (w *Writer) place(ctx context.Context, a *Artifact) (*Artifact, mirror.Changes, error) {
	name := a.Inputs.Name.Path
	if a.IsFolder() {
		changes, err := w.syncPatiently(ctx, w.Name, mirror.Files(name+"/", a.Inputs.Files)...)
		return a, changes, err
	}
	item := w.buffer.item(name, a.archive, w.Task.Jobs)
	changes, err := w.syncPatiently(ctx, w.Name, item)
	if err != nil {
		return nil, changes, err
	}
	proof, proven := w.folder.mirror.Prove(item)
	if !proven {
		return nil, changes, a.archive.changedError()
	}
	w.buffer.front = front{item.Hash, a.archive.image.Spans}
	written, archive := *a, *a.archive
	written.archive, archive.stamp = &archive, proof.Stamp
	if w.policy == Once {
		archive.image = archive.image.Outline()
	} else if w.edition != nil && w.edition.artifact.archive.image.ID == archive.image.ID {
		w.edition.artifact = &written
	}
	return &written, changes, nil
}

// syncPatiently makes an owner's files in the folder be the items. It outlasts a virus
// scanner, though not a game.
func (w *Writer) syncPatiently(ctx context.Context, owner string, items ...mirror.Item) (all mirror.Changes, err error) {
	filestat.PersistFor(w.patience(), func() (done bool) {
		var changes mirror.Changes
		changes, err = w.folder.mirror.Sync(ctx, mirror.Delivery{Target: owner, Items: items, Jobs: w.Task.Jobs})
		all.Add(changes)
		return err != nil || len(all.Held) == 0 || slices.Equal(all.Held, w.held)
	})
	w.held = all.Held
	warnOf(w.Task, all)
	if err != nil {
		return all, err
	}
	return all, heldError(all.Held)
}

// zipOwner, after a target's name, is whom the output folder's record credits
// with the zipped copy. That is made last, so a deploy does not wait for it.
const zipOwner = ":zip"

// WriteZip puts a zipped copy beside an archive that has been written. It returns the
// copy's path, and whether it had to be written.
func (w *Writer) WriteZip(ctx context.Context, a *Artifact) (path string, written bool, err error) {
	wrap := a.Inputs.Format.WrapInZip
	item := mirror.Item{Path: a.Inputs.Name.Path + ".zip", Size: a.Size, Hash: a.archive.image.ID, Opaque: true}
	item.Stage = mirror.StageWith(func(ctx context.Context, zip io.Writer) error {
		return a.archive.read(func(f *os.File) error { return wrap(work.Interruptible(ctx, zip), f, a.Size) })
	})
	// The wrapper takes as many bytes around any archive as around none.
	if err := wrap(work.Counter(func(n int64) { item.Size += n }), nil, 0); err != nil {
		return "", false, err
	}
	changes, err := w.syncPatiently(ctx, w.Name+zipOwner, item)
	return w.folder.Path(item.Path), changes.Any(), err
}

// Invalidate is for an artifact whose bytes were found to be wrong, whatever the
// disk says of its file.
func (w *Writer) Invalidate(a *Artifact) {
	w.folder.mirror.Invalidate(a.Inputs.Name.Path)
	w.edition = nil
}

// AcceptEdits is for after a hook that was given the output. What the hook did to
// it is part of the build, so it is replaced next time with no backup.
func (w *Writer) AcceptEdits() error {
	return errors.Join(w.folder.mirror.AcceptEdits(w.Name), w.folder.mirror.AcceptEdits(w.Name+zipOwner))
}

// Prepare brings the spare up to date ahead of the next save, and tidies up after the last.
func (w *Writer) Prepare(ctx context.Context) {
	if w.edition == nil {
		return
	}
	archive := w.edition.artifact.archive
	w.buffer.prepare(ctx, archive, filepath.Dir(archive.path), archive.path, w.Task.Jobs)
	w.removeOutdated()
	if w.edition.amendable {
		w.edition.blocks.Prepare()
	}
}

// Save keeps in the cache what the next run can use.
func (w *Writer) Save() error { return w.history.save() }

// Close removes the spare.
func (w *Writer) Close() { w.buffer.Close() }
