package engine

import (
	"context"
	"fmt"

	"github.com/r3build/r3build/build/internal/mirror"
	"github.com/r3build/r3build/build/internal/output"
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
		}
	}
}

// SkipUnknownDeployFolders has the targets whose deploy folders cannot be worked
// out built without being deployed, with a warning in place of an error.
func (s *Session) SkipUnknownDeployFolders() {
	for _, t := range s.Targets {
		if t.deployErr != nil {
			t.Task.Warn("target %s is built but not deployed: %v", t.Name, t.deployErr)
			t.deployErr = nil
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
	if err != nil {
		return fmt.Errorf("deploying: %w", err)
	}
	return nil
}
