package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/output/reload"
)

// openDestinations gives a deployment to each target that has a deploy folder. One
// that is not built gets it too, so that the others leave its paths alone.
func (s *Session) openDestinations() {
	s.destinations = output.NewDestinations(s.Config, s.guard, s.deployFolders())
	for _, t := range s.all {
		if t.deployFolder != "" {
			t.deployment = s.destinations.NewDeployment(t.Name, t.Task, t.deployFolder)
			t.reloader = reload.For(s.Config.Game, t.deployFolder)
		}
	}
}

func (s *Session) deployFolders() (folders []string) {
	for _, t := range s.all {
		if t.deployFolder != "" {
			folders = append(folders, t.deployFolder)
		}
	}
	return folders
}

// SkipUnknownDeployFolders has the targets whose deploy folders cannot be worked
// out built without being deployed, with a warning in place of an error.
func (s *Session) SkipUnknownDeployFolders() {
	for _, t := range s.Targets {
		if t.deployErr != nil {
			t.Task.Warn("not-deployed", "target %s is built but not deployed: %v", t.Name, t.deployErr)
			t.deployErr = nil
		}
	}
}

// deployFiles delivers a target's files one by one, in place of its output.
func (s *Session) deployFiles(ctx context.Context, t *Target, r Result) (Result, error) {
	if !t.DeploysFiles() {
		return r, nil
	}
	var inner []*output.Artifact
	for _, added := range t.Inner {
		inner = append(inner, added.last.artifact)
	}
	return s.deploy(ctx, t, output.LooseFiles(r.Inputs, inner), r)
}

func (s *Session) deployArchive(ctx context.Context, t *Target, r Result) (Result, error) {
	if t.DeploysFiles() {
		return r, nil
	}
	return s.deploy(ctx, t, r.Encoded, r)
}

// deploy delivers an artifact, if the target has somewhere for it to go.
func (s *Session) deploy(ctx context.Context, t *Target, a *output.Artifact, r Result) (Result, error) {
	if s.opts.Deploy && t.deployErr != nil {
		return r, t.deployErr
	}
	if !s.opts.Deploy || t.deployment == nil {
		return r, nil
	}
	others, err := s.checkSharing(ctx, t)
	if err != nil {
		return r, err
	}
	changes, err := t.deployment.Deliver(ctx, a, r.Check, others.owner)
	r.Deployed = r.Deployed.Then(&Deployed{t.deployFolder, changes, s.triggerReloads(t, changes)})
	if err != nil {
		return r, fmt.Errorf("deploying: %w", err)
	}
	return r, nil
}

// triggerReloads has the running game load what has changed, and returns the kinds of file.
// The files are in place even if that fails, so a failure is only a warning.
func (s *Session) triggerReloads(t *Target, changes mirror.Changes) []string {
	kinds, err := t.reloader.Trigger(s.guard.Checker(), slices.Concat(changes.Written, changes.Removed))
	if err != nil {
		t.Task.Warn("reload-failed", "%s could not be told to reload: %v", t.reloader.Name, err)
	}
	return kinds
}
