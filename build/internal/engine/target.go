package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/convert"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/output/reload"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// A Target is a configured output, with the stages that make it.
type Target struct {
	*gather.Target
	Task work.Task
	// Inner are the targets whose outputs it adds.
	Inner []*Target

	converter *convert.Converter
	publisher *output.Publisher
	// deployFolder is empty if there is none, or if deployErr says why it is unknown.
	deployFolder string
	deployErr    error
	// deployment is nil unless the session delivers this target.
	deployment *output.Deployment
	// reloader is nil unless the deploy folder is in a game that may have one.
	reloader *reload.Plugin

	// usage is what the last gathering read, and outputName is the name that it found.
	usage      scan.Usage
	outputName string
	// artifact is the last one that was published.
	artifact *output.Artifact
}

func (s *Session) newTarget(project *gather.Project, spec *manifest.Target) (*Target, error) {
	gatherer, err := project.NewTarget(spec)
	if err != nil {
		return nil, err
	}
	t := &Target{Target: gatherer, Task: s.opts.Reporter.Task(spec.Name)}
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

// Outdated reports whether something that the target last read has changed since.
func (t *Target) Outdated() bool { return t.usage.Outdated() }

// Blame names the target in an error, unless that shows a file's line.
func (t *Target) Blame(err error) error {
	if _, shown := errors.AsType[*manifest.Error](err); shown || err == nil {
		return err
	}
	return fmt.Errorf("target %s: %w", t.Name, err)
}

// A Result tells what became of one target.
type Result struct {
	Target   string
	Artifact *output.Artifact
	output.Report
	// Zip is the path of the zipped copy, if there is one.
	Zip string
	// Converted lists the files that a tool was run on.
	Converted []string
	// FilesRead counts the source files that had to be hashed.
	FilesRead int
	// Deployed is nil unless the target was deployed.
	Deployed *Deployed
	Duration time.Duration
}

// Deployed tells what was done in a deploy folder.
type Deployed struct {
	Folder string
	mirror.Changes
	// Reloaded names the kinds of file that a hot-reloader was asked to load again.
	Reloaded []string
}

// Held lists the deployed files that are out of date, as another program has them open.
func (r *Result) Held() []string {
	if r.Deployed == nil {
		return nil
	}
	return r.Deployed.Held
}

// Update publishes a target's output, deploys it and writes its zipped copy, adding
// what it does to result. Check says how closely to look at the deployed files when
// the output has not changed. After an error, the result has an artifact only if the
// output itself is good.
func (s *Session) Update(ctx context.Context, t *Target, check mirror.Check, result *Result) error {
	start, reads := time.Now(), s.Sources.Reads()
	result.Target = t.Name
	err := content.Retry(ctx, s.invalidate, func() error { return s.updateOnce(ctx, t, check, result) })
	result.FilesRead += s.Sources.Reads() - reads
	result.Duration += time.Since(start)
	return err
}

func (s *Session) updateOnce(ctx context.Context, t *Target, check mirror.Check, result *Result) error {
	result.Artifact = nil
	inputs, err := s.prepare(ctx, t, result)
	if err != nil {
		return err
	}
	var deployErr error
	if t.DeployFiles {
		// The game does not have to wait for an archive that it does not get.
		deployErr = s.deployFiles(ctx, t, inputs, check, result)
	}
	artifact, publishErr := s.write(ctx, t, inputs, result)
	if artifact == nil {
		return errors.Join(publishErr, deployErr)
	}
	// A loose file that is held in the output folder does not keep the rest from the game.
	if publishErr == nil {
		result.Artifact = artifact
	}
	if result.Written || publishErr != nil {
		check = mirror.CheckAll
	}
	if !t.DeployFiles {
		deployErr = s.deploy(ctx, t, artifact, check, result)
	}
	if err := errors.Join(publishErr, deployErr); err != nil || !t.Zip {
		return err
	}
	zip, written, err := t.publisher.PublishZip(ctx, artifact)
	result.Zip = zip
	result.Written = result.Written || written
	return err
}

// publish brings a target's output up to date with its sources.
func (s *Session) publish(ctx context.Context, t *Target, result *Result) (*output.Artifact, error) {
	inputs, err := s.prepare(ctx, t, result)
	if err != nil {
		return nil, err
	}
	return s.write(ctx, t, inputs, result)
}

// prepare gathers a target's inputs, and checks the name that they give its output.
func (s *Session) prepare(ctx context.Context, t *Target, result *Result) (gather.Inputs, error) {
	inputs, err := s.gather(ctx, t)
	if err != nil {
		return inputs, err
	}
	result.Converted = append(result.Converted, inputs.Converted...)
	if err := s.checkName(t, inputs.Name.Path); err != nil {
		return inputs, err
	}
	t.outputName = inputs.Name.Path
	if !t.DeployFiles || t.hasPaths(inputs.Files) {
		return inputs, nil
	}
	// Publishing checks the paths too, but these files are deployed before that.
	s.warnOfUnused(t, inputs.Files)
	return inputs, content.CheckPaths(inputs.Files, names.Set{})
}

// hasPaths reports whether the last artifact had files of just these paths.
func (t *Target) hasPaths(files []*content.File) bool {
	return t.artifact != nil && content.SamePaths(t.artifact.Inputs.Files, files)
}

func (s *Session) write(ctx context.Context, t *Target, inputs gather.Inputs, result *Result) (*output.Artifact, error) {
	artifact, report, err := t.publisher.Publish(ctx, inputs)
	if err != nil {
		return artifact, err
	}
	t.artifact = artifact
	// A second attempt that found nothing more to do leaves the first one's account.
	if report.Written || !result.Written {
		result.Report = report
	}
	if report.Written && s.guard.ReadsOutputs() {
		s.Sources.InvalidateAll()
	}
	return artifact, nil
}

func (s *Session) gather(ctx context.Context, t *Target) (inputs gather.Inputs, err error) {
	request := gather.Request{Task: t.Task, Converter: t.converter, Cache: s.workspace.Cache(), Inner: make(map[string]gather.Inner)}
	for _, inner := range t.Inner {
		if err := s.ensureIntact(ctx, inner); err != nil {
			return inputs, err
		}
		if inner.addsNothing(inner.artifact.Inputs) {
			continue
		}
		request.Inner[inner.Name], err = inner.artifact.Inner(ctx, inner.Name, request.Cache)
		if err != nil {
			return inputs, err
		}
	}
	inputs, t.usage, err = t.Gather(ctx, request)
	return inputs, err
}

// ensureIntact publishes a target again if a hook or anyone else has changed its
// output since.
func (s *Session) ensureIntact(ctx context.Context, t *Target) error {
	if t.artifact != nil && t.artifact.Intact() {
		return nil
	}
	_, err := s.publish(ctx, t, &Result{})
	return err
}

// invalidate forgets what was known of a file that turned out to differ.
func (s *Session) invalidate(f *content.File) {
	s.Sources.InvalidateFile(f.Disk)
	for _, t := range s.Targets {
		t.converter.Invalidate(f.Disk)
		switch {
		case t.artifact == nil:
		case t.artifact.Path == f.Disk:
			t.publisher.Invalidate(t.artifact)
			t.artifact = nil
		case t.artifact.IsFolder() && slices.ContainsFunc(t.artifact.Inputs.Files, func(own *content.File) bool { return own.Disk == f.Disk }):
			t.artifact = nil // loose files are read from their sources
		}
	}
}
