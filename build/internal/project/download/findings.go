package download

import (
	"cmp"
	"maps"
	"path"
	"slices"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// A difference is one way in which files can stand to those that were shipped.
type difference int

// These are in the order in which they are told.
const (
	lackingFiles difference = iota
	movedFiles
	changedFiles
	addedFiles
	respelledFiles
	compressedFiles
	convertedFiles
	sameFiles
)

// A group is the files of one archive that differ in one way.
type group struct {
	kind   difference
	inside string
	// from and to are the parts in which the old and new paths of moved files differ.
	from, to string
}

// The findings are how one download differs from the shipped one.
type findings struct {
	download, shipped string
	paths             map[group][]string
}

func (f *findings) add(g group, paths ...string) {
	if f.paths == nil {
		f.paths = make(map[group][]string)
	}
	if len(paths) > 0 {
		f.paths[g] = append(f.paths[g], paths...)
	}
}

func (f *findings) addPaths(kind difference, inside string, paths []string) {
	f.add(group{kind: kind, inside: inside}, paths...)
}

// addMoves groups the files that moved together, so that a renamed folder is told once.
func (f *findings) addMoves(inside string, moved []pair) {
	for _, p := range moved {
		from, to := p.theirs.Path, p.ours.Path
		for from != "." && to != "." && path.Base(from) == path.Base(to) {
			from, to = path.Dir(from), path.Dir(to)
		}
		f.add(group{kind: movedFiles, inside: inside, from: from, to: to}, p.ours.Path)
	}
}

func (f *findings) count(kinds ...difference) (n int) {
	for g, paths := range f.paths {
		if slices.Contains(kinds, g.kind) {
			n += len(paths)
		}
	}
	return n
}

func (f *findings) differing() int {
	return f.count(lackingFiles, movedFiles, changedFiles, addedFiles)
}

func (f *findings) isCloserThan(other *findings) bool {
	score := func(f *findings) int { return f.count(sameFiles, respelledFiles, compressedFiles) - f.differing() }
	return score(f) > score(other)
}

// diagnostics gives a warning for each difference that a player could notice, and ends with a summary.
func (f *findings) diagnostics() (all []diag.Diagnostic) {
	groups := sorting.Collect(maps.Keys(f.paths), func(a, b group) int {
		return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.inside, b.inside), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	for _, g := range groups {
		if g.kind == sameFiles {
			continue
		}
		paths := slices.Sorted(slices.Values(f.paths[g]))
		d := f.describe(g, paths)
		for _, name := range paths {
			d.Paths = append(d.Paths, path.Join(g.inside, name))
		}
		all = append(all, d)
	}
	same := human.Count(f.count(sameFiles, respelledFiles), "file")
	if f.differing()+f.count(compressedFiles, convertedFiles) == 0 {
		return append(all, diag.Notef("shipped-compared", "%s would hold the same %s as %s", f.download, same, f.shipped))
	}
	return append(all, diag.Notef("shipped-compared", "%s was compared with %s, and has %s in common with it", f.download, f.shipped, same))
}

// maxListed is as many paths as a person will read. JSON has them all.
const maxListed = 25

func (f *findings) describe(g group, paths []string) diag.Diagnostic {
	files := human.Count(len(paths), "file")
	if g.inside != "" {
		files += " in " + g.inside
	}
	listed := human.Some(paths, maxListed)
	switch g.kind {
	case lackingFiles:
		return diag.Warningf("shipped-lacking", "%s has %s that the download lacks: %s", f.shipped, files, listed).
			WithFix("if players need them, add them to %s", manifest.FileName)
	case movedFiles:
		return diag.Warningf("shipped-moved", "what %s has at %s is now at %s (%s)", f.shipped, placeName(g.from), placeName(g.to), files).
			WithFix("to keep the old place, change to or output in %s; otherwise a player who updates by hand has both", manifest.FileName)
	case changedFiles:
		return diag.Warningf("shipped-changed", "the download has other content than %s for %s: %s", f.shipped, files, listed)
	case addedFiles:
		return diag.Warningf("shipped-added", "the download has %s that %s lacks: %s", files, f.shipped, listed).
			WithFix("if players do not need them, name them in exclude in %s", manifest.FileName)
	case respelledFiles:
		return diag.Notef("shipped-line-ends", "only the line endings differ for %s", files)
	case compressedFiles:
		return diag.Notef("shipped-uncompared", "only the sizes could be compared for %s, and they agree", files).
			WithFix("to compare the content, name a library that unpacks them, with --kraken")
	}
	return diag.Notef("shipped-uncompared", "check runs no converter, so the content of %s was not compared", files)
}

func placeName(folder string) string {
	if folder == "." {
		return "its top"
	}
	return folder
}
