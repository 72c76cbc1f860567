package mirror

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// survey finds what must be written and what must leave. It changes no file.
func (p *pass) survey() error {
	var recorded []recordedItem
	var unsure []*Item
	for i := range p.Items {
		item := &p.Items[i]
		c := p.record.find(item.Path)
		if c == nil || p.isRespelled(c, item) {
			unsure = append(unsure, item)
			continue
		}
		c.wantedIn = p.generation
		if c.describes(item) && c.Stamp != 0 && !p.wasHeld(c) && (c.Target == p.Target || p.alsoWantedBy(item.Path) != "") {
			recorded = append(recorded, recordedItem{item, c})
		} else {
			unsure = append(unsure, item)
		}
	}
	p.findLeaving()
	touched, taken, err := p.findTouched(recorded)
	if err != nil {
		return err
	}
	if err := p.examineAll(append(unsure, touched...)); err != nil {
		return err
	}
	// A pass that changes anything is reported, so it must leave the delivery whole.
	if len(p.writes)+len(p.leaving) == 0 {
		return nil
	}
	return p.examineAll(taken)
}

// wasHeld reports whether a file was found to be out of date, whatever its claim says,
// and could not be replaced.
func (p *pass) wasHeld(c *claim) bool {
	held := p.held[p.Target]
	if len(held) == 0 {
		return false
	}
	_, found := slices.BinarySearch(held, p.Disk(c.Path))
	return found
}

// A recordedItem is one that the record says is in place.
type recordedItem struct {
	item  *Item
	claim *claim
}

// isRespelled reports whether the mod has changed the case of a file's name. The
// file then leaves and comes again, so that the new spelling shows.
func (p *pass) isRespelled(c *claim, item *Item) bool {
	return c.name() != item.Path && p.alsoWantedBy(item.Path) == ""
}

func (p *pass) findLeaving() {
	for _, c := range p.record.claims {
		if c.wantedIn == p.generation || c.isFolder() || c.Target != p.Target && p.isTarget(c.Target) {
			continue
		}
		if heir := p.alsoWantedBy(c.Path); heir != "" {
			inherited := *c
			inherited.Target = heir
			p.settled = append(p.settled, &inherited)
		} else {
			p.leaving = append(p.leaving, c)
		}
	}
	slices.SortFunc(p.leaving, func(a, b *claim) int { return strings.Compare(a.Path, b.Path) })
}

// findTouched returns the items whose files no longer have their recorded stamps.
// Those that have gone, and that the check lets stay away, are returned apart.
func (p *pass) findTouched(recorded []recordedItem) (touched, taken []*Item, _ error) {
	if p.Check == CheckNone {
		return nil, nil, nil
	}
	var folders [][]recordedItem
	numbers := make(map[string]int)
	for _, r := range recorded {
		dir, _ := path.Split(r.claim.Path)
		n, known := numbers[dir]
		if !known {
			n = len(folders)
			numbers[dir] = n
			folders = append(folders, nil)
		}
		folders[n] = append(folders[n], r)
	}
	touchedIn := make([][]*Item, len(folders))
	takenIn := make([][]*Item, len(folders))
	err := parallel.Do(p.ctx, p.Jobs, len(folders), func(n int) error {
		touchedIn[n], takenIn[n] = p.checkStamps(folders[n])
		return nil
	})
	return slices.Concat(touchedIn...), slices.Concat(takenIn...), err
}

// checkStamps is findTouched for the items of one folder.
func (p *pass) checkStamps(folder []recordedItem) (touched, taken []*Item) {
	names := make([]string, len(folder))
	for i, r := range folder {
		_, names[i] = path.Split(r.claim.Path)
	}
	for i, stamp := range filestat.StatAll(p.Disk(path.Dir(folder[0].claim.Path)), names) {
		switch {
		case stamp == filestat.Stamp{} && (p.Check == CheckPresent || slices.Contains(p.MayBeTaken, p.Disk(folder[i].claim.Path))):
			taken = append(taken, folder[i].item)
		case stamp.Sum() != folder[i].claim.Stamp:
			touched = append(touched, folder[i].item)
		}
	}
	return touched, taken
}

// A finding is what examine makes of an item.
type finding struct {
	missing, held, isTakenOver bool
	// reloadable is set for a held file that a hot-reloader can replace.
	reloadable bool
	// update is the claim to record for a file that is in place, if there is one.
	update *claim
}

func (p *pass) examineAll(items []*Item) error {
	slices.SortFunc(items, func(a, b *Item) int { return strings.Compare(a.Path, b.Path) })
	candidates := make([]*write, len(items))
	for i, item := range items {
		candidates[i] = &write{Item: item, path: p.locate(item)}
	}
	findings := make([]finding, len(items))
	err := parallel.Do(p.ctx, p.Jobs, len(items), func(i int) (err error) {
		findings[i], err = p.examine(candidates[i])
		return err
	})
	if err != nil {
		return err
	}
	for i, f := range findings {
		switch {
		case f.reloadable:
			p.handovers = append(p.handovers, candidates[i])
		case f.held:
			p.changes.Held = append(p.changes.Held, p.Disk(candidates[i].path))
		case f.missing:
			p.writes = append(p.writes, candidates[i])
		case f.update != nil:
			p.settled = append(p.settled, f.update)
		}
		if f.isTakenOver {
			p.changes.TakenOver = append(p.changes.TakenOver, p.Disk(candidates[i].path))
		}
	}
	return nil
}

// examine looks closely at what is where an item goes.
func (p *pass) examine(w *write) (finding, error) {
	disk, c := p.Disk(w.path), p.record.find(w.path)
	stamp, err := filestat.Stat(disk)
	exists := err == nil
	refusal := p.checker.Write(disk)
	if !exists || !p.hasContent(w, c, stamp) || c != nil && c.wantedIn != p.generation {
		// Asking about the game waits out a scanner, and so comes first.
		reloadable := exists && p.needsHandover(w.path)
		return finding{missing: true, held: exists && filestat.InUse(disk), reloadable: reloadable}, refusal
	}
	switch {
	case refusal == nil && !filestat.IsLink(disk) && (c != nil || p.mayAdopt(w.path)):
		return finding{update: p.newClaim(w).confirmed(stamp), isTakenOver: c == nil && !p.Private}, nil
	case c != nil:
		return finding{update: withdrawal(c.Path)}, nil
	}
	// Someone else's file is just what we want, and it stays theirs.
	return finding{update: p.borrow(w.path)}, nil
}

// hasContent reports whether the file with the given stamp is the item.
func (p *pass) hasContent(w *write, c *claim, stamp filestat.Stamp) bool {
	switch {
	case stamp.Kind != filestat.Regular || stamp.Size != w.Size:
		return false
	case c != nil && c.describes(w.Item) && c.Stamp == stamp.Sum():
		return true
	case w.Opaque && c != nil && c.describes(w.Item) && c.wasWrittenAs(stamp) && p.inboxFor(w.path) != "":
		return true
	case w.Opaque || w.Executable && !stamp.Executable:
		return false
	case stamp.Executable && !w.Executable && (c != nil || p.Private):
		return false
	}
	return hasHash(p.ctx, p.Disk(w.path), w.Hash)
}

// mayAdopt reports whether a file with no claim may be taken for ours when it has
// the right bytes. One that is behind a link is in someone else's folder.
func (p *pass) mayAdopt(file string) bool {
	isHandCopy := p.HasNoStock != nil && p.HasNoStock(p.Disk(file)) && p.takesOver()
	if !p.Private && !isHandCopy || p.checkNeighbours(file) != nil {
		return false
	}
	for dir := path.Dir(file); !filestat.IsLink(p.Disk(dir)); dir = path.Dir(dir) {
		if dir == "." {
			return true
		}
	}
	return false
}
