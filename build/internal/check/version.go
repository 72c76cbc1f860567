package check

import (
	"context"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/version"
)

// releasedVersions returns those in the release folder, and reads its index again only if
// that has changed. What is wrong with the index is for a release to say.
func (c *Checker) releasedVersions(ctx context.Context) []string {
	path := filepath.Join(c.config.Releases, index.FileName)
	reader := checkup.TextReader("releases", func(data []byte) (facts []checkup.Fact) {
		x, err := index.Parse(data)
		if err != nil {
			return nil
		}
		for _, r := range x.Releases {
			facts = append(facts, checkup.Fact{Text: r.Version})
		}
		return facts
	})
	var versions []string
	for _, facts := range c.memory.Learn(ctx, reader.Tolerant(), checkup.Installed([]string{path})) {
		for _, f := range facts {
			versions = append(versions, f.Text)
		}
	}
	return versions
}

// CheckVersion finds a version that players would never be offered. A trial of a later
// version does not count against one for everybody.
func (c *Checker) CheckVersion(ctx context.Context, own string) []diag.Diagnostic {
	highest := own
	for _, released := range c.releasedVersions(ctx) {
		// One with no dash, such as 2.0beta, sorts after 2.0, and so does count.
		isTrial := version.IsPrerelease(released) && strings.Contains(released, "-")
		if version.Compare(released, highest) > 0 && (!isTrial || version.IsPrerelease(own)) {
			highest = released
		}
	}
	d := diag.Warningf("version-lower", "version %s sorts below %s, which is released, so updates will not bring players to it", own, highest).
		WithFix("choose a version above %s; each part between the dots is compared as a whole number", highest)
	if own == "" || highest == own || Switches(c.config)(d) {
		return nil
	}
	return []diag.Diagnostic{d}
}
