package engine

import (
	"cmp"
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
	Encode
	Deploy
	Write
	Zip
	After

	// Update is all but the hooks.
	Update = Gather | Encode | Deploy | Write | Zip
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
		{Encode, s.encode},
		{Deploy, s.deployArchive},
		{Write, s.write},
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
	// Saved lists the inputs that differ from those that the session gathered before.
	Saved []output.Change
	// Encoded is the output before it is written.
	Encoded *output.Artifact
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
	// isChecked is set once the inputs have been found good.
	isChecked bool
}

// Deployed tells what was done in a deploy folder.
type Deployed struct {
	Folder string
	mirror.Changes
	// Reloaded names the kinds of file that a hot-reloader was asked to load again.
	Reloaded []string
}

// Then returns what was done in all, if later came after d. Either may be nil.
func (d *Deployed) Then(later *Deployed) *Deployed {
	if d == nil || later == nil {
		return cmp.Or(d, later)
	}
	all := *d
	all.Add(later.Changes)
	for _, kind := range later.Reloaded {
		if !slices.Contains(all.Reloaded, kind) {
			all.Reloaded = append(all.Reloaded, kind)
		}
	}
	return &all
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
			r.Encoded, r.Artifact, r.isChecked = nil, nil, false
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
		stages = Encode | Write // the output is of use even if the game cannot get it
	}
	if len(errs) == 1 {
		return r, errs[0]
	}
	return r, errors.Join(errs...)
}

// StagesForGame returns the stages that the game waits for. The rest can be run later.
func (s *Session) StagesForGame(t *Target) Stages {
	isDeployed := func(t *Target) bool { return t.deployment != nil }
	readsIt := func(outer *Target) bool { return slices.Contains(outer.Inner, t) && s.StagesForGame(outer)&Encode != 0 }
	switch {
	case len(t.After) > 0 || !slices.ContainsFunc(s.Targets, isDeployed):
		return Update // the output itself, or a hook, must be how the game gets it
	case slices.ContainsFunc(s.Targets, readsIt):
		return Update
	case s.isHeldForGame(t) || isDeployed(t) && !t.DeploysFiles():
		return Gather | Encode | Deploy
	}
	return Gather | Deploy
}

// ReachesGame reports whether a target is deployed, by itself or inside another.
func (s *Session) ReachesGame(t *Target) bool { return t.deployment != nil || s.isHeldForGame(t) }

func (s *Session) isHeldForGame(t *Target) bool {
	return slices.ContainsFunc(s.Targets, func(outer *Target) bool {
		return slices.Contains(outer.Inner, t) && (len(outer.After) > 0 || s.ReachesGame(outer))
	})
}

// Restore returns a target's artifact. It writes the output first if there is none yet, or
// if a hook or anyone else has changed it since.
func (s *Session) Restore(ctx context.Context, t *Target) (*output.Artifact, error) {
	if a := t.last.artifact; a != nil && a.Intact() {
		return a, nil
	}
	r, err := s.runOnce(ctx, t, Gather|Encode|Write, Result{})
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
