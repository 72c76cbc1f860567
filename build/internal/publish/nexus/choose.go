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
	// choice is the name of its variant or add-on, in lower case, or "".
	choice string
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

// setting returns the key of the configuration that names the download's entry.
func (d *download) setting() string {
	if d.choice == "" {
		return "file"
	}
	return "files." + d.choice
}

// chooseDownloads returns what the release has for the site. The default is last, so that
// it ends up as the page's, whichever had that mark before.
func chooseDownloads(r *host.Release, config manifest.Nexus) (downloads []*download, _ error) {
	zips, err := chooseZips(r, config.Target)
	if err != nil {
		return nil, err
	}
	var last []*download
	for _, zip := range zips {
		d := newDownload(r, config, zip)
		if d.isDefault {
			last = append(last, d)
		} else {
			downloads = append(downloads, d)
		}
	}
	return append(downloads, last...), nil
}

func newDownload(r *host.Release, config manifest.Nexus, zip *index.File) *download {
	d := &download{zip: zip, category: categoryMain, isDefault: true}
	title := r.Title
	if c := zip.Choice; c != nil {
		d.choice = strings.ToLower(c.Name)
		d.wanted, d.description = config.Files[d.choice], c.Description
		d.isDefault = c.Kind == manifest.Variant && c.Default
		title = c.Title
		if c.Kind == manifest.AddOn {
			d.category = categoryOptional
		}
	}
	// The default variant goes on with the entry that the mod had before it had any.
	if d.isDefault {
		d.wanted, d.description = cmp.Or(d.wanted, config.File), cmp.Or(d.description, config.Description)
	}
	d.name = cmp.Or(spellName(d.wanted), spellName(title), spellName(d.choice), spellName(zip.Target), "Mod")
	return d
}

// chooseZips returns one target's zip, or those of its choices. The site takes no bare
// archive of a game's.
func chooseZips(r *host.Release, target string) (zips []*index.File, _ error) {
	var targets []string
	for i, f := range r.Files {
		base := f.Target
		if f.Choice != nil {
			base = f.Choice.Of
		}
		if !f.IsZip() || target != "" && !strings.EqualFold(base, target) {
			continue
		}
		zips = append(zips, &r.Files[i])
		if !slices.Contains(targets, base) {
			targets = append(targets, base)
		}
	}
	const hint = `give an r3pk target zip = true, or add a target with format = "zip", and release again`
	switch {
	case len(targets) == 1:
		return zips, nil
	case len(targets) > 1:
		return nil, work.Misuse(fmt.Sprintf("choose one in [publish.nexus], as in target = %q", targets[0]), "several targets make a zip: %s", human.Some(targets, 5))
	case target != "":
		return nil, work.Misuse(hint, "the site takes a zip, and version %s has none from target %s", r.Version, target)
	}
	return nil, work.Misuse(hint, "the site takes a zip, and version %s has none", r.Version)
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
