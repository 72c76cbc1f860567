// Package publish uploads a version from the release folder to the project's hosts.
//
// The release's files are checked, and every host is asked whether it would take
// them, before anything is uploaded. So a mistake leaves no host ahead of another.
package publish

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/publish/nexus"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/manifest"
)

// StateFolder is in the project's folder, and holds what hosts do not tell of a release. It
// is not in the cache, which may be emptied at any time.
const StateFolder = ".r3build-published"

// A Request says what to publish, and where.
type Request struct {
	work.Task
	Config *manifest.Config
	// Version is by default the highest whose files are in the release folder.
	Version string
	// To names hosts. By default they are those of the configuration.
	To        []string
	NotesFile string

	DryRun, Draft, ResendNotes bool
	// AllowUncompressed publishes an archive that was made without its compression library.
	AllowUncompressed bool
	Key               *sign.SecretKey
	Unsigned, NewKey  bool

	GitHub github.Settings
	Nexus  nexus.Settings
	Policy retry.Policy
}

// A Result tells of the hosts that have the release or, after a dry run, would have.
type Result struct {
	Version string
	// NotesFrom names the file that the notes came from, if any.
	NotesFrom string
	Hosts     []Outcome
}

// An Outcome is one host's.
type Outcome struct {
	Host, Title string
	host.Outcome
}

// Publish carries out a request. If one host fails during the uploads, it goes on to
// the others, and returns their outcomes along with the error.
func Publish(ctx context.Context, request Request) (*Result, error) {
	request.Policy.Notify = request.NoteWait
	scratch, err := work.NewScratch(request.tempParent())
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	local, err := openLocal(ctx, &request, scratch)
	if err != nil {
		return nil, err
	}
	defer local.close()
	if err := local.checkCompressed(&request); err != nil {
		return nil, err
	}
	destinations, err := chooseHosts(ctx, &request, local)
	if err != nil {
		return nil, err
	}
	result := &Result{Version: local.Version}
	result.NotesFrom, err = local.findNotes(ctx, &request)
	if err != nil {
		return nil, err
	}
	if !request.DryRun {
		lock, err := request.lock()
		if err != nil {
			return nil, err
		}
		defer lock.Close()
	}
	var planned []Outcome
	for _, d := range destinations {
		outcome, err := d.Prepare(ctx)
		if err != nil {
			return nil, d.blame(err)
		}
		planned = append(planned, Outcome{d.name, d.title, *outcome})
	}
	if request.DryRun {
		result.Hosts = planned
		return result, nil
	}
	var failures []error
	for _, d := range destinations {
		outcome, err := d.Publish(ctx)
		switch {
		case ctx.Err() != nil:
			return result, ctx.Err()
		case err != nil:
			failures = append(failures, d.blame(err))
		default:
			result.Hosts = append(result.Hosts, Outcome{d.name, d.title, *outcome})
		}
	}
	return result, errors.Join(failures...)
}

// tempParent is on the project's disk, since the zip of a folder can be large.
func (r *Request) tempParent() string {
	if r.DryRun {
		return os.TempDir()
	}
	return r.stateDir()
}

func (r *Request) stateDir() string { return filepath.Join(r.Config.Dir(), StateFolder) }

// lock keeps a second run in this project from making the same release at once.
func (r *Request) lock() (*flock.Flock, error) {
	ignore := filepath.Join(r.stateDir(), ".gitignore")
	if !filestat.Exists(ignore) {
		if err := safefile.WriteBytes(ignore, safefile.Quick, []byte("*\n")); err != nil {
			return nil, err
		}
	}
	lock := flock.New(filepath.Join(r.stateDir(), "lock"), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		err = fmt.Errorf("another r3build is publishing %s; wait for it to end", r.Config.Dir())
	}
	return lock, err
}
