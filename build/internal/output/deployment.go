package output

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// A Deployment delivers one target's artifacts to its deploy folder.
type Deployment struct {
	// Folder is the deploy folder.
	Folder string
	// Prefix is its path in the mirror, with a final slash unless it is empty.
	Prefix string

	config      *manifest.Config
	target      string
	task        work.Task
	destination *destination
	buffer      DoubleBuffer
	// archive is the path of the deployed archive, if that keeps a spare.
	archive string
	// saidEdits holds the last warnings about a launcher's changes.
	saidEdits []string
	// saidAssumed is set once the user knows that the game is only assumed to run.
	saidAssumed bool
}

// NewDeployment takes one of the folders that the destinations were made with.
func (d *Destinations) NewDeployment(target string, task work.Task, folder string) *Deployment {
	destination, prefix := d.locate(newPlace(d.config, folder))
	return &Deployment{Folder: folder, Prefix: prefix, config: d.config, target: target, task: task, destination: destination}
}

// SharesWith reports whether two deployments could deliver to the same path.
func (d *Deployment) SharesWith(other *Deployment) bool { return d.destination == other.destination }

// Deliver makes the deploy folder hold an artifact. A held file is no error, and
// is listed in the changes. AlsoWantedBy is as in [mirror.Delivery].
func (d *Deployment) Deliver(ctx context.Context, a *Artifact, check mirror.Check, alsoWantedBy func(path string) string) (mirror.Changes, error) {
	if err := d.destination.open(ctx, d.task); err != nil {
		return mirror.Changes{}, err
	}
	if !filestat.Exists(new(filestat.Speller).Absolute(d.Folder)) {
		d.task.Note("deploy-folder-created", "creating the deploy folder %s", d.Folder)
	}
	name := a.Inputs.Name
	delivery := mirror.Delivery{
		Target: d.target, Folder: strings.TrimSuffix(d.Prefix, "/"), Check: check, AlsoWantedBy: alsoWantedBy, Jobs: d.task.Jobs,
		Series: mirror.Series{Prefix: name.BeforeVersion, Suffix: name.AfterVersion},
	}
	if a.IsFolder() {
		delivery.Items = mirror.Files(d.Prefix, a.Inputs.Files)
		if err := d.keepLaunchersEdits(ctx, delivery.Items); err != nil {
			return mirror.Changes{}, err
		}
	} else {
		delivery.Items = []mirror.Item{d.copyOf(a.archive, d.Prefix+path.Base(name.Path))}
	}
	changes, err := d.destination.Sync(ctx, delivery)
	warnOf(d.task, changes)
	d.warnIfAssumed(changes)
	if len(changes.Restored) > 0 {
		d.task.Report(diag.Notef("put-back", "no longer in the mod, so the file that was there before is back: %s", human.Some(changes.Restored, 5)).
			WithFix("if that is an old copy of your own, delete it"))
	}
	d.archive = ""
	if err == nil && len(changes.Held) == 0 && !a.IsFolder() && a.archive.buffered {
		d.buffer.front = a.archive.image
		d.archive = filepath.Join(d.Folder, path.Base(name.Path))
	}
	return changes, err
}

// warnIfAssumed is for archives that wait for a game which may not be running.
func (d *Deployment) warnIfAssumed(changes mirror.Changes) {
	plugin := d.destination.plugin
	if plugin == nil || !plugin.IsAssumed() {
		d.saidAssumed = false
		return
	}
	if len(changes.HandedOver) > 0 && !d.saidAssumed {
		d.saidAssumed = true
		d.task.Report(diag.Warningf("game-not-seen", "a program keeps %s open, and is taken to be the game, so the new version waits in %s for %s",
			human.Some(changes.HandedOver, 5), plugin.InboxFolder(), plugin.Name).
			WithFix("if the game is not running, close that program and deploy again, or the game starts with the old version"))
	}
}

// copyOf returns the item that copies an archive, and checks that it did not change.
func (d *Deployment) copyOf(archive *archiveFile, path string) mirror.Item {
	item := wholeItem(path, archive.image, d.task.Jobs)
	if archive.buffered {
		item.Recycle = d.buffer.recycle
	} else {
		d.buffer.Close()
	}
	item.Stage = func(ctx context.Context, dir, dest string) (staged *safefile.File, _ error) {
		err := archive.read(func(f *os.File) (err error) {
			staged, err = d.buffer.stage(ctx, archive.image.CopiedFrom(f), dir, dest, d.task.Jobs)
			return err
		})
		if err != nil && staged != nil {
			staged.Discard()
		}
		return staged, err
	}
	return item
}

// prepare makes the deployed archive's spare the same as that of the output.
func (d *Deployment) prepare(ctx context.Context, spare *archiveFile) {
	if d.archive == "" || d.buffer.spare != nil && d.buffer.spare.image.ID == spare.image.ID {
		return
	}
	dest := new(filestat.Speller).Absolute(d.archive)
	err := spare.read(func(f *os.File) error {
		return d.buffer.prepare(ctx, spare.image.CopiedFrom(f), filepath.Dir(dest), dest, d.task.Jobs)
	})
	if err != nil {
		d.buffer.Close()
	}
}

// Close removes the spare.
func (d *Deployment) Close() { d.buffer.Close() }

// Delivered lists the files that earlier runs deployed for the target.
func (d *Deployment) Delivered() ([]string, error) { return d.destination.Claimed(d.target) }
