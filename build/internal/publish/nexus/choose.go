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
	"github.com/r3build/r3build/internal/text/version"
)

// maxName is the most characters in a file's name, or in its version.
const maxName = 50

// chooseZip returns the file to upload. The site takes no bare archive of a game's.
func chooseZip(r *host.Release, target string) (*index.File, error) {
	var zips []*index.File
	var targets []string
	for i, f := range r.Files {
		if (f.Format == "zip" || f.Zipped) && (target == "" || strings.EqualFold(f.Target, target)) {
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

// chooseFile returns the entry on the Files tab that the configuration means, or nil
// if the mod has none. A name that matches none of its entries is taken for a slip.
func chooseFile(files []modFile, wanted string) (*modFile, error) {
	if len(files) == 0 {
		return nil, nil
	}
	matching := slices.DeleteFunc(slices.Clone(files), func(f modFile) bool {
		return wanted != "" && f.ID != wanted && !strings.EqualFold(f.Name, wanted) && f.Name != spellName(wanted)
	})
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

// sameVersion allows for a version that was typed on the site, with a v in front.
func sameVersion(theirs, ours string) bool { return strings.EqualFold(version.FromTag(theirs), ours) }

// describe returns the request for the new version. A pre-release is an optional
// file, and only the highest stable version of a main file is the page's version.
func (p *Publisher) describe(uploadID string) newVersion {
	request := newVersion{UploadID: uploadID, Version: p.version, Category: "main"}
	request.Name = cmp.Or(spellName(p.Config.File), spellName(p.Release.Title), spellName(p.zip.Target), "Mod")
	if p.file != nil {
		request.Name = cmp.Or(spellName(p.file.Name), request.Name)
	}
	if version.IsPrerelease(p.Release.Version) {
		request.Category = "optional"
		return request
	}
	isHighest := true
	byTime := func(a, b fileVersion) int { return strings.Compare(a.UploadedAt, b.UploadedAt) }
	for _, v := range slices.SortedStableFunc(slices.Values(p.versions), byTime) {
		theirs := version.FromTag(v.Version)
		if version.IsPrerelease(theirs) {
			continue
		}
		isHighest = isHighest && version.Compare(theirs, p.version) < 0
		if slices.Contains([]string{"main", "optional", "miscellaneous"}, v.Category) {
			request.Category = v.Category
		}
	}
	request.UpdateModVersion = isHighest && request.Category == "main"
	return request
}
