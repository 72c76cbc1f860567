package build

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/mirror"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/version"
	"github.com/r3build/r3build/manifest"
)

// ReleaseOptions steer [Project.Release].
type ReleaseOptions struct {
	Common
	// Targets, HookOutput and Rehash are as in [Options].
	Targets    []string
	HookOutput io.Writer
	Rehash     bool
	// Version, which may be a tag such as v1.2.0, is stamped into each package.
	Version string
	// From takes the place of each target's earlier releases: packages, folders,
	// globs, or the path or URL of a releases.json.
	From []string
	// Force replaces a version that was released with other bytes.
	Force bool
}

// A Release tells what is in the release folder for the new version.
type Release struct {
	Version string `json:"version"`
	// Index is the path of releases.json.
	Index   string         `json:"index"`
	Outputs []Output       `json:"outputs"`
	Deltas  []ReleaseDelta `json:"deltas"`
}

// A ReleaseDelta leads to a release from an earlier one.
type ReleaseDelta struct {
	ID      string `json:"id"`
	From    string `json:"from"`
	Version string `json:"version"`
	// Path is empty if the delta was dropped, being no smaller than the package.
	Path string `json:"path,omitempty"`
	Size int64  `json:"size"`
	Full int64  `json:"full_size"`
}

// Release builds with the release profile, and adds the outputs and their deltas
// to the release folder. Packages get SOURCE_DATE_EPOCH, if set, as their date.
func (p *Project) Release(ctx context.Context, opts ReleaseOptions) (*Release, error) {
	stamp, err := releaseStamp(opts.Version)
	if err != nil {
		return nil, err
	}
	// Outputs are told of once they are in their final place.
	quiet := opts.Common
	quiet.Events = func(e Event) {
		if e.Kind != Built && opts.Events != nil {
			opts.Events(e)
		}
	}
	s, err := newSession(p.config, Options{Common: opts.Common, Targets: opts.Targets, Profile: "release", HookOutput: opts.HookOutput, Rehash: opts.Rehash}, newReporter(quiet))
	if err != nil {
		return nil, err
	}
	s.stamp, s.releasing = stamp, true
	defer s.close()
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	scratch, err := work.NewScratch(p.config.Releases)
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	s.out = mirror.New(filepath.Join(scratch.Dir, "out"), filepath.Join(scratch.Dir, "out.jsonl"), "")
	outputs, err := s.buildAll(ctx)
	if s.save(); err != nil {
		return nil, err
	}
	result, err := s.publish(ctx, scratch, outputs, opts)
	if err != nil {
		return nil, err
	}
	for i, t := range s.targets {
		if err := s.runAfter(ctx, t, result.Outputs[i].Path); err != nil {
			return result, t.blame(err)
		}
	}
	return result, nil
}

func releaseStamp(tag string) (stamp manifest.Stamp, err error) {
	if stamp.Version = version.FromTag(tag); tag != "" {
		if err := version.Check(stamp.Version); err != nil {
			return stamp, work.Misuse("for example: --version v1.2.0", "%v", err)
		}
	}
	if epoch := os.Getenv("SOURCE_DATE_EPOCH"); epoch != "" {
		seconds, err := strconv.ParseUint(epoch, 10, 37) // up to the year 6325
		if err != nil {
			return stamp, work.Misuse("unset it, or give seconds since 1970", "SOURCE_DATE_EPOCH is %q, which is no time", epoch)
		}
		stamp.Published = time.Unix(int64(seconds), 0)
	}
	return stamp, nil
}

func (s *session) publish(ctx context.Context, scratch *work.Scratch, outputs []Output, opts ReleaseOptions) (*Release, error) {
	var built []*release.Output
	for _, t := range s.targets {
		out, err := s.describeForRelease(t, opts.From)
		if err != nil {
			return nil, err
		}
		if at := slices.IndexFunc(built, func(o *release.Output) bool { return o.ID != "" && o.ID == out.ID }); at >= 0 {
			return nil, &manifest.Error{
				File: s.config.Path, Message: fmt.Sprintf("targets %s and %s are both the package %s, so updates could not tell them apart", built[at].Target, t.Name, out.ID),
				Hint: "give each its own Id in its package.toml",
			}
		}
		built = append(built, out)
	}
	if !slices.ContainsFunc(built, func(o *release.Output) bool { return o.ID != "" }) {
		built[0].From = opts.From // there are no deltas to make, but an index still has releases to carry on
	}
	publisher := &release.Publisher{
		Task: s.report.task(""), Dir: s.config.Releases, Scratch: scratch, Options: formatOptions(s.profile, nil), Force: opts.Force,
	}
	deltas, err := publisher.Publish(ctx, built)
	if err != nil {
		return nil, err
	}
	result := &Release{Version: built[len(built)-1].Version, Index: filepath.Join(s.config.Releases, index.FileName), Outputs: outputs, Deltas: []ReleaseDelta{}}
	for i, out := range built {
		outputs[i].Path, outputs[i].Written = filepath.Join(s.config.Releases, out.Prefix, out.Name), out.Written
		if outputs[i].Zip != "" {
			outputs[i].Zip = outputs[i].Path + ".zip"
		}
	}
	for _, d := range deltas {
		result.Deltas = append(result.Deltas, ReleaseDelta(d))
	}
	return result, nil
}

func (s *session) describeForRelease(t *target, from []string) (*release.Output, error) {
	if t.pkg.Version == "" {
		return nil, &manifest.Error{
			File: s.config.Path, Message: fmt.Sprintf("a release needs a version, and nothing gives target %s one", t.Name),
			Hint: `use --version 1.0.0, or add a [package] table with version = "1.0.0"`,
		}
	}
	out := &release.Output{Target: t.Name, Format: t.format.Name, Version: t.pkg.Version, Name: t.name, Dir: s.out.Root}
	if t.isDir() {
		for _, f := range t.files {
			out.Paths = append(out.Paths, t.name+"/"+f.Path)
		}
		return out, nil
	}
	if out.Paths = []string{t.name}; t.Zip {
		out.Paths = append(out.Paths, t.name+".zip")
	}
	if t.format.Name == packageFormat {
		out.ID, out.Contents, out.From, out.Last = t.pkg.ID, t.record.Contents, t.Delta.From, t.Delta.Last
		if len(from) > 0 {
			out.From = from
		}
	}
	return out, nil
}
