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

// A Target is what a publisher needs to know of one.
type Target struct {
	Name, Format string
	Task         work.Task
	Workspace    *workspace.Workspace
	// HistoryKey tells this target from all others that share the cache.
	HistoryKey string
}

// A Publisher puts one target's output in a folder. It is for one goroutine.
type Publisher struct {
	site
	writer  writer
	history history
	// patience is how long a newly held file is waited for, and held lists the
	// files that have been waited for already.
	patience time.Duration
	held     []string
}

// A site is a target's place in the output folder.
type site struct {
	Target
	folder *Folder
}

// A writer is one way to put an output in place.
type writer interface {
	// write makes the output hold the inputs. If they gave an archive before, known
	// describes it.
	write(ctx context.Context, in gather.Inputs, known archiveSummary) (written, error)
	// prepare gets ready for the next write, and returns the spare if there is one.
	prepare(ctx context.Context) *archiveFile
	close()
}

// written is what a writer did. It has no artifact if an archive is held.
type written struct {
	artifact *Artifact
	changes  mirror.Changes
	summary  archiveSummary
	// encoded counts the blocks that were not in the cache.
	encoded int
}

// NewPublisher returns the publisher of a target's output in the folder.
func (f *Folder) NewPublisher(t Target, policy Policy) *Publisher {
	p := &Publisher{site: site{t, f}, history: history{key: t.HistoryKey, workspace: t.Workspace}, patience: filestat.Patience}
	if policy != Once {
		p.patience = 250 * time.Millisecond // the next save is waiting
	}
	switch {
	case t.Format == catalog.Dir:
		p.writer = &looseWriter{p.site}
	case policy == Once:
		p.writer = &archiveWriter{p.site}
	default:
		p.writer = &bufferedWriter{site: p.site, mayAmend: policy == Amending}
	}
	return p
}

// A Report tells what publishing took.
type Report struct {
	// Written is false if the output was up to date, and so was not touched.
	Written bool
	// Changes compares with the last build, and Reasons say why else it was written.
	Changes []Change
	Reasons []string

	Blocks, BlocksReused int
}

// Publish brings the output up to date with the inputs. When some loose files are
// held, it returns a [*HeldError] along with the artifact, which is still of use.
func (p *Publisher) Publish(ctx context.Context, in gather.Inputs) (*Artifact, Report, error) {
	if err := p.folder.open(); err != nil {
		return nil, Report{}, err
	}
	last, next := p.history.last(), summarize(in)
	var known archiveSummary
	if next.Inputs == last.Inputs {
		known = last.Archive
	} else if err := p.checkFiles(in); err != nil {
		return nil, Report{}, err
	}
	w, err := p.writePatiently(ctx, in, known)
	if err != nil {
		return nil, Report{}, err
	}
	if len(w.changes.Held) > 0 {
		return w.artifact, Report{}, &HeldError{w.changes.Held}
	}
	// Comparing comes after writing, so that a long list and a large plan are not
	// in memory together.
	var changes []Change
	if next.Inputs != last.Inputs {
		changes = compare(p.history.files(), in.Files)
	}
	next.Archive = w.summary
	p.history.update(next, in.Files)
	report := Report{Written: w.changes.Any(), Blocks: w.summary.Blocks, BlocksReused: w.summary.Blocks - w.encoded}
	if report.Written || next.Inputs != last.Inputs {
		report.Changes, report.Reasons = changes, reasons(last, next, changes)
	}
	return w.artifact, report, nil
}

func (p *Publisher) checkFiles(in gather.Inputs) error {
	if len(in.Files) == 0 && !in.Optional {
		p.Task.Report(diag.Warningf("no-files", "target %s has no files", p.Name).
			WithFix("see why with r3build build --dry-run"))
	}
	// Names that this run has passed before need no second look.
	if content.SamePaths(p.history.current, in.Files) {
		return nil
	}
	return content.CheckPaths(in.Files, names.Set{})
}

// writePatiently outlasts a virus scanner, though not a game.
func (p *Publisher) writePatiently(ctx context.Context, in gather.Inputs, known archiveSummary) (w written, err error) {
	var changes mirror.Changes
	filestat.PersistFor(p.patience, func() (done bool) {
		w, err = p.write(ctx, in, known)
		changes.Add(w.changes)
		return err != nil || len(changes.Held) == 0 || slices.Equal(changes.Held, p.held)
	})
	p.held = changes.Held
	w.changes = changes
	warnOf(p.Task, changes)
	return w, err
}

// write starts again when a block that the cache lost comes out differently.
func (p *Publisher) write(ctx context.Context, in gather.Inputs, known archiveSummary) (written, error) {
	for attempt := 0; ; attempt++ {
		w, err := p.writer.write(ctx, in, known)
		if !errors.Is(err, encode.ErrUnstable) || attempt >= w.summary.Blocks {
			return w, err
		}
	}
}

// Invalidate is for an artifact whose bytes were found to be wrong, whatever the
// disk says of its file.
func (p *Publisher) Invalidate(a *Artifact) { p.folder.mirror.Invalidate(a.Inputs.Name.Path) }

// AcceptEdits is for after a hook that was given the output. What the hook did to
// it is part of the build, so it is replaced next time with no backup.
func (p *Publisher) AcceptEdits() error {
	return errors.Join(p.folder.mirror.AcceptEdits(p.Name), p.folder.mirror.AcceptEdits(p.Name+zipOwner))
}

// Prepare brings the spares up to date ahead of the next save, and the deployment's
// too if there is one. Without a spare a save is only slower, so it reports nothing.
func (p *Publisher) Prepare(ctx context.Context, d *Deployment) {
	if spare := p.writer.prepare(ctx); spare != nil && d != nil {
		d.prepare(ctx, spare)
	}
}

// Save keeps in the cache what the next run can use.
func (p *Publisher) Save() error { return p.history.save() }

// Close removes the spare.
func (p *Publisher) Close() { p.writer.close() }

// sync makes the target's files in the output folder be the items.
func (s site) sync(ctx context.Context, items ...mirror.Item) (mirror.Changes, error) {
	return s.folder.mirror.Sync(ctx, mirror.Delivery{Target: s.Name, Items: items, Jobs: s.Task.Jobs})
}

// A looseWriter publishes a folder of files.
type looseWriter struct{ site }

func (w *looseWriter) write(ctx context.Context, in gather.Inputs, _ archiveSummary) (written, error) {
	changes, err := w.sync(ctx, mirror.Files(in.Name.Path+"/", in.Files)...)
	artifact := &Artifact{Inputs: in, Path: w.folder.Path(in.Name.Path), Size: content.TotalSize(in.Files)}
	return written{artifact: artifact, changes: changes}, err
}

func (*looseWriter) prepare(context.Context) *archiveFile { return nil }
func (*looseWriter) close()                               {}
