package pack

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output/encode"
	"github.com/r3build/r3build/build/internal/standalone"
	"github.com/r3build/r3build/build/internal/work"
)

// pack is one attempt at the whole job.
func (p *packer) pack(ctx context.Context) (*Result, error) {
	layers, err := p.readAll(ctx)
	if err != nil {
		return nil, err
	}
	files, overridden, err := p.merge(layers)
	if err != nil {
		return nil, err
	}
	result := &Result{Path: p.output, Format: p.format.Name, Files: len(files), Overridden: overridden}
	if catalog.IsLoose(p.format) {
		result.Size = content.TotalSize(files)
		request := unpack.Request{Dir: p.output, Stage: "copying", Force: p.Force, Guard: p.guard}
		return result, unpack.WriteFolder(ctx, p.Task, request, files)
	}
	file := standalone.File{
		Path: p.output, Guard: p.guard, Force: p.Force,
		Hint: "name a file outside the sources, or use --force, which keeps this one as a backup",
	}
	if objection := file.Objection(); objection != nil && !p.mayStillReplace(ctx, len(files)) {
		return nil, objection
	}
	scratch, err := work.NewScratch(filepath.Dir(p.output))
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	in, err := p.inputs(ctx, files, scratch.Spool)
	if err != nil {
		return nil, err
	}
	result.Format = in.Format.Name
	result.Size, err = p.writeArchive(ctx, in, file, scratch)
	return result, err
}

// mayStillReplace reports whether packing is worth the time despite an objection:
// with Force, or if the file may turn out to have the very bytes to be written.
func (p *packer) mayStillReplace(ctx context.Context, files int) bool {
	if open.IsFolder(p.output) {
		return false
	}
	if p.Force {
		return true
	}
	existing, err := inspect.Open(ctx, p.output, nil)
	if err != nil {
		return false
	}
	defer existing.Close()
	return len(existing.Entries()) == files
}

func (p *packer) writeArchive(ctx context.Context, in gather.Inputs, file standalone.File, scratch *work.Scratch) (size int64, _ error) {
	if err := p.decode(ctx, in, scratch.Spool); err != nil {
		return 0, err
	}
	catalog.NoteWeakEncoder(p.Task, in.Format, in.Options)
	job := encode.Job{Task: p.Task, Files: in.Files, Cache: scratch.Cache}
	blocks, err := encode.Archive(ctx, job, in.Format, in.Options, scratch.Spool)
	if err != nil {
		return 0, err
	}
	image, err := blocks.Canonical()
	if err != nil {
		return 0, err
	}
	staged, err := image.Stage(ctx, scratch.Dir, p.output, p.Task.Jobs)
	if err != nil {
		return 0, err
	}
	defer staged.Discard()
	if err := p.checkCopies(ctx, staged.Name(), in.Files, scratch.Spool); err != nil {
		return 0, err
	}
	p.closeArchives() // with Force, one of them may be the output
	return image.Size, file.Commit(ctx, p.Task, staged)
}

// filesOf returns the files that are still inside an archive.
func filesOf(a *inspect.Archive, files []*content.File) []*content.File {
	return slices.DeleteFunc(slices.Clone(files), func(f *content.File) bool { return f.Origin == nil || f.Origin.Archive != a.Archive })
}

// decode takes out of their archives the files that the format cannot copy.
func (p *packer) decode(ctx context.Context, in gather.Inputs, spool *content.Spool) error {
	for _, a := range p.archives {
		if err := p.decodeFrom(ctx, a, in, spool); err != nil {
			return fmt.Errorf("%s: %w", a.File.Name, err)
		}
	}
	return nil
}

func (p *packer) decodeFrom(ctx context.Context, a *inspect.Archive, in gather.Inputs, spool *content.Spool) error {
	if in.Format.Merge != nil {
		copies, err := in.Format.Merge(a.Archive, in.Options)
		if err != nil {
			return err
		}
		if copies && !p.Recompress {
			return nil
		}
	}
	files := filesOf(a, in.Files)
	if err := content.CheckReadable(files); err != nil {
		return err
	}
	// The spool is beside the output.
	if err := unpack.CheckSpace(filepath.Dir(p.output), files); err != nil {
		return err
	}
	return spool.Decode(ctx, files, p.Task.Jobs)
}

// checkCopies reads back an archive that holds copied blocks. Nothing has
// checked those, and damage in a source must not pass into a new file unseen.
func (p *packer) checkCopies(ctx context.Context, written string, files []*content.File, spool *content.Spool) error {
	if !slices.ContainsFunc(files, func(f *content.File) bool { return f.Origin != nil }) {
		return nil
	}
	if p.verifies(ctx, written) || ctx.Err() != nil {
		return ctx.Err()
	}
	// Decoding the sources tells which of them is damaged.
	for _, a := range p.archives {
		readable := slices.DeleteFunc(filesOf(a, files), func(f *content.File) bool { return f.Unreadable() != nil })
		if err := spool.Decode(ctx, readable, p.Task.Jobs); err != nil {
			return fmt.Errorf("%s: %w", a.File.Name, err)
		}
	}
	return nil
}

func (p *packer) verifies(ctx context.Context, path string) bool {
	a, err := inspect.Open(ctx, path, nil)
	if err != nil {
		return false
	}
	defer a.Close()
	_, err = a.Verify(ctx, work.Task{Jobs: p.Task.Jobs})
	return err == nil
}
