package nexus

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// maxName is the most characters in a file's name, or in its version.
const maxName = 50

// A download is a zip of the release that has an entry of its own on the Files tab.
type download struct {
	zip *index.File
	// key names it in the journal.
	key string
	// wanted is the name or ID of the entry that the configuration asks for, or "".
	wanted string
	// name and category are for an entry that has to be made.
	name, category string
	// description, unless it is empty, takes the place of the entry's.
	description string
	// isDefault is set for the one that the page should offer first.
	isDefault bool

	// own is its entry, and chain is the one that has this version or is to get it.
	own, chain *chain
}

// chooseDownloads returns what the release has for the site.
func chooseDownloads(r *host.Release, config manifest.Nexus) ([]*download, error) {
	zip, err := chooseZip(r, config.Target)
	if err != nil {
		return nil, err
	}
	return []*download{{
		zip: zip, key: zip.Target, wanted: config.File, description: config.Description, category: categoryMain, isDefault: true,
		name: cmp.Or(spellName(config.File), spellName(r.Title), spellName(zip.Target), "Mod"),
	}}, nil
}

// chooseZip returns the file to upload. The site takes no bare archive of a game's.
func chooseZip(r *host.Release, target string) (*index.File, error) {
	var zips []*index.File
	var targets []string
	for i, f := range r.Files {
		if f.IsZip() && (target == "" || strings.EqualFold(f.Target, target)) {
			zips = append(zips, &r.Files[i])
			targets = append(targets, f.Target)
		}
	}
	const hint = `give an r3pk target zip = true, or add a target with format = "zip", and release again`
	switch {
	case len(zips) == 1:
		return zips[0], nil
	case len(zips) > 1:
		return nil, work.Misuse(fmt.Sprintf("choose one in [publish.nexus], as in target = %q", targets[0]), "several targets make a zip: %s", human.Some(targets, 5))
	case target != "":
		return nil, work.Misuse(hint, "the site takes a zip, and version %s has none from target %s", r.Version, target)
	}
	return nil, work.Misuse(hint, "the site takes a zip, and version %s has none", r.Version)
}

// findNamed returns the entry with a name, or nil. It prefers one that is in use.
func findNamed(files []modFile, name string) (found *modFile) {
	for i, f := range files {
		if strings.EqualFold(spellName(f.Name), name) && (found == nil || f.IsActive && !found.IsActive) {
			found = &files[i]
		}
	}
	return found
}

// chooseFile returns a download's own entry on the Files tab, or nil if it has none. A
// name in the configuration that matches none of the mod's entries is taken for a slip.
func (p *Publisher) chooseFile(files []modFile, d *download) (*modFile, error) {
	wanted := d.wanted
	matches := func(f modFile) bool {
		return wanted != "" && (f.ID == wanted || strings.EqualFold(f.Name, wanted) || strings.EqualFold(f.Name, spellName(wanted)))
	}
	files = slices.DeleteFunc(slices.Clone(files), func(f modFile) bool { return asideEnding.MatchString(f.Name) && !matches(f) })
	if len(files) == 0 {
		return nil, nil
	}
	matching := slices.DeleteFunc(slices.Clone(files), func(f modFile) bool { return wanted != "" && !matches(f) })
	active := slices.DeleteFunc(slices.Clone(matching), func(f modFile) bool { return !f.IsActive })
	switch {
	case len(matching) == 1:
		return &matching[0], nil
	case len(active) == 1:
		return &active[0], nil
	}
	var known []string
	for _, f := range files {
		known = append(known, fmt.Sprintf("%q (ID %s)", f.Name, f.ID))
	}
	const hint = "set file in [publish.nexus] to the name or ID of one"
	if len(matching) == 0 {
		return nil, work.Misuse(hint, "the mod has no file %q, but it has %s", wanted, human.Some(known, 10))
	}
	return nil, work.Misuse(hint, "the mod has several files: %s", human.Some(known, 10))
}

var notInName = regexp.MustCompile(`[^a-zA-Z0-9 _'().-]+`)

// spellName returns a name in the characters that the site allows. It may be empty.
func spellName(name string) string {
	name = notInName.ReplaceAllString(strings.ReplaceAll(name, "&", " and "), " ")
	name = strings.Join(strings.Fields(name), " ")
	return strings.TrimSpace(name[:min(len(name), maxName)])
}

var notInVersion = regexp.MustCompile(`[^a-zA-Z0-9.-]`)

func spellVersion(v string) (string, error) {
	if len(v) > maxName {
		return "", fmt.Errorf("the site takes %d characters in a version, and %s has more; release with a shorter one", maxName, v)
	}
	return notInVersion.ReplaceAllString(v, "."), nil
}
