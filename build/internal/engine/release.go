package engine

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
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// ReleaseOptions steer [Release], which sets the profile and the stamp itself.
type ReleaseOptions struct {
	Options
	// Version, which may be a tag, is stamped into each package.
	Version string
	// From takes the place of each target's earlier releases.
	From []string
	// Force replaces a version that was released with other bytes.
	Force bool
	// Key, if set, signs the index.
	Key *sign.SecretKey
}

// Released tells what is in the release folder for the new version.
type Released struct {
	Version string
	Outputs []ReleasedOutput
	Deltas  []release.Delta
}

// A ReleasedOutput is a result with its place in the release folder.
type ReleasedOutput struct {
	Result
	Path string
}

// Release builds in a temporary folder, and adds the outputs and their deltas to the
// release folder. When an after hook fails, it returns the release with the error.
func Release(ctx context.Context, config *manifest.Config, opts ReleaseOptions) (_ *Released, err error) {
	opts.Profile = "release"
	if opts.Stamp, err = releaseStamp(config, opts.Version); err != nil {
		return nil, err
	}
	s, err := newSession(config, opts.Options, writesReleases)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	s.Sources.ExactStamps = true // a stale stamp would put an old file in the release
	published, err := s.publishedTargets()
	if err != nil {
		return nil, err
	}
	if own := config.Package.Version; config.VersionFrom != "" && opts.Stamp.Version != "" && opts.Stamp.Version != own {
		s.task.Report(diag.Warningf("version-differs", "this release is called %s, and %s still gives the version %s", opts.Stamp.Version, config.VersionFrom, own).
			WithFix("change it there, and leave out --version"))
	}
	if err := s.Lock(ctx); err != nil {
		return nil, err
	}
	scratch, err := work.NewScratch(config.Releases)
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	folder := output.TemporaryFolder(scratch.Dir, s.guard)
	s.finalFolder = config.Releases
	s.publishIn(folder, output.Once)
	// Outputs are reported, and given to hooks, once they are in their final place.
	results, err := s.buildAll(ctx, func(ctx context.Context, a *attempt) {
		if a.err == nil && a.target.SkipRelease {
			a.err = s.RunAfter(ctx, a.target) // it is in the only place that it will have
		}
	})
	s.Save()
	if err != nil {
		return nil, err
	}
	outputs, err := s.describeAll(ctx, published, folder, opts.From)
	if err != nil {
		return nil, err
	}
	for _, t := range s.Targets {
		if err := release.CheckKeyNotPacked(ctx, opts.Key, t.artifact.Inputs.Files); err != nil {
			return nil, t.Blame(err)
		}
	}
	if err := s.warnBeforeUpload(ctx, published); err != nil {
		return nil, err
	}
	publisher := &release.Publisher{Task: s.task, Dir: config.Releases, Scratch: scratch, Options: catalog.Options(s.profile, nil), Force: opts.Force, Key: opts.Key}
	released := &Released{Version: outputs[len(outputs)-1].Version}
	if released.Deltas, err = publisher.Publish(ctx, outputs); err != nil {
		return nil, err
	}
	for i, out := range outputs {
		result := results[slices.Index(s.Targets, published[i])]
		placed := ReleasedOutput{result, filepath.Join(config.Releases, out.Prefix, out.Name)}
		placed.Written = out.Written
		if placed.Zip != "" {
			placed.Zip = placed.Path + ".zip"
		}
		released.Outputs = append(released.Outputs, placed)
	}
	for i, t := range published {
		if err := s.runAfterRelease(ctx, t, outputs[i]); err != nil {
			return released, t.Blame(err)
		}
	}
	return released, nil
}

// publishedTargets returns the targets whose outputs go in the release folder.
func (s *Session) publishedTargets() ([]*Target, error) {
	published := slices.DeleteFunc(slices.Clone(s.Targets), func(t *Target) bool { return t.SkipRelease })
	if len(published) == 0 {
		return nil, &manifest.Error{
			File:    s.Config.Path,
			Message: fmt.Sprintf("there is nothing to release, as target %s has release = false", s.Targets[len(s.Targets)-1].Name),
			Hint:    "release a target that adds it, or remove that line",
		}
	}
	return published, nil
}

func releaseStamp(config *manifest.Config, tag string) (stamp manifest.Stamp, err error) {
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

// describeAll returns the targets' artifacts as the release folder takes them.
func (s *Session) describeAll(ctx context.Context, targets []*Target, folder *output.Folder, from []string) (outputs []*release.Output, _ error) {
	for _, t := range targets {
		if err := s.ensureIntact(ctx, t); err != nil {
			return nil, t.Blame(err)
		}
		out, err := s.describe(t, folder, from)
		if err != nil {
			return nil, err
		}
		if at := slices.IndexFunc(outputs, func(o *release.Output) bool { return o.ID != "" && o.ID == out.ID }); at >= 0 {
			return nil, &manifest.Error{
				File:    s.Config.Path,
				Message: fmt.Sprintf("targets %s and %s are both the package %s, so updates could not tell them apart", outputs[at].Target, t.Name, out.ID),
				Hint:    "give each its own Id in its package.toml",
			}
		}
		outputs = append(outputs, out)
	}
	if !slices.ContainsFunc(outputs, func(o *release.Output) bool { return o.ID != "" || o.Patched }) {
		outputs[0].From = from // there are no deltas to make, but an index still has releases to carry on
	}
	return outputs, nil
}

func (s *Session) describe(t *Target, folder *output.Folder, from []string) (*release.Output, error) {
	inputs := t.artifact.Inputs
	if inputs.Package.Version == "" {
		return nil, &manifest.Error{
			File:    s.Config.Path,
			Message: fmt.Sprintf("a release needs a version, and nothing gives target %s one", t.Name),
			Hint:    `use --version 1.0.0, or add a [package] table with version = "1.0.0"`,
		}
	}
	name := inputs.Name.Path
	out := &release.Output{Target: t.Name, Format: t.Format.Name, Version: inputs.Package.Version, Name: name, Dir: folder.Path("")}
	switch {
	case t.artifact.IsFolder():
		for _, f := range inputs.Files {
			out.Paths = append(out.Paths, name+"/"+f.Path)
		}
	case t.Zip:
		out.Paths = []string{name, name + ".zip"}
	default:
		out.Paths = []string{name}
	}
	if t.Format.Name == catalog.Package {
		out.ID = inputs.Package.ID
		out.Contents = content.Fingerprint(inputs.Files)
	}
	out.Patched = t.Patched
	if out.ID != "" || out.Patched {
		out.From, out.Last = t.Delta.From, t.Delta.Last
		if len(from) > 0 {
			out.From = from
		}
	}
	checker := s.guard.Checker()
	for _, path := range out.Paths {
		if err := checker.Write(filepath.Join(s.Config.Releases, path)); err != nil {
			return nil, err
		}
	}
	return out, nil
}

// runAfterRelease runs a target's after hooks, which must leave the released files
// as the index describes them.
func (s *Session) runAfterRelease(ctx context.Context, t *Target, out *release.Output) error {
	if len(t.After) == 0 {
		return nil
	}
	folder := filepath.Join(s.Config.Releases, out.Prefix)
	files := make([]*content.File, len(out.Paths))
	for i, path := range out.Paths {
		files[i] = &content.File{Disk: filepath.Join(folder, path)}
		if err := files[i].Measure(ctx); err != nil {
			return err
		}
	}
	if err := s.runHooks(ctx, t, "after", t.After, t.artifact.Inputs.Package, filepath.Join(folder, out.Name)); err != nil {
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
