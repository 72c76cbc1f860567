// Package release makes a release: it has the engine build the outputs, and adds them
// to a folder with deltas between versions and the index that a static host serves
// them by.
//
// Files are put in place first and the index last, so that the folder is valid
// at every moment.
package release

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// Options steer [Run], which sets the profile and the stamp itself.
type Options struct {
	engine.Options
	// Version, which may be a tag, is stamped into each package.
	Version string
	// From takes the place of each target's earlier releases.
	From []string
	// Force replaces a version that was released with other bytes.
	Force bool
	// Key, if set, signs the index.
	Key *sign.SecretKey
	// Checked is given what the checks find. If it is nil, none are made.
	Checked func([]diag.Diagnostic)
}

// Released tells what is in the release folder for the new version.
type Released struct {
	Version string
	Outputs []Placed
	Deltas  []Delta
	// ForLauncher holds the paths of what leads a game's launcher to the outputs.
	ForLauncher []string
}

// Placed is a result with its place in the release folder.
type Placed struct {
	engine.Result
	Path string
	// Choice is nil unless the output is a variant, an add-on or an installer.
	Choice *manifest.Choice
}

// A run is one release under way.
type run struct {
	*engine.Session
	opts Options
	task work.Task
	// built has every target, each after those that it adds.
	built []built
}

// built is a target whose output is in the temporary folder.
type built struct {
	*engine.Target
	result   engine.Result
	artifact *output.Artifact
}

// Run builds in a temporary folder, and adds the outputs and their deltas to the
// release folder. When an after hook fails, it returns the release with the error.
func Run(ctx context.Context, config *manifest.Config, opts Options) (_ *Released, err error) {
	opts.Profile = "release"
	opts.Finish = newFinisher(config).finish
	if opts.Stamp, err = stampFor(config, opts.Version); err != nil {
		return nil, err
	}
	s, err := engine.OpenStaged(ctx, config.Downloads(), opts.Options)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	r := &run{Session: s, opts: opts, task: opts.Reporter.Task("")}
	if err := r.checkRequest(); err != nil {
		return nil, err
	}
	if r.built, err = r.build(ctx); err != nil {
		return nil, err
	}
	outputs, err := r.describeAll()
	if err != nil {
		return nil, err
	}
	for _, b := range r.built {
		if err := checkKeyNotPacked(ctx, opts.Key, b.artifact.Inputs.Files); err != nil {
			return nil, b.Blame(err)
		}
	}
	if err := r.warn(ctx); err != nil {
		return nil, err
	}
	return r.checkAndPlace(ctx, outputs)
}

func (r *run) checkRequest() error {
	config, asked := r.Config, r.opts.Stamp.Version
	if !slices.ContainsFunc(r.Targets, func(t *engine.Target) bool { return !t.SkipRelease }) {
		return &manifest.Error{
			File:    config.Path,
			Message: fmt.Sprintf("there is nothing to release, as target %s has release = false", r.Targets[len(r.Targets)-1].Name),
			Hint:    "release a target that adds it, or remove that line",
		}
	}
	if own := config.Package.Version; config.VersionFrom != "" && asked != "" && asked != own {
		r.task.Report(diag.Warningf("version-differs", "this release is called %s, and %s still gives the version %s", asked, config.VersionFrom, own).
			WithFix("change it there, and leave out --version"))
	}
	return nil
}

// build makes every output. One that is released is given to its hooks later, in its final place.
func (r *run) build(ctx context.Context) (all []built, _ error) {
	results, err := r.BuildAll(ctx, func(ctx context.Context, t *engine.Target, result engine.Result, err error) (engine.Result, error) {
		if err != nil || !t.SkipRelease {
			return result, err
		}
		return r.Run(ctx, t, engine.After, result)
	})
	r.Save()
	if err != nil {
		return nil, err
	}
	for i, t := range r.Targets {
		b := built{t, results[i], results[i].Artifact}
		if !t.SkipRelease {
			if b.artifact, err = r.Restore(ctx, t); err != nil {
				return nil, t.Blame(err)
			}
		}
		all = append(all, b)
	}
	return all, nil
}

// released returns the targets whose outputs go in the release folder.
func (r *run) released() []built {
	return slices.DeleteFunc(slices.Clone(r.built), func(b built) bool { return b.SkipRelease })
}

// place moves the outputs to the release folder, and runs their after hooks there.
func (r *run) place(ctx context.Context, outputs []*Output) (*Released, error) {
	profile, err := r.Config.Profile(r.opts.Profile)
	if err != nil {
		return nil, err
	}
	folder := &Folder{Task: r.task, Dir: r.Config.Releases, Scratch: r.Scratch, Options: catalog.Options(profile, nil), Force: r.opts.Force, Key: r.opts.Key}
	released := &Released{Version: outputs[len(outputs)-1].Version}
	if released.Deltas, err = folder.Add(ctx, outputs); err != nil {
		return nil, err
	}
	if released.ForLauncher, err = r.announce(folder.index, outputs); err != nil {
		return nil, err
	}
	targets := r.released()
	for i, out := range outputs {
		placed := Placed{targets[i].result, filepath.Join(folder.Dir, out.Prefix, out.Name), targets[i].Choice}
		placed.Written = out.Written
		if placed.Zip != "" {
			placed.Zip = placed.Path + ".zip"
		}
		released.Outputs = append(released.Outputs, placed)
	}
	for i, b := range targets {
		if err := r.runAfterHooks(ctx, b, outputs[i]); err != nil {
			return released, b.Blame(err)
		}
	}
	return released, nil
}

func stampFor(config *manifest.Config, tag string) (stamp manifest.Stamp, err error) {
	if tag != "" {
		stamp.Version = version.FromTag(tag)
		if err := config.CheckVersion(stamp.Version); err != nil {
			return stamp, work.Misuse("for example: --version v1.2.0", "%v", err)
		}
	}
	if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
		seconds, err := strconv.ParseUint(epoch, 10, 37) // up to the year 6325
		if err != nil {
			return stamp, work.Misuse("unset it, or give seconds since 1970", "SOURCE_DATE_EPOCH is %q, which is not a time", epoch)
		}
		stamp.Published = time.Unix(int64(seconds), 0)
	}
	return stamp, nil
}

// runAfterHooks runs a target's after hooks, which must leave the released files
// as the index describes them.
func (r *run) runAfterHooks(ctx context.Context, t built, out *Output) error {
	if len(t.After) == 0 {
		return nil
	}
	folder := filepath.Join(r.Config.Releases, out.Prefix)
	files := make([]*content.File, len(out.Paths))
	for i, path := range out.Paths {
		files[i] = &content.File{Disk: filepath.Join(folder, path)}
		if err := files[i].Measure(ctx); err != nil {
			return err
		}
	}
	if err := r.RunAfterHooks(ctx, t.Target, t.artifact.Inputs, filepath.Join(folder, out.Name)); err != nil {
		return err
	}
	for _, f := range files {
		// A hook that uploads a file may move it away, and the index allows for that.
		now := &content.File{Disk: f.Disk}
		if filestat.Exists(f.Disk) && (now.Measure(ctx) != nil || !now.Same(f)) {
			return fmt.Errorf("the after hook changed %s, which no longer matches the release's checksums; have the hook work on a copy, and release again", f.Disk)
		}
	}
	return nil
}
