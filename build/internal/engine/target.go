package engine

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/convert"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/reload"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/manifest"
)

// A Target is a configured output, with the stages that make it.
type Target struct {
	*gather.Gatherer
	Task work.Task
	// Inner are the targets whose outputs it adds.
	Inner []*Target

	converter *convert.Converter
	writer    *output.Writer
	// deployFolder is empty if there is none, or if deployErr says why it is unknown.
	deployFolder string
	deployErr    error
	// deployment is nil unless the session delivers this target.
	deployment *output.Deployment
	// reloader is nil unless the deploy folder is in a game that may have one.
	reloader *reload.Plugin

	last memory
}

// A memory is what a target keeps of its results, for its next run and for other targets.
type memory struct {
	// usage is what was read, and name is the output's.
	usage scan.Usage
	name  string
	// files are the last inputs that were found good.
	files []*content.File
	// artifact is the last one that was encoded, and may not have been written yet.
	artifact *output.Artifact
}

func (t *Target) remember(r Result) {
	if r.usage != nil {
		t.last.usage = *r.usage
	}
	t.last.name = cmp.Or(r.Inputs.Name.Path, t.last.name)
	t.last.artifact = cmp.Or(r.Artifact, r.Encoded, t.last.artifact)
	if r.isChecked {
		t.last.files = r.Inputs.Files
	}
}

func (s *Session) newTarget(run *gather.Run, spec *manifest.Target) (*Target, error) {
	gatherer, err := run.NewGatherer(spec)
	if err != nil {
		return nil, err
	}
	t := &Target{Gatherer: gatherer, Task: s.opts.Reporter.Task(spec.Name)}
	t.converter = convert.New(s.Config.Dir(), spec.Convert, s.workspace)
	for _, add := range spec.Add {
		if at := slices.IndexFunc(s.all, func(inner *Target) bool { return inner.Name == add.Target }); at >= 0 {
			t.Inner = append(t.Inner, s.all[at])
		}
	}
	if spec.Deploy != "" {
		t.deployFolder, t.deployErr = s.Config.Expand(spec.Deploy)
	}
	if t.deployFolder != "" {
		t.deployFolder = s.speller.Absolute(t.deployFolder)
	}
	if t.deployFolder != "" && s.isInstalled(t) {
		t.deployFolder = ""
		if s.opts.Deploy {
			t.Task.Note("already-installed", "target %s is kept where the game loads it from, so there is nothing to deploy", t.Name)
		}
	}
	return t, nil
}

// isInstalled reports whether the target is a single folder that is kept among the game's mods.
func (s *Session) isInstalled(t *Target) bool {
	source, prefix, ok := t.SoleFolder()
	return ok && t.DeployFiles && output.IsInstalled(s.Config.Game, source, filepath.Join(t.deployFolder, filepath.FromSlash(prefix)))
}

// addsNothing reports whether a target with these inputs stays out of those that add it.
func (t *Target) addsNothing(in gather.Inputs) bool { return t.Optional && len(in.Files) == 0 }

// Outdated reports whether something that the target last read has changed since.
func (t *Target) Outdated() bool { return t.last.usage.Outdated() }

// Blame names the target in an error, unless that shows a file's line.
func (t *Target) Blame(err error) error {
	if _, shown := errors.AsType[*manifest.Error](err); shown || err == nil {
		return err
	}
	return fmt.Errorf("target %s: %w", t.Name, err)
}
