package build

import (
	"context"
	"io"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release"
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
	// globs, the path or URL of a releases.json, or "github:owner/name".
	From []string
	// Force replaces a version that was released with other bytes.
	Force bool
	// NoCheck leaves out the checks, whose errors otherwise stop the release.
	NoCheck bool
	Signing Signing
}

// A Release tells what is in the release folder for the new version.
type Release struct {
	Version string `json:"version"`
	// Index is the path of releases.json.
	Index string `json:"index"`
	// Signature is the path of the index's signature, if it was signed.
	Signature string         `json:"signature,omitempty"`
	Outputs   []Output       `json:"outputs"`
	Deltas    []ReleaseDelta `json:"deltas"`
	Patches   []ReleasePatch `json:"patches"`
	// Upload lists the files that players need.
	Upload []string `json:"upload"`
	// ForUpdate lists those of them that a mod site has no use for: the patches of a zip
	// or dir target, with the index that leads [Update] to them.
	ForUpdate []string `json:"for_update,omitempty"`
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

// A ReleasePatch is a compact patch that leads to a release from an earlier one. It is
// for the package ID, or else for the zip or dir Target.
type ReleasePatch struct {
	ID      string `json:"id,omitempty"`
	Target  string `json:"target,omitempty"`
	From    string `json:"from"`
	Version string `json:"version"`
	Path    string `json:"path"`
	Size    int64  `json:"size"`
	Full    int64  `json:"full_size"`
}

// Release builds with the release profile, and adds the outputs and their deltas
// to the release folder. Packages get SOURCE_DATE_EPOCH, if set, as their date.
func (p *Project) Release(ctx context.Context, opts ReleaseOptions) (*Release, error) {
	key, err := opts.Signing.load()
	if err != nil {
		return nil, err
	}
	build := Options{Common: opts.Common, Targets: opts.Targets, HookOutput: opts.HookOutput, Rehash: opts.Rehash}
	request := release.Options{Options: build.forEngine(), Version: opts.Version, From: opts.From, Force: opts.Force, Key: key}
	if !opts.NoCheck {
		request.Checked = newReporter(opts.Common).CheckedOnce
	}
	released, err := release.Run(ctx, p.config, request)
	if released == nil {
		return nil, err
	}
	result := &Release{Version: released.Version, Index: filepath.Join(p.config.Releases, index.FileName), Deltas: []ReleaseDelta{}, Patches: []ReleasePatch{}}
	if key != nil {
		result.Signature = filepath.Join(p.config.Releases, index.SignatureName)
	}
	for _, placed := range released.Outputs {
		out := builtOutput(placed.Result)
		out.Path = placed.Path
		if c := placed.Choice; c != nil {
			out.Choice = &Choice{Kind: string(c.Kind), Name: c.Name, Title: c.Title, Description: c.Description, Default: c.Default}
		}
		result.Outputs = append(result.Outputs, out)
	}
	for _, d := range released.Deltas {
		if d.ID != "" {
			result.Deltas = append(result.Deltas, ReleaseDelta{ID: d.ID, From: d.From, Version: d.Version, Path: d.Path, Size: d.Size, Full: d.Full})
		}
		if d.Patch.Path != "" {
			patch := ReleasePatch{ID: d.ID, Target: d.Target, From: d.From, Version: d.Version, Path: d.Patch.Path, Size: d.Patch.Size, Full: d.Full}
			result.Patches = append(result.Patches, patch)
		}
	}
	downloads, updates := result.uploads()
	result.Upload = slices.Concat(downloads, updates, released.ForLauncher)
	if len(result.Patches) > 0 && len(result.Deltas) == 0 {
		result.ForUpdate = updates
	}
	return result, err
}

// uploads returns the paths of the whole downloads, and of what updates need besides.
func (r *Release) uploads() (downloads, updates []string) {
	for _, out := range r.Outputs {
		downloads = append(downloads, out.Path)
		if out.Zip != "" {
			downloads = append(downloads, out.Zip)
		}
	}
	for _, d := range r.Deltas {
		if d.Path != "" {
			updates = append(updates, d.Path)
		}
	}
	for _, patch := range r.Patches {
		updates = append(updates, patch.Path)
	}
	if r.Signature != "" {
		return downloads, append(updates, r.Index, r.Signature)
	}
	if len(updates) > 0 {
		updates = append(updates, r.Index) // without it, nobody finds the deltas
	}
	return downloads, updates
}

// Downloads returns the files of Upload that every site needs.
func (r *Release) Downloads() []string {
	return slices.DeleteFunc(slices.Clone(r.Upload), func(path string) bool { return slices.Contains(r.ForUpdate, path) })
}
