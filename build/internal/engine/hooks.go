package engine

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work/command"
	"github.com/r3build/r3build/build/internal/work/workspace"
)

func (s *Session) runBefore(ctx context.Context, t *Target, r Result) (Result, error) {
	// The targets for several choices come from one, whose hooks need run only once.
	first := slices.IndexFunc(s.Targets, func(other *Target) bool { return other.ConfiguredName() == t.ConfiguredName() })
	if len(t.Before) == 0 || s.Targets[first] != t {
		return r, nil
	}
	// The hook may be what writes package.toml, so the name may not be known yet.
	inputs := t.Peek(ctx, gather.Request{Task: t.Task, Cache: s.workspace.Cache()})
	output := ""
	if inputs.Name.Path != "" {
		output = filepath.Join(s.finalFolder, inputs.Name.Path)
	}
	err := s.runHooks(ctx, t, "before", t.Before, inputs, output)
	if err != nil {
		// A save in the sources is then the reason to try again.
		r.usage = new(scan.Usage)
		for _, view := range t.Views() {
			_, _ = r.usage.Files(ctx, t.Task, view) // the hook's error is the one to report
		}
	}
	return r, err
}

func (s *Session) runAfter(ctx context.Context, t *Target, r Result) (Result, error) {
	if len(t.After) == 0 {
		return r, nil
	}
	// The hook answers only for what it does itself.
	artifact, err := s.Restore(ctx, t)
	if err != nil {
		return r, err
	}
	r.Artifact = artifact
	err = s.RunAfterHooks(ctx, t, artifact.Inputs, artifact.Path)
	return r, errors.Join(err, t.writer.AcceptEdits())
}

// RunAfterHooks takes the place of the stage [After] for an output that the caller has moved.
func (s *Session) RunAfterHooks(ctx context.Context, t *Target, inputs gather.Inputs, output string) error {
	return s.runHooks(ctx, t, "after", t.After, inputs, output)
}

func (s *Session) runHooks(ctx context.Context, t *Target, kind string, hooks [][]string, inputs gather.Inputs, output string) error {
	env := []string{
		"R3BUILD_TARGET=" + t.ConfiguredName(), "R3BUILD_PROFILE=" + s.profile.Name,
		"R3BUILD_ID=" + inputs.Package.ID, "R3BUILD_VERSION=" + inputs.Package.Version,
		"R3BUILD_OUTPUT=" + output, workspace.LockedVariable + "=" + s.workspace.Project,
	}
	defer s.Sources.InvalidateAll() // a hook may write anywhere
	for _, args := range hooks {
		err := t.WithHook(args, s.opts.Finish != nil && kind == "before", func(args, more []string) error {
			return command.Run(ctx, s.Config.Dir(), args, slices.Concat(env, more), s.opts.HookOutput)
		})
		if err != nil {
			return fmt.Errorf("the %s hook: %w", kind, err)
		}
	}
	return nil
}
