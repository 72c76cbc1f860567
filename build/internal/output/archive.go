package output

import (
	"context"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/cache"
)

// minBuffered is the size from which a spare saves time that anyone would notice.
const minBuffered = 8 << 20

// An edition is one state of an archive that is written again and again.
type edition struct {
	artifact *Artifact
	blocks   *encode.Blocks
	// amendable is set if the next edition may leave this one's blocks where they are.
	amendable bool
}

// encodeOnce makes the blocks of an archive, unless it is known and proven to be in place.
func (w *Writer) encodeOnce(ctx context.Context, a *Artifact, known archiveSummary) error {
	proof, proven := w.folder.mirror.Prove(mirror.Item{Path: a.Inputs.Name.Path, Size: known.Size, Hash: known.ID})
	if known.ID != 0 && proven {
		a.Size, a.summary = known.Size, known
		a.archive = &archiveFile{stampedFile: stampedFile{a.Path, proof.Stamp}, image: encode.WholeFile(known.ID, known.Size)}
		return nil
	}
	blocks, err := w.makeBlocks(ctx, a.Inputs, encode.Job{})
	if err != nil {
		return err
	}
	blocks.ForgetFiles()
	image, err := blocks.Canonical()
	a.setImage(image, blocks)
	return err
}

// encodeAgain makes the next edition. The first has the layout of a clean build, and
// so have all unless the writer may amend.
func (w *Writer) encodeAgain(ctx context.Context, a *Artifact) error {
	last := w.edition
	var changed []int
	isComparable := false
	if last != nil && last.artifact.Inputs.Recipe == a.Inputs.Recipe && last.artifact.Inputs.Package == a.Inputs.Package {
		changed, isComparable = changedFiles(last.artifact.Inputs.Files, a.Inputs.Files)
	}
	if isComparable && len(changed) == 0 && last.artifact.Path == a.Path {
		archive := *last.artifact.archive
		a.Size, a.summary, a.archive = last.artifact.Size, last.artifact.summary, &archive
		return nil
	}
	var job encode.Job
	if last != nil {
		job = encode.Job{Earlier: last.blocks, MayDraft: last.amendable}
	}
	// A revised plan is not that of a clean build.
	if isComparable && last.amendable {
		job.Changed = changed
	}
	blocks, err := w.makeBlocks(ctx, a.Inputs, job)
	if err != nil {
		return err
	}
	isLarge := blocks.Size() >= minBuffered
	next := &edition{artifact: a, blocks: blocks, amendable: isLarge && w.policy == Amending && blocks.Plan.Amend != nil}
	var image encode.Image
	amended := next.amendable && last != nil
	if amended {
		image, err = blocks.Amended(last.artifact.archive.image)
	} else {
		image, err = blocks.Canonical()
	}
	if err != nil {
		return err
	}
	a.setImage(image, blocks)
	a.summary.Amended = amended || blocks.Drafted || job.Changed != nil
	a.archive.buffered, a.archive.standsIn = isLarge, isLarge && last != nil
	w.replaceEdition(next)
	return nil
}

// changedFiles numbers the files whose content differs, and reports whether the paths are the same.
func changedFiles(before, after []*content.File) (changed []int, samePaths bool) {
	if len(before) != len(after) {
		return nil, false
	}
	for i, f := range after {
		switch old := before[i]; {
		case old == f:
		case old.Path != f.Path:
			return nil, false
		case !old.Same(f) || old.Executable != f.Executable:
			changed = append(changed, i)
		}
	}
	return changed, true
}

func (a *Artifact) setImage(image encode.Image, blocks *encode.Blocks) {
	a.Size = image.Size
	a.summary = archiveSummary{ID: image.ID, Size: image.Size, Blocks: len(blocks.Keys)}
	a.archive = &archiveFile{stampedFile: stampedFile{path: a.Path}, image: image}
}

// makeBlocks fills in the job's task, files and cache, and runs it.
func (w *Writer) makeBlocks(ctx context.Context, in gather.Inputs, job encode.Job) (*encode.Blocks, error) {
	catalog.NoteWeakEncoder(w.Task, in.Format, in.Options)
	job.Task, job.Files, job.Cache = w.Task, in.Files, w.Workspace.Cache()
	blocks, err := encode.Archive(ctx, job, in.Format, in.Options, nil)
	if err != nil {
		return nil, err
	}
	if blocks.CacheErr != nil {
		w.Workspace.WarnUnwritable(blocks.CacheErr)
	}
	w.encoded += len(blocks.Made)
	return blocks, nil
}

func (w *Writer) replaceEdition(next *edition) {
	if w.edition != nil {
		for _, i := range next.blocks.Made {
			w.added = append(w.added, next.blocks.Keys[i])
		}
	}
	w.edition = next
}

// removeOutdated takes out of the cache the blocks that one save made and another has replaced.
func (w *Writer) removeOutdated() {
	var kept []cache.Key
	for _, key := range w.added {
		if w.edition.blocks.Has(key) {
			kept = append(kept, key)
		} else {
			w.Workspace.Cache().Remove(key)
		}
	}
	w.added = kept
}
