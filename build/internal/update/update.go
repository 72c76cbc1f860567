// Package update makes a mod's new release from an old one and a source,
// fetching as little as it can: deltas and compact patches, else the blocks or files
// that are lacking, else the whole package.
//
// Each way of updating only fills a temporary folder, and returns it as a
// candidate. Every candidate goes through [updater.attempt], which checks it, and
// only a checked one can be installed. So no way can put the wrong files in place.
//
// Package installed tells which of a folder's files are the mod's, and package inplace
// changes those where the folder holds others too.
package update

import (
	"context"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
)

// The methods by which an update can be made.
const (
	Current  = "current"
	ByDelta  = "delta"
	ByRanges = "ranges"
	Whole    = "full"
)

// A Request says what to update, and where the result goes.
type Request struct {
	work.Task
	// Old is the folder, package or URL of the release that the player has.
	Old string
	// Output is the folder to make. With Replace, Old itself is replaced instead.
	Output  string
	Replace bool
	// Repair replaces the files that the player has changed, even if the release has not.
	Repair bool
	// DryRun fetches and checks the release, and then only says what would change.
	DryRun bool

	// These choose from an index. By default it is Old's package, at its highest version.
	ID, Version string
	Stable      bool

	// PublicKey, if set, must have signed the index.
	PublicKey *sign.PublicKey

	// Settings holds values for formats' keys, such as the code page of a zip's names.
	Settings map[string]string

	// GitHub is where a github: source is.
	GitHub github.Settings
	// Client reads the source. Nil stands for a new one.
	Client *remote.Client
}

// A Result tells how a release was made.
type Result struct {
	ID, From, Version string
	// Download is the zip or dir target that was found, and Addons those on top of it.
	Download string
	Addons   []string
	Method   string
	// Path is empty if no folder was made. Kept is where a replaced one now is.
	Path, Kept string
	Files      int
	// InPlace is set if the folder was changed file by file.
	InPlace bool
	// These are paths in the folder. Left holds the files that stay as the player has them.
	Added, Replaced, Removed, Left []string
	// Backups says where the player's changes, and others' files that were in the way, now are.
	Backups []string
	// Patches counts the compact patches among the deltas that were applied.
	Patches int
	// Fetched counts the bytes read from the source. Full is the size of the whole
	// package, or 0 if that is not known.
	Fetched, Full int64
}

// An updater carries out one request.
type updater struct {
	Request
	loader open.Loader
	dest   *destination
	// scratch is the temporary folder beside the destination.
	scratch string
	// sources are the local paths that the update is read from.
	sources []string
	// isFromGitHub is set if a pre-release does not count as the latest.
	isFromGitHub bool

	// folder is all that the player has, and old what has been read of it; see old.go.
	folder *installed.Folder
	old    *open.Release
	// paths caches the names in the folder.
	paths []string
	// owned says which files are the mod's. It is nil if the source does not tell.
	owned installed.Stack
	// isUnlisted is set if owned is only a guess, for a mod that is no package.
	isUnlisted bool
	// oldDownload is the name of the installed version's download, if that is known.
	oldDownload string
	// left holds the paths that stay as the player has them.
	left []string
	// programs holds the paths of the old files that are executable.
	programs map[string]bool
}

// Update makes the new release from the index, package or delta at a location.
// With no location, it uses the one that the old package names.
func Update(ctx context.Context, request Request, location string) (*Result, error) {
	return run(ctx, request, location, (*updater).fromSource)
}

// Apply makes the new release from the delta at a location.
func Apply(ctx context.Context, request Request, location string) (*Result, error) {
	if request.PublicKey != nil {
		return nil, errOnlyIndexesAreSigned(location)
	}
	if open.IsFolder(location) {
		return nil, work.Misuse("name the delta first, and then the old release", "%s is a folder, not a delta", location)
	}
	return run(ctx, request, location, (*updater).fromDeltaAt)
}

func run(ctx context.Context, request Request, location string, from func(*updater, context.Context, string) (*checked, error)) (*Result, error) {
	dest, err := findDestination(ctx, request, location)
	if err != nil {
		return nil, err
	}
	scratch, err := work.NewScratch(dest.home)
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	if request.Client == nil {
		request.Client = &remote.Client{}
	}
	request.Client.Notify = request.NoteWait
	request.Client.TempDir = scratch.Dir
	u := &updater{Request: request, dest: dest, scratch: scratch.Dir, sources: []string{location}}
	// The old release has a client of its own, so that it does not count as fetched.
	oldClient := &remote.Client{Policy: request.Client.Policy, TempDir: scratch.Dir}
	u.loader = open.Loader{Task: request.Task, Client: oldClient, Spool: scratch.Spool, Settings: request.Settings}
	if err := u.openOld(ctx); err != nil {
		return nil, err
	}
	defer u.old.Close()
	if err := u.checkOld(); err != nil {
		return nil, err
	}

	release, err := from(u, ctx, location)
	if err != nil {
		return nil, err
	}
	defer release.discard()
	return u.install(ctx, release)
}

// wantedID returns the package to update to, or "" if nothing names one.
func (u *updater) wantedID() string {
	if u.ID != "" {
		return u.ID
	}
	return u.old.Package.ID
}

// A target is the release that a way of updating is to make.
type target struct {
	// name is that of the source, for messages.
	name string
	pkg  formats.Package
	// download and addons name zip or dir targets.
	download string
	addons   []string
	// fullSize is the size of the whole package, if that is known.
	fullSize int64
	// sha256 is what the index says of the release's files; see [index.ContentsSHA256].
	sha256 string
	// recognized is set if the old files are known to be a release of the same mod.
	recognized bool
}
