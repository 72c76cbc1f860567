package nexus

// The versions of an entry on the Files tab form a chain. A mod manager offers its last
// link to everyone who has an earlier one, and compares neither versions nor categories.
// So a version that is no update for those players goes to an entry beside it, which
// later runs know by the words at the end of its name.

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/version"
)

// The categories of a version.
const (
	categoryMain     = "main"
	categoryOptional = "optional"
	categoryMisc     = "miscellaneous"
	categoryArchived = "archived"
	categoryRemoved  = "removed"
)

// A chain is an entry on the Files tab, with its versions from first to last.
type chain struct {
	// id is empty if the entry has yet to be made.
	id, name string
	versions []fileVersion
	// isAside is set for an entry that holds pre-releases or older versions.
	isAside bool
}

// readChain returns an entry's chain or, if file is nil, an empty one with a name.
func (p *Publisher) readChain(ctx context.Context, file *modFile, name string) (*chain, error) {
	if file == nil {
		return &chain{name: name}, nil
	}
	versions, err := p.api.listVersions(ctx, file.ID)
	versions = slices.DeleteFunc(versions, func(v fileVersion) bool { return v.Category == categoryRemoved })
	sorting.Stable(versions, func(a, b fileVersion) int {
		x, _ := strconv.ParseFloat(a.Position, 64) // without positions, the time decides
		y, _ := strconv.ParseFloat(b.Position, 64)
		return cmp.Or(cmp.Compare(x, y), strings.Compare(a.UploadedAt, b.UploadedAt))
	})
	return &chain{id: file.ID, name: cmp.Or(spellName(file.Name), name), versions: versions}, err
}

// has allows for a version that was typed on the site, with a v in front.
func (c *chain) has(v string) bool {
	return slices.ContainsFunc(c.versions, func(there fileVersion) bool { return strings.EqualFold(there.number(), v) })
}

func (v fileVersion) number() string { return version.FromTag(strings.TrimSpace(v.Version)) }

// beforeWord matches what parts a version's numbers from a word, as in "1.2 hotfix", or in
// 1.2.build5, which is how the site has 1.2+build5.
var beforeWord = regexp.MustCompile(`^([\d.]*\d)[. ]+([A-Za-z])`)

// readable returns a version from the site in a spelling that can be ordered.
func readable(v string) string {
	return strings.ReplaceAll(beforeWord.ReplaceAllString(v, "${1}_$2"), " ", ".")
}

func isPrerelease(v string) bool { return version.IsPrerelease(readable(v)) }

// isForPrereleases reports whether the chain is no main file's, and none of its players has
// a stable version, or will have.
func (c *chain) isForPrereleases() bool {
	isMainOrStable := func(v fileVersion) bool {
		return v.Category == categoryMain && !c.isAside || !isPrerelease(v.number())
	}
	return (c.isAside || len(c.versions) > 0) && !slices.ContainsFunc(c.versions, isMainOrStable)
}

// above returns a version in the chain that is higher than v, or "". An archived one
// is offered to nobody, and a pre-release does not hold back a stable version.
func (c *chain) above(v string) string {
	for _, there := range slices.Backward(c.versions) {
		counts := there.Category != categoryArchived && (isPrerelease(v) || !isPrerelease(there.number()))
		if counts && version.Compare(readable(there.number()), readable(v)) > 0 {
			return there.number()
		}
	}
	return ""
}

// takes reports whether v is an update for all who have a version from the chain.
func (c *chain) takes(v string) bool {
	return c.above(v) == "" && (!isPrerelease(v) || c.isForPrereleases())
}

// category returns the one that the author has given the entry, or "". A stable version
// does not take it from a pre-release.
func (c *chain) category(v string) string {
	for _, there := range slices.Backward(c.versions) {
		counts := isPrerelease(v) || !isPrerelease(there.number())
		if counts && slices.Contains([]string{categoryMain, categoryOptional, categoryMisc}, there.Category) {
			return there.Category
		}
	}
	return ""
}

var (
	asideEnding = regexp.MustCompile(`(?i) \((pre-release|older)( [^()]*)?\)$`)
	series      = regexp.MustCompile(`^\d+(\.\d+)?`)
)

// asideNames returns the names of the entries that may take a version in place of the
// one called name, the most widely shared first.
func asideNames(name, v string) []string {
	// The last name leaves room for some of the entry's own.
	short := v[max(0, len(v)-20):]
	endings := []string{"older " + series.FindString(short) + ".x", "older " + short}
	if isPrerelease(v) {
		endings = []string{"pre-release", "pre-release " + short}
	}
	var names []string
	for _, ending := range endings {
		ending = " (" + ending + ")"
		names = append(names, strings.TrimSpace(name[:min(len(name), maxName-len(ending))])+ending)
	}
	return names
}

// place finds the chain that has a download's version, or else the one that is to get it.
func (p *Publisher) place(ctx context.Context, d *download) error {
	files, err := p.api.listFiles(ctx, p.modID)
	if err != nil {
		return err
	}
	p.files = files
	file, err := p.chooseFile(files, d)
	if err != nil {
		return err
	}
	d.own, err = p.readChain(ctx, file, d.name)
	if err != nil {
		return err
	}
	d.chain = d.own
	if d.own.has(p.version) || d.own.takes(p.version) {
		return nil
	}
	for _, name := range asideNames(d.own.name, p.version) {
		d.chain, err = p.readChain(ctx, findNamed(files, name), name)
		if err != nil {
			return err
		}
		d.chain.isAside = true
		if d.chain.has(p.version) || d.chain.takes(p.version) {
			return nil
		}
	}
	return fmt.Errorf("the file %q has a version that %s must not replace; rename that file on the site", d.chain.name, p.version)
}

// explainPlace says why a version does not go to the download's own entry.
func (p *Publisher) explainPlace(d *download) {
	switch {
	case !d.chain.isAside || d.chain.has(p.version):
	case isPrerelease(p.version):
		p.Release.Note("own-entry", "%s is a pre-release, so on Nexus Mods it goes to the optional file %q, and is not offered to players of the main one", p.version, d.chain.name)
	default:
		p.Release.Warn("below-newest", "%q on Nexus Mods has version %s, so %s goes to the optional file %q, and is not offered to its players as an update",
			d.own.name, d.own.above(p.version), p.version, d.chain.name)
	}
}

// describe returns the request for the new version. Only a main file's own chain sets
// the page's version and its default download.
func (p *Publisher) describe(d *download, uploadID, description string) newVersion {
	request := newVersion{UploadID: uploadID, Name: d.chain.name, Version: p.version, Description: description}
	request.Category = cmp.Or(d.chain.category(p.version), d.category)
	if d.chain.isAside {
		request.Category = cmp.Or(d.chain.category(p.version), categoryOptional)
	}
	leads := d.isDefault && !d.chain.isAside && request.Category == categoryMain
	request.UpdateModVersion = leads
	// The site leaves the mark on the old version unless the new one claims it.
	wasPrimary := slices.ContainsFunc(d.chain.versions, func(v fileVersion) bool { return v.IsPrimary })
	request.IsPrimary = leads || wasPrimary && !d.chain.isAside
	return request
}
