package download

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// LeftOut is a file or folder of the project that no download has anything of.
type LeftOut struct {
	// Path is from the project's folder if it is in there. A folder's ends in a slash.
	Path   string
	Reason string
	// HasPlace is set if it is among files that are packed, which says where it would go.
	HasPlace bool
}

// A census sorts a project's paths into those that are packed and those that are not.
type census struct {
	*Preview
	// settled holds what is packed, listed or r3build's own, and above holds the folders around those.
	settled, above map[string]bool
	// scanned holds the folders of which a target has told all that it packs or passes over.
	scanned map[string]bool
	leftOut []LeftOut
}

// LeftOut lists what the downloads lack, in order of path. It leaves out what r3build itself
// writes and reads, such as the secret key.
func (p *Preview) LeftOut() []LeftOut {
	c := &census{Preview: p, settled: make(map[string]bool), above: make(map[string]bool), scanned: make(map[string]bool)}
	for _, own := range []string{p.config.Path, p.config.Out, p.config.Releases, p.config.Cache} {
		c.settle(own)
	}
	targets := p.within(p.downloads()...)
	for _, t := range targets {
		// A choice's file may replace a common one, which then is neither.
		c.scanned[t.Source] = len(p.config.Choices) == 0
		for _, f := range p.plans[t.Name].Inputs.Files {
			c.settle(filepath.FromSlash(f.Disk))
		}
	}
	// A rule that was written to leave something out explains more than one that passed it over.
	for _, byRule := range []bool{true, false} {
		for _, t := range targets {
			for _, left := range p.plans[t.Name].LeftOut {
				if left.Verdict.IsDeliberate() == byRule {
					c.add(filepath.Clean(left.Disk), strings.HasSuffix(left.Path, "/"), c.explain(left.Verdict), true)
				}
			}
		}
	}
	c.walk(p.config.Dir())
	sorting.Stable(c.leftOut, func(a, b LeftOut) int { return strings.Compare(names.Fold(a.Path), names.Fold(b.Path)) })
	return c.leftOut
}

// explain words a verdict for someone who has never opened the configuration.
func (c *census) explain(v scan.Verdict) string {
	switch name := filepath.Base(c.config.Path); v.Cause {
	case scan.Excluded:
		return fmt.Sprintf("the rule %q in %s excludes it", v.Rule, name)
	case scan.NotIncluded, scan.OutsidePattern:
		return "nothing in " + name + " takes it"
	}
	return v.String()
}

func (c *census) settle(disk string) {
	c.settled[disk] = true
	for {
		disk = disk[:max(0, strings.LastIndexByte(disk, filepath.Separator))]
		if disk == "" || c.above[disk] {
			return
		}
		c.above[disk] = true
	}
}

func (c *census) add(disk string, isFolder bool, reason string, hasPlace bool) {
	if c.settled[disk] || c.above[disk] || scan.IsObviousLitter(filepath.Base(disk), isFolder) || isFolder && isEmpty(disk) {
		return
	}
	c.settle(disk)
	path := c.relative(disk)
	if isFolder {
		path += "/"
	}
	if g := games.Named(c.config.Game); !hasPlace && g != nil && g.NotPacked != nil && g.NotPacked(path) != "" {
		reason = g.NotPacked(path)
	}
	c.leftOut = append(c.leftOut, LeftOut{Path: path, Reason: reason, HasPlace: hasPlace})
}

// walk finds what no target looks at.
func (c *census) walk(folder string) {
	if c.scanned[folder] {
		return
	}
	entries, _ := os.ReadDir(folder) // what cannot be read cannot be put in either
	for _, entry := range entries {
		disk := filepath.Join(folder, entry.Name())
		switch {
		case c.settled[disk]:
		case c.above[disk]:
			c.walk(disk)
		default:
			info, err := os.Stat(disk)
			c.add(disk, err == nil && info.IsDir(), "nothing in "+filepath.Base(c.config.Path)+" takes it", false)
		}
	}
}

func isEmpty(folder string) bool {
	entries, err := os.ReadDir(folder)
	return err == nil && !slices.ContainsFunc(entries, func(e os.DirEntry) bool {
		return !e.IsDir() || !isEmpty(filepath.Join(folder, e.Name()))
	})
}
