package engine

import (
	"context"
	"os"
	"path"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/manifest"
)

// A Rehearsal is what deploying one target would deliver.
type Rehearsal struct {
	*Target
	// Folder is the deploy folder. It is empty if FolderErr says why it is unknown, or if
	// the target's source is where the game loads it from.
	Folder    string
	FolderErr error
	// Files have their paths in that folder, unless Err says why they cannot be made.
	Files []*content.File
	Err   error
	// Earlier lists the files that earlier runs deployed.
	Earlier []string
}

// Rehearse builds, in a temporary folder, what the targets would deploy. It runs no
// hook, and writes nowhere else but in the cache. The files last until use returns.
func Rehearse(ctx context.Context, config *manifest.Config, opts Options, use func(all []*Target, deployed []Rehearsal)) error {
	s, err := openScratch(ctx, config, opts, writesOutputs, os.TempDir())
	if err != nil {
		return err
	}
	defer s.Close()
	s.openDestinations()
	var rehearsals []Rehearsal
	for _, t := range s.Targets {
		if t.Deploy == "" {
			continue
		}
		r := Rehearsal{Target: t, Folder: t.deployFolder, FolderErr: t.deployErr}
		r.Err = content.Retry(ctx, s.invalidate, func() (err error) {
			r.Files, err = s.deliverable(ctx, t)
			return err
		})
		if r.Err == nil && t.deployment != nil {
			r.Earlier, r.Err = t.deployment.Delivered()
		}
		rehearsals = append(rehearsals, r)
	}
	s.Unlock()
	if ctx.Err() == nil {
		use(s.Targets, rehearsals)
	}
	return ctx.Err()
}

func (s *Session) deliverable(ctx context.Context, t *Target) ([]*content.File, error) {
	if t.DeploysFiles() {
		r, err := s.runOnce(ctx, t, Gather, Result{})
		return r.Inputs.Files, err
	}
	artifact, err := s.Restore(ctx, t)
	if err != nil {
		return nil, err
	}
	inner, err := artifact.Inner(ctx, t.Name, s.workspace.Cache())
	if err != nil {
		return nil, err
	}
	return []*content.File{inner.Archive.At(path.Base(inner.Name))}, nil
}
