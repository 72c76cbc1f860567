package engine

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
)

// Stages is a set of the stages that a target goes through.
type Stages uint

// The stages. [Session.pipeline] has their order.
const (
	Before Stages = 1 << iota
	Gather
	Write
	Deploy
	Zip
	After

	// Update is all but the hooks.
	Update = Gather | Write | Deploy | Zip
)

// A step is a stage, or a part of one. It returns the result with its own part added.
type step struct {
	stage Stages
	run   func(context.Context, *Target, Result) (Result, error)
}

// pipeline is the one list of the stages. Every command runs some of them, in this order.
func (s *Session) pipeline() []step {
	return []step{
		{Before, s.runBefore},
		{Gather, s.restoreInner},
		{Gather, s.gather},
		{Gather, s.finish},
		{Gather, s.checkInputs},
		{Deploy, s.deployFiles}, // the game does not wait for an archive that it does not get
		{Write, s.write},
		{Deploy, s.deployArchive},
		{Zip, s.writeZip},
		{After, s.runAfter},
	}
}

// A Result tells what has become of one target.
type Result struct {
	Target string
	// Check, which the caller sets, says how closely to look at the deployed files if
	// the output has not changed.
	Check mirror.Check

	Inputs gather.Inputs
	// Artifact is nil unless the output is good.
	Artifact *output.Artifact
	output.Report
	// Zip is the path of the zipped copy, if there is one.
	Zip string
	// Converted lists the files that a tool was run on.
	Converted []string
	// FilesRead counts the source files that had to be hashed.
	FilesRead int
	// Deployed is nil unless the target was deployed.
	Deployed *Deployed
	Duration time.Duration

	// usage is what was read, and is nil until something was.
	usage *scan.Usage
}

// Deployed tells what was done in a deploy folder.
type Deployed struct {
	Folder string
	mirror.Changes
	// Reloaded names the kinds of file that a hot-reloader was asked to load again.
	Reloaded []string
}

// Held lists the deployed files that are out of date, as another program has them open.
func (r Result) Held() []string {
	if r.Deployed == nil {
		return nil
	}
	return r.Deployed.Held
}

// Run takes a target through some stages, and returns r with what they did added. When a
// file changes while it is read, the target is gathered again.
func (s *Session) Run(ctx context.Context, t *Target, stages Stages, r Result) (Result, error) {
	start, reads := time.Now(), s.Sources.Reads()
	r.Target = t.Name
	err := content.Retry(ctx, s.invalidate, func() (err error) {
		if stages&Gather != 0 {
			r.Artifact = nil
		}
		r, err = s.runOnce(ctx, t, stages, r)
		stages = stages&^Before | Gather
		return err
	})
	r.FilesRead += s.Sources.Reads() - reads
	r.Duration += time.Since(start)
	return r, err
}

func (s *Session) runOnce(ctx context.Context, t *Target, stages Stages, r Result) (Result, error) {
	var errs []error
	for _, step := range s.pipeline() {
		if step.stage&stages == 0 {
			continue
		}
		var err error
		r, err = step.run(ctx, t, r)
		t.remember(r)
		if err == nil {
			continue
		}
		errs = append(errs, err)
		if step.stage != Deploy {
			break
		}
		stages &= Write // the output is of use even if the game cannot get it
	}
	if len(errs) == 1 {
		return r, errs[0]
	}
	return r, errors.Join(errs...)
}

// Restore returns a target's artifact. It writes the output first if there is none yet, or
// if a hook or anyone else has changed it since.
func (s *Session) Restore(ctx context.Context, t *Target) (*output.Artifact, error) {
	if a := t.last.artifact; a != nil && a.Intact() {
		return a, nil
	}
	r, err := s.runOnce(ctx, t, Gather|Write, Result{})
	return r.Artifact, err
}

// invalidate forgets what was known of a file that turned out to differ.
func (s *Session) invalidate(f *content.File) {
	s.Sources.InvalidateFile(f.Disk)
	for _, t := range s.Targets {
		t.converter.Invalidate(f.Disk)
		switch a := t.last.artifact; {
		case a == nil:
		case a.Path == f.Disk:
			t.writer.Invalidate(a)
			t.last.artifact = nil
		case a.IsFolder() && slices.ContainsFunc(a.Inputs.Files, func(own *content.File) bool { return own.Disk == f.Disk }):
			t.last.artifact = nil // loose files are read from their sources
		}
	}
}
