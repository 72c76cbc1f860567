package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/output/reload"
)

// openDestinations gives a deployment to each target that has a deploy folder. One
// that is not built gets it too, so that the others leave its paths alone.
func (s *Session) openDestinations() {
	var folders []string
	for _, t := range s.all {
		if t.deployFolder != "" {
			folders = append(folders, t.deployFolder)
		}
	}
	s.destinations = output.NewDestinations(s.Config, s.guard, folders)
	for _, t := range s.all {
		if t.deployFolder != "" {
			t.deployment = s.destinations.NewDeployment(t.Name, t.Task, t.deployFolder)
			t.reloader = reload.For(s.Config.Game, t.deployFolder)
		}
	}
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

// deployFiles delivers what an archive holds, in place of the archive.
func (s *Session) deployFiles(ctx context.Context, t *Target, inputs gather.Inputs, check mirror.Check, result *Result) error {
	if t.artifact == nil || !slices.EqualFunc(t.artifact.Inputs.Files, inputs.Files, (*content.File).Same) {
		check = mirror.CheckAll
	}
	return s.deploy(ctx, t, output.LooseFiles(inputs), check, result)
}

// triggerReloads has the running game load what has changed. The files are in place
// even if that fails, so a failure is only a warning.
func (s *Session) triggerReloads(t *Target, changes mirror.Changes, deployed *Deployed) {
	kinds, err := t.reloader.Trigger(s.guard.Checker(), slices.Concat(changes.Written, changes.Removed))
	if err != nil {
		t.Task.Warn("reload-failed", "%s could not be told to reload: %v", t.reloader.Name, err)
	}
	for _, kind := range kinds {
		if !slices.Contains(deployed.Reloaded, kind) {
			deployed.Reloaded = append(deployed.Reloaded, kind)
		}
	}
}

// deploy delivers an artifact, if the target has somewhere for it to go.
func (s *Session) deploy(ctx context.Context, t *Target, a *output.Artifact, check mirror.Check, result *Result) error {
	if s.opts.Deploy && t.deployErr != nil {
		return t.deployErr
	}
	if t.deployment == nil {
		return nil
	}
	others, err := s.checkSharing(ctx, t)
	if err != nil {
		return err
	}
	changes, err := t.deployment.Deliver(ctx, a, check, others.owner)
	if result.Deployed == nil {
		result.Deployed = &Deployed{Folder: t.deployFolder}
	}
	result.Deployed.Add(changes)
	s.triggerReloads(t, changes, result.Deployed)
	if err != nil {
		return fmt.Errorf("deploying: %w", err)
	}
	return nil
}
