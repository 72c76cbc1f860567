package engine

// These are the stages that make a target's output. Hooks and deploying have files of their own.

import (
	"context"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/names"
)

// restoreInner sees to it that the outputs which a target adds are as they were written.
func (s *Session) restoreInner(ctx context.Context, t *Target, r Result) (Result, error) {
	for _, inner := range t.Inner {
		if a := inner.last.artifact; a != nil && a.StandsIn() {
			continue
		}
		if _, err := s.Restore(ctx, inner); err != nil {
			return r, err
		}
	}
	return r, nil
}

// gather finds the target's files, and writes nothing but the cache.
func (s *Session) gather(ctx context.Context, t *Target, r Result) (Result, error) {
	request := s.request(t)
	for _, inner := range t.Inner {
		artifact := inner.last.artifact
		if inner.addsNothing(artifact.Inputs) {
			continue
		}
		var err error
		if request.Inner[inner.Name], err = artifact.Inner(ctx, inner.Name, request.Cache); err != nil {
			return r, err
		}
	}
	inputs, usage, err := t.Gather(ctx, request)
	r.Inputs, r.usage = inputs, &usage
	r.Converted = append(r.Converted, inputs.Converted...)
	return r, err
}

// request returns what a target is gathered with, apart from the outputs that it adds.
func (s *Session) request(t *Target) gather.Request {
	return gather.Request{Task: t.Task, Converter: t.converter, Cache: s.workspace.Cache(), Inner: make(map[string]gather.Inner)}
}

// finish lets a release leave files out, and add what a launcher needs.
func (s *Session) finish(ctx context.Context, t *Target, r Result) (_ Result, err error) {
	if s.opts.Finish != nil {
		r.Inputs.Files, err = s.opts.Finish(ctx, t, r.Inputs)
	}
	return r, err
}

// checkInputs checks the output's name, and the paths of files that go to the game one by
// one. Writing checks paths too, but those files are deployed before that.
func (s *Session) checkInputs(_ context.Context, t *Target, r Result) (Result, error) {
	if err := s.checkName(t, r.Inputs.Name.Path); err != nil {
		return r, err
	}
	if t.DeploysFiles() && !content.SamePaths(t.last.files, r.Inputs.Files) {
		if t.DeployFiles {
			output.WarnOfUnused(t.Task, s.Config.Game, t.Deploy, r.Inputs.Files)
		}
		if err := content.CheckPaths(r.Inputs.Files, names.Set{}); err != nil {
			return r, err
		}
	}
	var saved []output.Change
	if t.last.files != nil {
		saved = output.Compare(t.last.files, r.Inputs.Files)
	}
	if r.Check == mirror.CheckPresent && (t.last.files == nil || len(saved) > 0) {
		r.Check = mirror.CheckAll
	}
	r.Saved, r.isChecked = slices.Concat(r.Saved, saved), true
	return r, nil
}

// encode makes the output's blocks, from which the game's copy and the output are both written.
func (s *Session) encode(ctx context.Context, t *Target, r Result) (_ Result, err error) {
	inputs := r.Inputs
	for _, inner := range t.Inner {
		if inputs.Files, err = s.replaceStandIn(ctx, inner, inputs.Files); err != nil {
			return r, err
		}
	}
	r.Encoded, err = t.writer.Encode(ctx, inputs)
	return r, err
}

// replaceStandIn returns files with a target's archive in place of what stands in for it.
func (s *Session) replaceStandIn(ctx context.Context, inner *Target, files []*content.File) ([]*content.File, error) {
	standIn := inner.last.artifact
	if !standIn.StandsIn() {
		return files, nil
	}
	written, err := s.Restore(ctx, inner)
	if err != nil {
		return nil, err
	}
	archive, err := written.File(ctx, inner.Name, s.workspace.Cache())
	if err != nil {
		return nil, err
	}
	files = slices.Clone(files)
	for i, f := range files {
		if written.IsStoodForBy(f) {
			files[i] = archive.At(f.Path)
		} else if standIn.IsStoodForBy(f) {
			return nil, &content.ChangedError{File: archive} // the game has an older one
		}
	}
	return files, nil
}

// write puts the output in its folder.
func (s *Session) write(ctx context.Context, t *Target, r Result) (Result, error) {
	artifact, report, err := t.writer.Write(ctx, r.Encoded)
	if err != nil {
		return r, err
	}
	r.Encoded, r.Artifact = nil, artifact
	// A second attempt that found nothing more to do leaves the first one's account.
	if report.Written || !r.Written {
		r.Report = report
	}
	if report.Written && s.guard.ReadsOutputs() {
		s.Sources.InvalidateAll()
	}
	return r, nil
}

func (s *Session) writeZip(ctx context.Context, t *Target, r Result) (Result, error) {
	if !t.Zip {
		return r, nil
	}
	zip, written, err := t.writer.WriteZip(ctx, r.Artifact)
	r.Zip = zip
	r.Written = r.Written || written
	return r, err
}
