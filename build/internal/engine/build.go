package engine

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/engine/depfile"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/manifest"
)

// Build brings the targets up to date. When one fails, those that do not need it
// are still built, and it returns their results along with the error.
func Build(ctx context.Context, config *manifest.Config, opts Options) ([]Result, error) {
	s, err := Open(config, opts, output.Once)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := s.Lock(ctx); err != nil {
		return nil, err
	}
	if err := s.checkAllSharing(ctx); err != nil {
		return nil, err
	}
	results, err := s.BuildAll(ctx, s.finishBuild)
	s.Save()
	if err == nil && opts.Depfile != "" {
		err = s.writeDepfile(ctx, results)
	}
	return results, err
}

// checkAllSharing finds the clashes between deployed files before any is written.
func (s *Session) checkAllSharing(ctx context.Context) error {
	for _, t := range s.Targets {
		if t.deployment == nil {
			continue
		}
		if _, err := s.checkSharing(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

// An attempt is how far one target has got in a run that builds each once.
type attempt struct {
	target *Target
	result Result
	err    error
}

func (a *attempt) isWaiting() bool { return a.err == nil && len(a.result.Held()) > 0 }

// A Finisher is given each target that was tried, with its result and its error.
type Finisher func(context.Context, *Target, Result, error) (Result, error)

// BuildAll takes each target through the stages before [After], and then hands it to finish.
// One whose deployed files are held is put off until the end, so that it delays no other.
func (s *Session) BuildAll(ctx context.Context, finish Finisher) (results []Result, _ error) {
	var attempts, waiting []*attempt
	built := make(map[*Target]bool)
	for _, t := range s.Targets {
		if ctx.Err() != nil || slices.ContainsFunc(t.Inner, func(inner *Target) bool { return !built[inner] }) {
			continue
		}
		a := &attempt{target: t}
		a.result, a.err = s.Run(ctx, t, Before|Update, Result{Check: mirror.CheckAll, Duration: s.listingTime})
		s.listingTime = 0
		attempts = append(attempts, a)
		built[t] = a.result.Artifact != nil
		if a.isWaiting() {
			waiting = append(waiting, a)
		} else {
			a.result, a.err = finish(ctx, a.target, a.result, a.err)
		}
	}
	s.waitForHeldFiles(ctx, waiting)
	for _, a := range waiting {
		a.result, a.err = finish(ctx, a.target, a.result, a.err)
	}
	var errs []error
	for _, a := range attempts {
		if a.result.Artifact != nil {
			results = append(results, a.result)
		}
		errs = append(errs, a.target.Blame(a.err))
	}
	if ctx.Err() != nil {
		return results, ctx.Err()
	}
	return results, errors.Join(errs...)
}

// waitForHeldFiles outlasts a virus scanner, though not a game.
func (s *Session) waitForHeldFiles(ctx context.Context, attempts []*attempt) {
	filestat.Persist(func() (done bool) {
		for _, a := range attempts {
			if a.isWaiting() {
				a.result.Check = mirror.CheckNone
				a.result, a.err = s.Run(ctx, a.target, Update, a.result)
			}
		}
		return !slices.ContainsFunc(attempts, (*attempt).isWaiting)
	})
	for _, a := range attempts {
		if a.isWaiting() {
			a.err = fmt.Errorf("deploying: %w", &output.HeldError{Files: a.result.Held()})
		}
	}
}

// finishBuild runs the after hooks, and reports the output.
func (s *Session) finishBuild(ctx context.Context, t *Target, r Result, err error) (Result, error) {
	if err == nil {
		r, err = s.Run(ctx, t, After, r)
	}
	if r.Artifact != nil && ctx.Err() == nil {
		s.opts.Reporter.Built(r)
	}
	return r, err
}

// writeDepfile lists folders as inputs too, so that a new file is noticed.
func (s *Session) writeDepfile(ctx context.Context, results []Result) error {
	inputs := []string{s.Config.Path}
	if s.Config.Vars != nil {
		inputs = append(inputs, filepath.Join(s.Config.Dir(), manifest.LocalFileName))
	}
	if s.Config.VersionFrom != "" {
		inputs = append(inputs, s.Config.VersionFrom)
	}
	for _, t := range s.Targets {
		for _, view := range append(t.Watched(), t.last.usage.Views()...) {
			files, err := view.Files(ctx, t.Task)
			if err != nil {
				continue // what does not exist was not used
			}
			for _, f := range files {
				inputs = append(inputs, filepath.Clean(f.Disk))
			}
			inputs = append(inputs, view.Folders()...)
		}
	}
	var outputs []string
	for _, result := range results {
		outputs = append(outputs, result.Artifact.Path)
	}
	path, err := filestat.Abs(s.opts.Depfile)
	if err != nil {
		return err
	}
	if err := s.guard.Checker().Write(path); err != nil {
		return err
	}
	return depfile.Write(path, outputs, inputs)
}
