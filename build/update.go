package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/update"
	"github.com/r3build/r3build/internal/text/version"
)

// UpdateOptions steer [Apply] and [Update]. One of Output and Replace is needed.
type UpdateOptions struct {
	Common
	// Output is the folder to make. It must not exist, or be empty.
	Output string
	// Replace puts the new release where the old one is. If the folder holds other
	// files too, or is in a game, only the mod's own files are changed. The old
	// version is kept; see [Updated.Kept].
	Replace bool
	// Repair also replaces the files that the player has changed and the release has not.
	Repair bool
	// DryRun fetches and checks the release, and reports what would change.
	DryRun bool

	// These choose from an index, and are for Update alone. By default it takes
	// the old release's package at its highest version.
	ID, Version string
	Stable      bool // no pre-release
	// PublicKey is a minisign public key, or the name of its file. With one, the
	// source must be an index that the key has signed.
	PublicKey string
}

// Updated tells how a release was made.
type Updated struct {
	ID      string `json:"id"`
	From    string `json:"from"`
	Version string `json:"version"`
	// Download names the zip or dir target that was found, and Addons those on top of it.
	Download string   `json:"download,omitempty"`
	Addons   []string `json:"addons,omitempty"`
	// Method is "delta", "ranges", "full", or "current" if the old release was the
	// right one already. Path is empty if that was left in place.
	Method string `json:"method"`
	Path   string `json:"path,omitempty"`
	// Kept is where the old version now is, after Replace: in a game, a folder from which
	// nothing is loaded, and otherwise beside the old folder, with ".old" added.
	Kept  string `json:"kept,omitempty"`
	Files int    `json:"files"`
	// InPlace is set if the folder was changed file by file.
	InPlace bool `json:"in_place,omitempty"`
	// These are paths in the folder, with slashes. Left lists the files that the player has
	// changed and the release has not.
	Added    []string `json:"added,omitempty"`
	Replaced []string `json:"replaced,omitempty"`
	Removed  []string `json:"removed,omitempty"`
	Left     []string `json:"left,omitempty"`
	// Backups says where the player's other changes, and any files that were in the way, now are.
	Backups []string `json:"backups,omitempty"`
	// Patches counts the compact patches that the method "delta" applied.
	Patches int `json:"patches,omitempty"`
	// Fetched counts the bytes read from the source. Full is the size of the whole
	// package, or 0 if that is not known.
	Fetched int64 `json:"fetched"`
	Full    int64 `json:"full_size"`
}

// Apply makes a release's folder from a delta and the old folder or package. The
// new folder appears whole or not at all, and no old file is changed.
func Apply(ctx context.Context, delta, old string, opts UpdateOptions) (*Updated, error) {
	request, err := opts.request(old)
	if err != nil {
		return nil, err
	}
	return newUpdated(update.Apply(ctx, request, delta))
}

// Update is like [Apply], but from the path or URL of a releases.json or of a
// package, or from "github:owner/name". With from empty, it uses the source that the
// old package names. It fetches as little as it can, and mends a damaged old release.
func Update(ctx context.Context, old, from string, opts UpdateOptions) (*Updated, error) {
	request, err := opts.request(old)
	if err != nil {
		return nil, err
	}
	return newUpdated(update.Update(ctx, request, from))
}

func (opts UpdateOptions) request(old string) (update.Request, error) {
	request := update.Request{
		Task: newReporter(opts.Common).Task(""),
		Old:  old, Output: opts.Output, Replace: opts.Replace, Repair: opts.Repair, DryRun: opts.DryRun,
		ID: opts.ID, Version: version.FromTag(opts.Version), Stable: opts.Stable,
		Settings: opts.Settings, GitHub: github.FromEnvironment(),
	}
	var err error
	if opts.PublicKey != "" {
		request.PublicKey, err = sign.LoadPublicKey(opts.PublicKey)
	}
	return request, err
}

func newUpdated(r *update.Result, err error) (*Updated, error) {
	if r == nil {
		return nil, err
	}
	return &Updated{
		ID: r.ID, From: r.From, Version: r.Version, Method: r.Method,
		Path: r.Path, Kept: r.Kept, Files: r.Files, Patches: r.Patches, Fetched: r.Fetched, Full: r.Full,
		Download: r.Download, Addons: r.Addons, InPlace: r.InPlace,
		Added: r.Added, Replaced: r.Replaced, Removed: r.Removed, Left: r.Left, Backups: r.Backups,
	}, err
}
