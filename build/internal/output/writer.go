package output

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/build/internal/work/workspace"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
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
	Format    formats.Format
	Task      work.Task
	Workspace *workspace.Workspace
	// HistoryKey tells this target from all others that share the cache.
	HistoryKey string
}

// A Writer puts one target's output in a folder. It is for one goroutine.
type Writer struct {
	site
	method  method
	history history
	// patience is how long a newly held file is waited for, and held lists the
	// files that have been waited for already.
	patience time.Duration
	held     []string
}

// A site is a target's place in the output folder.
type site struct {
	Owner
	folder *Folder
}

// A method is one way to put an output in place.
type method interface {
	// write makes the output hold the inputs. If they gave an archive before, known
	// describes it.
	write(ctx context.Context, in gather.Inputs, known archiveSummary) (written, error)
	// prepare gets ready for the next write, and returns the spare if there is one.
	prepare(ctx context.Context) *archiveFile
	close()
}

// written is what a method did. It has no artifact if an archive is held.
type written struct {
	artifact *Artifact
	changes  mirror.Changes
	summary  archiveSummary
	// encoded counts the blocks that were not in the cache.
	encoded int
}

// NewWriter returns the writer of a target's output in the folder.
func (f *Folder) NewWriter(t Owner, policy Policy) *Writer {
	w := &Writer{site: site{t, f}, history: history{key: t.HistoryKey, workspace: t.Workspace}, patience: filestat.Patience}
	if policy != Once {
		w.patience = 250 * time.Millisecond // the next save is waiting
	}
	switch {
	case catalog.IsLoose(t.Format):
		w.method = &looseWriter{w.site}
	case policy == Once:
		w.method = &archiveWriter{w.site}
	default:
		w.method = &bufferedWriter{site: w.site, mayAmend: policy == Amending}
	}
	return w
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

// Write brings the output up to date with the inputs. It returns a [*HeldError] if
// another program has one of its files open.
func (w *Writer) Write(ctx context.Context, in gather.Inputs) (*Artifact, Report, error) {
	if err := w.folder.open(); err != nil {
		return nil, Report{}, err
	}
	last, next := w.history.last(), summarize(in)
	var known archiveSummary
	if next.Inputs == last.Inputs {
		known = last.Archive
	} else if err := w.checkFiles(in); err != nil {
		return nil, Report{}, err
	}
	result, err := w.writePatiently(ctx, in, known)
	if err != nil {
		return nil, Report{}, err
	}
	if len(result.changes.Held) > 0 {
		return nil, Report{}, &HeldError{result.changes.Held}
	}
	// Comparing comes after writing, so that a long list and a large plan are not
	// in memory together.
	var changes []Change
	if next.Inputs != last.Inputs {
		changes = compare(w.history.files(), in.Files)
	}
	next.Archive = result.summary
	w.history.update(next, in.Files)
	report := Report{Written: result.changes.Any(), Blocks: result.summary.Blocks, BlocksReused: result.summary.Blocks - result.encoded}
	if report.Written || next.Inputs != last.Inputs {
		report.Changes, report.Reasons = changes, reasons(last, next, changes)
	}
	return result.artifact, report, nil
}

func (w *Writer) checkFiles(in gather.Inputs) error {
	if len(in.Files) == 0 && !in.Optional {
		w.Task.Report(diag.Warningf("no-files", "target %s has no files", w.Name).
			WithFix("see why with r3build build --dry-run"))
	}
	// Names that this run has passed before need no second look.
	if content.SamePaths(w.history.current, in.Files) {
		return nil
	}
	return content.CheckPaths(in.Files, names.Set{})
}

// writePatiently outlasts a virus scanner, though not a game.
func (w *Writer) writePatiently(ctx context.Context, in gather.Inputs, known archiveSummary) (result written, err error) {
	var changes mirror.Changes
	filestat.PersistFor(w.patience, func() (done bool) {
		result, err = w.write(ctx, in, known)
		changes.Add(result.changes)
		return err != nil || len(changes.Held) == 0 || slices.Equal(changes.Held, w.held)
	})
	w.held = changes.Held
	result.changes = changes
	warnOf(w.Task, changes)
	return result, err
}

// write starts again when a block that the cache lost comes out differently.
func (w *Writer) write(ctx context.Context, in gather.Inputs, known archiveSummary) (written, error) {
	for attempt := 0; ; attempt++ {
		result, err := w.method.write(ctx, in, known)
		if !errors.Is(err, encode.ErrUnstable) || attempt >= result.summary.Blocks {
			return result, err
		}
	}
}

// Invalidate is for an artifact whose bytes were found to be wrong, whatever the
// disk says of its file.
func (w *Writer) Invalidate(a *Artifact) { w.folder.mirror.Invalidate(a.Inputs.Name.Path) }

// AcceptEdits is for after a hook that was given the output. What the hook did to
// it is part of the build, so it is replaced next time with no backup.
func (w *Writer) AcceptEdits() error {
	return errors.Join(w.folder.mirror.AcceptEdits(w.Name), w.folder.mirror.AcceptEdits(w.Name+zipOwner))
}

// Prepare brings the spares up to date ahead of the next save, and the deployment's
// too if there is one. Without a spare a save is only slower, so it reports nothing.
func (w *Writer) Prepare(ctx context.Context, d *Deployment) {
	if spare := w.method.prepare(ctx); spare != nil && d != nil {
		d.prepare(ctx, spare)
	}
}

// Save keeps in the cache what the next run can use.
func (w *Writer) Save() error { return w.history.save() }

// Close removes the spare.
func (w *Writer) Close() { w.method.close() }

// sync makes the target's files in the output folder be the items.
func (s site) sync(ctx context.Context, items ...mirror.Item) (mirror.Changes, error) {
	return s.folder.mirror.Sync(ctx, mirror.Delivery{Target: s.Name, Items: items, Jobs: s.Task.Jobs})
}

// A looseWriter writes a folder of files.
type looseWriter struct{ site }

func (w *looseWriter) write(ctx context.Context, in gather.Inputs, _ archiveSummary) (written, error) {
	changes, err := w.sync(ctx, mirror.Files(in.Name.Path+"/", in.Files)...)
	artifact := &Artifact{Inputs: in, Path: w.folder.Path(in.Name.Path), Size: content.TotalSize(in.Files)}
	return written{artifact: artifact, changes: changes}, err
}

func (*looseWriter) prepare(context.Context) *archiveFile { return nil }
func (*looseWriter) close()                               {}
