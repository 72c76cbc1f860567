package engine

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work/command"
	"github.com/r3build/r3build/build/internal/work/workspace"
	"github.com/r3build/r3build/formats"
)

// RunBefore runs a target's before hooks.
func (s *Session) RunBefore(ctx context.Context, t *Target) error {
	if len(t.Before) == 0 {
		return nil
	}
	// The hook may be what writes package.toml, so the name may not be known yet.
	pkg, output := t.Peek(ctx, gather.Request{Task: t.Task, Cache: s.workspace.Cache()})
	if output != "" {
		output = filepath.Join(s.finalFolder, output)
	}
	err := s.runHooks(ctx, t, "before", t.Before, pkg, output)
	if err != nil {
		// A save in the sources is then the reason to try again.
		t.usage = scan.Usage{}
		for _, view := range t.Views() {
			_, _ = t.usage.Files(ctx, t.Task, view) // the hook's error is the one to report
		}
	}
	return err
}

// RunAfter runs a target's after hooks on the output that Update has just published.
func (s *Session) RunAfter(ctx context.Context, t *Target) error {
	if len(t.After) == 0 {
		return nil
	}
	// The hook answers only for what it does itself.
	if err := s.ensureIntact(ctx, t); err != nil {
		return err
	}
	err := s.runHooks(ctx, t, "after", t.After, t.artifact.Inputs.Package, t.artifact.Path)
	return errors.Join(err, t.publisher.AcceptEdits())
}

// Triggers returns what makes a target's before hooks run again under watch.
func (s *Session) Triggers(t *Target) []scan.View { return t.Watched() }

func (s *Session) runHooks(ctx context.Context, t *Target, kind string, hooks [][]string, pkg formats.Package, output string) error {
	env := []string{
		"R3BUILD_TARGET=" + t.Name, "R3BUILD_PROFILE=" + s.profile.Name,
		"R3BUILD_ID=" + pkg.ID, "R3BUILD_VERSION=" + pkg.Version,
		"R3BUILD_OUTPUT=" + output, workspace.LockedVariable + "=" + s.workspace.Project,
	}
	defer s.Sources.InvalidateAll() // a hook may write anywhere
	for _, args := range hooks {
		if err := command.Run(ctx, s.Config.Dir(), args, env, s.opts.HookOutput); err != nil {
			return fmt.Errorf("the %s hook: %w", kind, err)
		}
	}
	return nil
}
