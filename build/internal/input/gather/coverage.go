package gather

import (
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/manifest"
)

// A Coverage answers why a file is not in the mod. It goes by the configuration alone,
// so any goroutine may ask.
type Coverage struct {
	project  string
	views    []scan.View
	excludes []pattern.List
	choices  []*manifest.Choice
	// These hold the folded paths of what r3build writes, and of what it reads without packing it.
	written, read []string
}

// NewCoverage takes the gatherers of all the targets, and the folders that they deploy to.
func NewCoverage(config *manifest.Config, gatherers []*Gatherer, deployFolders []string) *Coverage {
	c := &Coverage{project: config.Dir(), choices: config.Choices}
	read := []string{config.Path, config.VersionFrom}
	for _, choice := range config.Choices {
		read = append(read, choice.Picture)
	}
	for _, g := range gatherers {
		exclude, _ := pattern.Compile(g.Exclude) // loading the configuration has checked it
		c.excludes = append(c.excludes, exclude)
		c.views = slices.Concat(c.views, g.Views(), g.Watched())
		read = append(read, g.Watch...)
		for _, rule := range g.Convert {
			read = append(read, rule.Inputs...)
		}
	}
	c.read = c.fold(read)
	c.written = c.fold(slices.Concat(deployFolders, []string{config.Out, config.Releases, config.Cache}))
	return c
}

// fold leaves out the places that hold the whole project.
func (c *Coverage) fold(places []string) (folded []string) {
	for _, place := range places {
		if place = names.Fold(place); place != "" && !names.Within(names.Fold(c.project), place) {
			folded = append(folded, place)
		}
	}
	return folded
}

func isIn(places []string, disk string) bool {
	disk = names.Fold(disk)
	return slices.ContainsFunc(places, func(place string) bool { return names.Within(disk, place) })
}

// HasOtherUse reports whether a path is in what r3build writes, or reads without packing it.
func (c *Coverage) HasOtherUse(disk string) bool { return isIn(c.written, disk) || isIn(c.read, disk) }

// Explain says what becomes of a file in the project, whose path there has slashes.
func (c *Coverage) Explain(file string) (verdict scan.Verdict) {
	disk := filepath.Join(c.project, filepath.FromSlash(file))
	for _, view := range c.views {
		if v := view.Explain(disk); v.Cause >= verdict.Cause {
			verdict = v
		}
	}
	switch choice := c.choiceOf(file); {
	case verdict.Cause != scan.Taken && choice != nil:
		return scan.Verdict{Cause: scan.OtherChoice, Rule: choice.Name}
	case verdict.IsDeliberate():
		return verdict
	case c.HasOtherUse(disk):
		return scan.Verdict{Cause: scan.Unusable, Rule: "r3build writes it, or reads it without packing it"}
	case scan.IsLitter(filepath.Base(disk), false):
		return scan.Verdict{Cause: scan.Litter, Rule: filepath.Base(disk)}
	}
	// An exclude is also how an author says that a file outside every source is no part of the mod.
	for _, exclude := range c.excludes {
		for _, rule := range exclude {
			if exclude.Selects(file) && (pattern.List{rule}).Selects(file) {
				return scan.Verdict{Cause: scan.Excluded, Rule: rule.Text}
			}
		}
	}
	return verdict
}

// choiceOf returns the variant or add-on that a file in the project belongs to, unless a view takes its files.
func (c *Coverage) choiceOf(file string) *manifest.Choice {
	for _, choice := range c.choices {
		for _, adds := range choice.Add {
			for _, add := range adds {
				isViewed := slices.ContainsFunc(c.views, func(view scan.View) bool { return view.Root == add.From })
				own, _ := pattern.Compile(patternsFor(add, c.project)) // they are made of checked patterns
				if !isViewed && own.Selects(file) {
					return choice
				}
			}
		}
	}
	return nil
}

// SaveFilter returns a function that reports whether a path, whose links are resolved, is
// one that a target packs or watches. Any goroutine may call it.
func (c *Coverage) SaveFilter() func(resolved string) bool {
	roots := make([]string, len(c.views))
	for i, view := range c.views {
		roots[i] = filestat.Resolve(view.Root)
	}
	return func(resolved string) bool {
		for i, view := range c.views {
			rest, err := filepath.Rel(roots[i], resolved)
			disk := filepath.Join(view.Root, rest)
			if err == nil && !isIn(c.written, disk) && view.Explain(disk).Cause == scan.Taken {
				return true
			}
		}
		return false
	}
}
