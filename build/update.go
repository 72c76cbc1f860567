package build

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/remote"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/build/internal/update"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/safefile"
	"github.com/r3build/r3build/internal/version"
)

// UpdateOptions steer [Apply] and [Update]. One of Output and Replace is needed.
type UpdateOptions struct {
	Common
	// Output is the folder to make. It must not exist, or be empty.
	Output string
	// Replace puts the new release where the old folder is, and keeps that one
	// beside it with ".old" added.
	Replace bool

	// These choose from an index, and are for Update alone. By default it takes
	// the old release's package at its highest version.
	ID, Version string
	Stable      bool // no pre-release
}

// Updated tells how a release was made.
type Updated struct {
	ID      string `json:"id"`
	From    string `json:"from"`
	Version string `json:"version"`
	// Method is "delta", "ranges", "full", or "current" if nothing was to be done.
	Method string `json:"method"`
	Path   string `json:"path,omitempty"`
	// Kept is where the old folder now is, after Replace.
	Kept  string `json:"kept,omitempty"`
	Files int    `json:"files"`
	// Fetched counts the bytes read from the source. Full is the size of the whole
	// package, or 0 if that is not known.
	Fetched int64 `json:"fetched"`
	Full    int64 `json:"full_size"`
}

// Apply makes a release's folder from a delta and the old folder or package. The
// new folder appears whole or not at all, and no old file is changed.
func Apply(ctx context.Context, delta, old string, opts UpdateOptions) (*Updated, error) {
	if source.IsFolder(delta) {
		return nil, work.Misuse("name the delta first, and then the old release", "%s is a folder, not a delta", delta)
	}
	return renew(ctx, old, opts, func(u *update.Updater) (*update.Outcome, error) {
		file, err := source.Open(ctx, u.Client, delta)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		d, err := r3dt.NewReader(file, file.Size)
		if errors.Is(err, formats.ErrUnknown) {
			return nil, fmt.Errorf("%s is not a delta; name the delta first, and then the old release", file.Name)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name, err)
		}
		outcome := &update.Outcome{Method: update.ByDelta, Package: formats.Package{ID: d.Delta.ID, Version: d.Delta.Version}}
		if d.Delta.Sizes != nil {
			outcome.Full = d.Delta.Sizes.Full
		}
		// So that a run which was killed after its last rename can be repeated.
		if opts.Replace && u.Old.Package == outcome.Package && d.Delta.Version != d.Delta.OldVersion {
			outcome.Method = update.Current
			return outcome, nil
		}
		outcome.Folder, err = u.Apply(ctx, d, file.Name, u.Old)
		u.Old.Package.Version = d.Delta.OldVersion // which a folder with no package.toml does not say
		return outcome, err
	})
}

// Update is like [Apply], but from the path or URL of a releases.json or of a
// package. It fetches as little as it can, and mends a damaged old release.
func Update(ctx context.Context, old, from string, opts UpdateOptions) (*Updated, error) {
	return renew(ctx, old, opts, func(u *update.Updater) (*update.Outcome, error) { return u.Run(ctx, from) })
}

func renew(ctx context.Context, old string, opts UpdateOptions, run func(*update.Updater) (*update.Outcome, error)) (*Updated, error) {
	dest, err := renewedPath(old, opts)
	if err != nil {
		return nil, err
	}
	scratch, err := work.NewScratch(filepath.Dir(dest))
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	u := &update.Updater{
		Loader: source.Loader{Task: newReporter(opts.Common).task(""), Client: &remote.Client{}, Spool: scratch.Spool},
		Dir:    scratch.Dir, Dest: dest, ID: opts.ID, Version: version.FromTag(opts.Version), Stable: opts.Stable,
	}
	if u.Old, err = u.Load(ctx, old); err != nil {
		return nil, err
	}
	defer u.Old.Close()
	if opts.Replace && holdsPackages(u.Old) {
		return nil, work.Misuse("name the package's own folder", "%s is no package, but has packages in it", old)
	}
	u.Client = &remote.Client{} // which counts the source alone
	outcome, err := run(u)
	if err != nil {
		return nil, err
	}
	result := &Updated{
		ID: outcome.Package.ID, From: u.Old.Package.Version, Version: outcome.Package.Version,
		Method: outcome.Method, Fetched: u.Client.Fetched(), Full: outcome.Full,
	}
	folder := outcome.Folder
	if folder == nil {
		return result, nil
	}
	defer folder.Discard()
	if err := folder.Sync(ctx); err != nil {
		return nil, err
	}
	if result.Path, result.Files = dest, folder.Files(); opts.Replace {
		result.Kept, err = folder.Replace(dest)
	} else {
		err = folder.MoveTo(dest)
	}
	if err != nil {
		return nil, err
	}
	return result, safefile.SyncFolder(filepath.Dir(dest))
}

// holdsPackages tells a folder of mods from a mod.
func holdsPackages(r *source.Release) bool {
	_, isPackage := content.Find(r.Files, r3pk.MetadataPath)
	return !isPackage && slices.ContainsFunc(r.Files, func(f *content.File) bool {
		_, rest, _ := strings.Cut(f.Path, "/")
		return rest == r3pk.MetadataPath
	})
}

// renewedPath checks the request, and returns where the new release goes.
func renewedPath(old string, opts UpdateOptions) (string, error) {
	if opts.Replace == (opts.Output != "") {
		return "", work.Misuse("use -o NEW for a new folder, or --replace", "say where the new release goes, in one way")
	}
	oldPath, err := filepath.Abs(old)
	if err != nil {
		return "", err
	}
	if !remote.IsURL(old) {
		if err := unpack.Recover(oldPath); err != nil {
			return "", err
		}
	}
	if opts.Replace {
		if _, err := filestat.Stat(oldPath); err == nil && !source.IsFolder(old) || remote.IsURL(old) {
			return "", work.Misuse("use -o NEW", "--replace needs a folder, and %s is none", remote.Show(old))
		}
		return oldPath, nil
	}
	dest, err := filepath.Abs(opts.Output)
	if err != nil {
		return "", err
	}
	if names.Within(filestat.Resolve(dest), filestat.Resolve(oldPath)) {
		return "", work.Misuse("name a folder outside it, or use --replace", "%s is in the old release, which is never changed", opts.Output)
	}
	return dest, unpack.CheckFree(dest)
}
