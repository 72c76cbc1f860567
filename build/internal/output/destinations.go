package output

// A path has one owner, so it must be in one record. Deploy folders that lie inside
// each other, such as the game's folder and its Data, therefore share the mirror of
// the outermost. A file can then move between their targets and stay deployed.

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/output/reload"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// deployRecords, in the project, lists what was put in each destination. It is
// outside the cache because it cannot be made again.
const deployRecords = ".r3build-deployed"

// Destinations are the places that a project deploys to, or once did.
type Destinations struct {
	config *manifest.Config
	guard  *guard.Guard
	// places holds those that are configured, and then those that only have a record.
	places  []place
	mirrors map[string]*destination // by record
}

// A place is one deploy folder.
type place struct {
	path, resolved string
	label, record  string
}

// A destination is the mirror of an outermost place.
type destination struct {
	*mirror.Mirror
	// inner maps the records of the places inside it to their prefixes, until they
	// have been absorbed.
	inner map[string]string
	// plugin is nil if the game has no reloader.
	plugin *reload.Plugin
	// elsewhere holds the records whose files may have come here, until that has been looked into.
	elsewhere []mirror.Elsewhere
}

func recordsFolder(config *manifest.Config) string {
	return filepath.Join(config.Dir(), deployRecords, configFolder(config))
}

func newPlace(config *manifest.Config, folder string) place {
	p := place{path: folder, resolved: filestat.Resolve(folder)}
	// A folder inside the project keeps its record when the project moves.
	p.label = p.resolved
	if project := filestat.Resolve(config.Dir()); names.Within(p.resolved, project) {
		p.label, _ = filepath.Rel(project, p.resolved)
	}
	p.record = recordFor(recordsFolder(config), p.label)
	return p
}

// recordedPlaces returns every place on this computer that the project has a record of.
func recordedPlaces(config *manifest.Config) (places []place) {
	for _, record := range listRecords(recordsFolder(config)) {
		label := mirror.ReadHeading(record).Destination
		folder := fromLabel(config.Dir(), label)
		switch {
		case label == "":
		case !isOfAnotherComputer(record):
			places = append(places, place{folder, filestat.Resolve(folder), label, record})
		case filestat.Exists(folder):
			// It may be this computer under a new name, which the files will show.
			places = append(places, newPlace(config, folder))
		}
	}
	return places
}

// WasDeployedTo reports whether the project has a record that covers a folder.
func WasDeployedTo(config *manifest.Config, folder string) bool {
	return slices.ContainsFunc(recordedPlaces(config), func(p place) bool { return names.Within(filestat.Resolve(folder), p.resolved) })
}

// NewDestinations takes all the deploy folders that are configured, spelled as they
// are on the disk. It writes nothing.
func NewDestinations(config *manifest.Config, g *guard.Guard, folders []string) *Destinations {
	d := &Destinations{config: config, guard: g, mirrors: make(map[string]*destination)}
	for _, folder := range folders {
		d.places = append(d.places, newPlace(config, folder))
	}
	d.places = append(d.places, recordedPlaces(config)...)
	for _, p := range d.places {
		if outer, prefix := d.locate(p); outer.Record != p.record {
			outer.inner[p.record] = prefix
		}
	}
	d.findElsewhere(d.places[:len(folders)])
	return d
}

// findElsewhere tells each mirror of the records whose files may have come to it: those of
// other computers and, for a folder that is configured, those of folders that no longer are.
func (d *Destinations) findElsewhere(configured []place) {
	isInUse := make(map[*destination]bool)
	for _, p := range configured {
		m, _ := d.locate(p)
		isInUse[m] = true
	}
	for _, record := range listRecords(recordsFolder(d.config)) {
		other, isForeign := d.mirrors[record], isOfAnotherComputer(record)
		for _, m := range d.mirrors {
			switch {
			case isForeign:
				m.elsewhere = append(m.elsewhere, mirror.Elsewhere{Record: record})
			case isInUse[m] && other != nil && !isInUse[other]:
				m.elsewhere = append(m.elsewhere, mirror.Elsewhere{Record: record, Root: other.Root})
			}
		}
	}
}

// locate returns the mirror that a place is in, and its path there with a final
// slash, or "" if it is the root.
func (d *Destinations) locate(p place) (_ *destination, prefix string) {
	// Links can put two folders inside each other, so the steps are limited.
	for range d.places {
		at := slices.IndexFunc(d.places, func(outer place) bool { return p.pathIn(outer) != "" })
		if at < 0 {
			break
		}
		prefix = p.pathIn(d.places[at]) + "/" + prefix
		p = d.places[at]
	}
	p = d.places[slices.IndexFunc(d.places, func(same place) bool { return same.resolved == p.resolved })]
	if d.mirrors[p.record] == nil {
		m := mirror.New(mirror.Config{
			Root: p.path, Record: p.record, Label: p.label, Computer: p.computer(), Guard: d.guard,
			IsTarget: isTargetOf(d.config), HasNoStock: noStockIn(d.config.Game, p.path),
			Neighbours: func() []mirror.Neighbour { return d.neighbours(p.record) },
		})
		plugin := reload.For(d.config.Game, p.path)
		if plugin != nil {
			m.Reloader = plugin
		}
		d.mirrors[p.record] = &destination{Mirror: m, inner: make(map[string]string), plugin: plugin}
	}
	return d.mirrors[p.record], prefix
}

// computer is empty for a folder in the project, which goes where the project goes.
func (p place) computer() string {
	if !filepath.IsAbs(p.label) {
		return ""
	}
	return thisComputer()
}

// noStockIn returns the test for the paths around a deploy folder that only mods use, or nil.
func noStockIn(gameName, folder string) func(disk string) bool {
	g := games.Named(gameName)
	if g == nil {
		return nil
	}
	folders := sync.OnceValue(func() []string { return g.FoldersOfMods(folder) })
	return func(disk string) bool {
		return slices.ContainsFunc(folders(), func(mods string) bool { return names.Within(names.Fold(disk), names.Fold(mods)) })
	}
}

// pathIn returns the place's path inside another, or "" if it is not inside.
func (p place) pathIn(outer place) string {
	for _, pair := range [][2]string{{p.resolved, outer.resolved}, {p.path, outer.path}} {
		if p.resolved == outer.resolved || !names.Within(pair[0], pair[1]) {
			continue
		}
		relative, _ := filepath.Rel(pair[1], pair[0])
		relative = filepath.ToSlash(relative)
		if names.CheckPath(relative) == nil {
			return relative
		}
	}
	return ""
}

// neighbours are the other configurations in the project's folder.
func (d *Destinations) neighbours(own string) (neighbours []mirror.Neighbour) {
	top := filepath.Join(d.config.Dir(), deployRecords)
	for _, record := range otherRecords(top, own) {
		name := manifest.FileName
		if dir := filepath.Dir(record); dir != top {
			name = filepath.Base(dir)
		}
		if project := new(filestat.Speller).Absolute(filepath.Join(d.config.Dir(), name)); filestat.Exists(project) {
			neighbours = append(neighbours, mirror.Neighbour{Project: project, Record: record})
		}
	}
	return neighbours
}

// open is called before the mirror is used, with the project locked.
func (d *destination) open(ctx context.Context, task work.Task) error {
	for _, record := range slices.Sorted(maps.Keys(d.inner)) {
		if err := d.Absorb(record, d.inner[record]); err != nil {
			return err
		}
		delete(d.inner, record)
	}
	for ; len(d.elsewhere) > 0; d.elsewhere = d.elsewhere[1:] {
		from := d.elsewhere[0]
		found, err := d.Follow(ctx, from)
		if err != nil {
			return err
		}
		if found > 0 {
			task.Note("deployment-moved", "found in %s, and still looked after: %s that r3build had deployed to %s",
				d.Root, human.Count(found, "file"), cmp.Or(from.Root, "another computer"))
		}
	}
	return nil
}

// Clear takes the mod out of every place, and puts the backups back.
func (d *Destinations) Clear(ctx context.Context, task work.Task) (all mirror.Changes, _ error) {
	records := slices.Sorted(maps.Keys(d.mirrors))
	for _, record := range records {
		if err := d.mirrors[record].open(ctx, task); err != nil {
			return all, err
		}
	}
	for _, record := range records {
		m := d.mirrors[record]
		if !filestat.Exists(record) {
			continue
		}
		if _, err := filestat.Stat(m.Root); err != nil {
			task.Report(diag.Warningf("deploy-folder-missing", "the mod was deployed to %s, which cannot be found", m.Root).
				WithFix("if it is on a disk that is not connected, connect it and run this again"))
			continue
		}
		// A loader's folder of mods has no files of its own.
		wasOneMod := len(game.FilesIn(m.Root)) > 0
		if err := giveUpLaunchersEdits(d.config, task, m.Mirror); err != nil {
			return all, err
		}
		removeSpares(m.Mirror)
		if err := clearMirror(ctx, task, m.Mirror, &all); err != nil {
			return all, err
		}
		// The mod's own folder goes with it.
		if g := games.Named(d.config.Game); g != nil && wasOneMod && g.HoldsModFolders(filepath.Dir(m.Root)) {
			safefile.RemoveEmptyFolder(m.Root)
		}
	}
	sayPutBack(task, all)
	removeIfEmpty(filepath.Join(d.config.Dir(), deployRecords))
	return all, heldError(all.Held)
}
