package window

import (
	"context"
	"errors"
	"slices"

	"github.com/r3build/r3build/build"
)

func (m *mod) play(request struct{ Answer string }) error {
	var opts build.PlayOptions
	opts.Choose = func(text string, choices []string) (int, error) {
		if at := slices.Index(choices, request.Answer); at >= 0 {
			return at, nil
		}
		return 0, &question{Text: text, Choices: choices}
	}
	// A watch that is not done has its failure, or its turn, met by building here too.
	m.read(func() {
		w := m.Watch
		opts.NoBuild = w.HasStarted && !w.IsBusy && len(w.Failures)+len(w.Held) == 0
	})
	if m.isPaused() {
		return errors.New("the mod is not in the game; put it back first")
	}
	return m.start(playing, func(ctx context.Context, project *build.Project, common build.Common) (any, error) {
		opts.Common = common
		return project.Play(ctx, opts)
	}, removing)
}

func (m *mod) isPaused() (paused bool) {
	m.read(func() { paused = m.Watch.IsPaused })
	return paused
}

// remove takes the mod out of the game, and stops the watch that would put it back.
func (m *mod) remove(struct{}) error {
	if m.isBusy() {
		return errBusy
	}
	m.pause(true)
	return m.start(removing, func(ctx context.Context, project *build.Project, common build.Common) (any, error) {
		undeployed, err := project.Undeploy(ctx, common)
		return map[string]int{"removed": len(undeployed.Removed), "restored": len(undeployed.Restored)}, err
	}, playing)
}

func (m *mod) resume(struct{}) error {
	if m.isBusy() {
		return errBusy
	}
	m.pause(false)
	return m.dismiss(struct{ Kind string }{removing})
}

func (m *mod) pause(isPaused bool) {
	m.endPhase()
	m.update(func() { m.Watch.IsPaused = isPaused })
	m.settle()
}
