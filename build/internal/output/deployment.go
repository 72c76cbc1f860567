package output

import (
	"cmp"
	"context"
	"path"
	"strings"

	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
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
	// saidEdits holds the last warnings about a launcher's changes.
	saidEdits []string
	// saidAssumed is set once the user knows that the game is only assumed to run.
	saidAssumed bool
	// unchecked lists the files that were written since the others were last looked at. If a
	// hot-reloader has taken one, that look must not hand it over a second time.
	unchecked []string
	// copies holds the deployed archives, by their paths in the mirror.
	copies map[string]*archiveCopy
}

// An archiveCopy is an archive in a deploy folder.
type archiveCopy struct {
	archive *archiveFile
	item    mirror.Item
	buffer  DoubleBuffer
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
		Series: mirror.Series{Prefix: name.BeforeVersion, Suffix: name.AfterVersion}, MayBeTaken: d.unchecked,
	}
	earlier := d.copies
	d.copies = make(map[string]*archiveCopy)
	delivery.Items = d.items(a, earlier)
	for path, c := range earlier {
		if d.copies[path] == nil {
			c.buffer.Close()
		}
	}
	if a.IsFolder() {
		if err := d.keepLaunchersEdits(ctx, delivery.Items); err != nil {
			return mirror.Changes{}, err
		}
	}
	changes, err := d.destination.Sync(ctx, delivery)
	d.unchecked = append(d.unchecked, changes.Written...)
	if check != mirror.CheckNone {
		d.unchecked = nil
	}
	warnOf(d.task, changes)
	d.warnIfAssumed(changes)
	sayPutBack(d.task, changes)
	for _, c := range d.copies {
		if _, isInPlace := d.destination.Prove(c.item); isInPlace {
			c.buffer.front = front{c.item.Hash, c.archive.image.Spans}
		}
	}
	return changes, err
}

// sayPutBack names the backups that came back, since one may be a copy of the mod.
func sayPutBack(task work.Task, changes mirror.Changes) {
	if len(changes.Restored) > 0 {
		task.Report(diag.Notef("put-back", "the mod's file has left, so the file that was there before is back: %s", human.Some(changes.Restored, 5)).
			WithFix("if that is an old copy of your own, delete it"))
	}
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

// items returns what an artifact puts in the mirror. Its archives get copies, which take
// over the spares of the earlier ones.
func (d *Deployment) items(a *Artifact, earlier map[string]*archiveCopy) []mirror.Item {
	copyOf := func(archive *archiveFile, path string) *archiveCopy {
		c := cmp.Or(earlier[path], new(archiveCopy))
		c.archive, c.item = archive, c.buffer.item(path, archive, d.task.Jobs)
		d.copies[path] = c
		return c
	}
	if !a.IsFolder() {
		return []mirror.Item{copyOf(a.archive, d.Prefix+path.Base(a.Inputs.Name.Path)).item}
	}
	items := mirror.Files(d.Prefix, a.Inputs.Files)
	for _, inner := range a.inner {
		if inner.IsFolder() || !inner.archive.buffered {
			continue
		}
		for i, item := range items {
			if item.File != nil && item.File.Disk == inner.Path {
				c := copyOf(inner.archive, item.Path)
				c.item.Hash, c.item.Opaque = item.Hash, inner.StandsIn()
				items[i] = c.item
			}
		}
	}
	return items
}

// Prepare brings the deployed archives' spares up to date ahead of the next save.
func (d *Deployment) Prepare(ctx context.Context) {
	folder := new(filestat.Speller).Absolute(d.Folder)
	if !filestat.Exists(folder) {
		return
	}
	for path, c := range d.copies {
		if _, isClaimed, _ := d.destination.Claim(path); !isClaimed {
			c.buffer.Close() // another run has taken the mod out
			continue
		}
		c.buffer.prepare(ctx, c.archive, folder, d.destination.Disk(path), d.task.Jobs)
	}
}

// Close removes the spares.
func (d *Deployment) Close() {
	for _, c := range d.copies {
		c.buffer.Close()
	}
}

// Delivered lists the files that earlier runs deployed for the target.
func (d *Deployment) Delivered() ([]string, error) { return d.destination.Claimed(d.target) }
