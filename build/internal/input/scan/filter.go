package scan

import (
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
)

// A Filter chooses files for one target. The zero Filter takes all but litter.
type Filter struct {
	include pattern.List
	// exclude sees each path with excludePrefix, which is folded, in front.
	exclude       pattern.List
	excludePrefix string
	// moreLitter adds to the default rules, and wantedLitter makes exceptions to them.
	moreLitter, wantedLitter pattern.List
	// These come from Narrow.
	ownExclude, glob, globFolders pattern.List
}

// NewFilter returns a filter that also leaves out litter, and files with the
// given names. Exclude sees each path with prefix in front.
func NewFilter(prefix string, include, exclude []string, moreLitter ...string) (*Filter, error) {
	f := &Filter{excludePrefix: names.Fold(prefix)}
	var err error
	f.moreLitter, err = pattern.Compile(moreLitter)
	if err != nil {
		return nil, err
	}
	f.include, err = pattern.Compile(include)
	if err != nil {
		return nil, err
	}
	f.exclude, err = pattern.Compile(exclude)
	if err != nil {
		return nil, err
	}
	f.wantLitterNamedBy(f.include)
	return f, nil
}

func (f *Filter) wantLitterNamedBy(patterns pattern.List) {
	f.wantedLitter = append(f.wantedLitter, patterns.Naming(slices.Concat(f.moreLitter, allLitter))...)
}

// A candidate is a name that a filter is asked about.
type candidate struct {
	// Both folder and name are folded. The folder ends in a slash unless it is empty.
	folder, name      string
	isFolder, isEmpty bool
}

func (c candidate) match(list pattern.List) *pattern.Rule {
	return list.Match(c.folder, c.name, c.isFolder)
}

// A ruling is what a filter makes of a candidate.
type ruling struct {
	candidate
	excludedBy *pattern.Rule
	// isLitter is set if excludedBy is a default rule.
	isLitter bool
	// outsideGlob is set if the filter's glob does not reach the candidate.
	outsideGlob bool
	// included is handed down to what is in a folder. A folder that is not included
	// may still hold files that are.
	included bool
}

func (f *Filter) judge(c candidate, folderIsIncluded bool) ruling {
	v := ruling{candidate: c, included: folderIsIncluded || len(f.include) == 0, outsideGlob: !f.globReaches(c)}
	if rule := c.match(f.include); rule != nil {
		v.included = !rule.Negated
	}
	rule := c.match(f.ownExclude)
	if rule == nil {
		rule = f.exclude.Match(f.excludePrefix+c.folder, c.name, c.isFolder)
	}
	switch {
	case rule == nil:
		v.excludedBy = f.litterRule(c)
		v.isLitter = v.excludedBy != nil
	case !rule.Negated:
		v.excludedBy = rule
	}
	return v
}

// litterRule returns the default rule that leaves a candidate out, or nil.
func (f *Filter) litterRule(c candidate) *pattern.Rule {
	rule := litterRule(c)
	if rule == nil {
		rule = c.match(f.moreLitter)
	}
	if rule == nil || c.match(f.wantedLitter) != nil {
		return nil
	}
	return rule
}

// judgePath judges a file's folders from the top down, and then the file. It returns
// the first ruling that leaves something out, with the path that it is about.
func (f *Filter) judgePath(path string, isEmpty bool) (_ ruling, judged string) {
	included := false
	for start := 0; ; {
		name, _, isFolder := strings.Cut(path[start:], "/")
		v := f.judge(candidate{names.Fold(path[:start]), names.Fold(name), isFolder, isEmpty}, included)
		if !isFolder {
			return v, path
		}
		start += len(name) + 1
		if !v.takes() {
			return v, path[:start]
		}
		included = v.included
	}
}

func (v ruling) takes() bool {
	return v.excludedBy == nil && v.isWanted()
}

// isWanted reports whether only an exclusion could leave the candidate out.
func (v ruling) isWanted() bool { return !v.outsideGlob && (v.included || v.isFolder) }

// isNotableLitter reports whether a default rule alone leaves the candidate out,
// and the user may not expect that.
func (v ruling) isNotableLitter() bool {
	return v.isLitter && v.isWanted() && v.match(obviousLitter) == nil
}

func (v ruling) verdict() Verdict {
	switch {
	case v.takes():
		return Verdict{Cause: Taken}
	case v.isLitter:
		return Verdict{Litter, v.excludedBy.Text}
	case v.excludedBy != nil:
		return Verdict{Excluded, v.excludedBy.Text}
	case v.outsideGlob:
		return Verdict{Cause: OutsidePattern}
	}
	return Verdict{Cause: NotIncluded}
}

// Choose filters files that no scan has seen, such as an archive's, as a scan would.
// It also returns what the default rules left out, as [View.Litter] does.
func (f *Filter) Choose(files []*content.File) (taken []*content.File, litter []LeftOut) {
	for _, file := range files {
		if len(file.Path) > names.MaxPath {
			taken = append(taken, file) // it will be refused, and judging it would be slow
			continue
		}
		v, judged := f.judgePath(file.Path, file.Size == 0)
		if v.takes() {
			taken = append(taken, file)
		} else if v.isNotableLitter() {
			litter = append(litter, LeftOut{Path: judged, Verdict: v.verdict()})
		}
	}
	return taken, litter
}

// Unmatched returns the include patterns that pick none of some files.
func (f *Filter) Unmatched(files []*content.File) (unmatched []string) {
	for _, rule := range f.include {
		picks := func(file *content.File) bool { return pattern.List{rule}.Selects(file.Path) }
		if !rule.Negated && !slices.ContainsFunc(files, picks) {
			unmatched = append(unmatched, rule.Text)
		}
	}
	return unmatched
}
