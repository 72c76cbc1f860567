package build

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/command"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/filestat"
)

// A hookPolicy says which hooks a build of a target runs.
type hookPolicy struct {
	before, after bool
	always        bool // after runs even if the output was up to date
}

// A streak counts how often in a row a target's hooks have run under watch. A
// change made while they run may be the user's save or their own doing, and
// nothing says which. Hooks that came to rest the last time get the benefit of the doubt.
type streak struct {
	runs        int
	cut, rested bool
}

func (s *streak) mayGoOn() bool { return s.runs < 2 || s.rested && s.runs < 20 }

func (s *streak) end() {
	if s.runs > 0 {
		*s = streak{rested: !s.cut}
	}
}

func (s *session) runBefore(ctx context.Context, t *target) error {
	if len(t.Before) == 0 {
		return nil
	}
	// The hook may be what writes package.toml, so the name may not be known yet.
	pkg, output := s.peekPackage(ctx, t), ""
	if name, err := s.outputName(t, pkg); err == nil {
		if output = s.outputPath(name); s.releasing {
			output = filepath.Join(s.config.Releases, name)
		}
	}
	return s.runHooks(ctx, t, "before", t.Before, pkg, output)
}

// triggersOf returns what makes before run again under watch.
func (s *session) triggersOf(t *target) (views []scan.View) {
	for _, path := range t.Watch {
		views = append(views, s.sources.Whole(path))
	}
	return views
}

func (s *session) runAfter(ctx context.Context, t *target, output string) error {
	return s.runHooks(ctx, t, "after", t.After, t.pkg, output)
}

func (s *session) runHooks(ctx context.Context, t *target, kind string, hooks [][]string, pkg formats.Package, output string) error {
	if len(hooks) == 0 {
		return nil
	}
	env := []string{
		"R3BUILD_TARGET=" + t.Name, "R3BUILD_PROFILE=" + s.profile.Name, "R3BUILD_ID=" + pkg.ID,
		"R3BUILD_VERSION=" + pkg.Version, "R3BUILD_OUTPUT=" + output, lockedVariable + "=" + filestat.Resolve(s.config.Dir()),
	}
	defer s.sources.Invalidate() // a hook may write anywhere
	for _, args := range hooks {
		if err := command.Run(ctx, s.config.Dir(), args, env, s.opts.HookOutput); err != nil {
			return fmt.Errorf("the %s hook: %w", kind, err)
		}
	}
	return nil
}
