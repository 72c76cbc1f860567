package scan

import (
	"fmt"
	"slices"

	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/pattern"
)

// litter is left out unless a target names it.
var litter, _ = pattern.Compile([]string{
	// Version control and tools' own files.
	".git", ".github/", ".hg/", ".svn/", ".bzr/", ".jj/", ".gitignore", ".gitattributes", ".gitmodules", ".gitkeep", ".idea/", ".vs/", ".vscode/", ".ninja_*",
	// What editors leave while saving.
	"*~", "*.swp", "*.swo", "*.swx", "4913", ".#*", `\#*\#`, "~$*", ".~lock.*", "*.tmp", "*.crswap", "*.kate-swp", ".goutputstream-*",
	"*___jb_tmp___", "*___jb_old___", "*.blend1", "*.blend2", "*.blend@",
	// What systems leave.
	"Thumbs.db", "ehthumbs.db", "desktop.ini", ".DS_Store", "._*", "__MACOSX/", ".directory",
	// r3build's own.
	"r3build.toml", "r3build.local.toml", "r3build.key", ".r3build*", "*.r3build-backup",
})

// A Filter chooses files for one target. The zero Filter takes everything.
type Filter struct {
	prefix                          string // folded
	include, exclude, litter, named pattern.List
	// These come from Narrow.
	ownExclude, glob, globFolders pattern.List
}

// NewFilter returns a filter that also leaves out litter, and files with the
// given names. Exclude sees each path with prefix in front.
func NewFilter(prefix string, include, exclude []string, alsoLitter ...string) (*Filter, error) {
	f := &Filter{prefix: names.Fold(prefix)}
	more, err := pattern.Compile(alsoLitter)
	if err != nil {
		return nil, err
	}
	if f.include, err = pattern.Compile(include); err != nil {
		return nil, err
	}
	if f.exclude, err = pattern.Compile(exclude); err != nil {
		return nil, err
	}
	f.litter = slices.Concat(more, litter)
	f.named = f.include.Naming(f.litter)
	return f, nil
}

// A verdict is what a filter makes of a name.
type verdict struct {
	excluded *pattern.Rule
	isLitter bool
	// missed is set if the filter's glob does not reach it.
	missed bool
	// included is handed down: a folder that is not may still hold files that are.
	included bool
}

// judge takes folded names.
func (f *Filter) judge(folder, name string, isFolder, included bool) verdict {
	v := verdict{included: included || len(f.include) == 0, missed: !f.reaches(folder, name, isFolder)}
	if rule := f.include.Match(folder, name, isFolder); rule != nil {
		v.included = !rule.Negated
	}
	rule := f.ownExclude.Match(folder, name, isFolder)
	if rule == nil {
		rule = f.exclude.Match(f.prefix+folder, name, isFolder)
	}
	if rule != nil {
		if !rule.Negated {
			v.excluded = rule
		}
	} else if rule := f.litter.Match(folder, name, isFolder); rule != nil && f.named.Match(folder, name, isFolder) == nil {
		v.excluded, v.isLitter = rule, true
	}
	return v
}

func (v verdict) takes(isFolder bool) bool {
	return v.excluded == nil && !v.missed && (v.included || isFolder)
}

func (v verdict) reason() string {
	switch {
	case v.isLitter:
		return fmt.Sprintf("ignored by default (%s)", v.excluded.Text)
	case v.excluded != nil:
		return fmt.Sprintf("exclude %q", v.excluded.Text)
	case v.missed:
		return "does not match the pattern in from"
	}
	return "matches no include"
}
