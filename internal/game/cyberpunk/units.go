package cyberpunk

// A project may hold one mod in several parts, a mod and its variants, or many mods. To
// tell which, it is cut into units, which are folders that could each be a mod alone.

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/sys/sorting"
)

var (
	// kindWords make up the names of folders that hold one kind of content.
	kindWords = relpath.Vocabulary{
		"lua", "cet", "cyberenginetweaks", "script", "scripts", "redscript", "redscripts", "reds", "tweak", "tweaks", "tweakxl", "archive", "archives", "archivexl", "xl",
		"wolvenkit", "wkit", "wk", "redmod", "red4ext", "plugin", "native", "input", "assets", "resources",
	}
	// partWords make up the names that say what a folder holds, and not whose it is.
	partWords = slices.Concat(kindWords, relpath.Vocabulary{
		"src", "source", "sources", "mod", "main", "code", "project", "files", "file", "game", "content", "data", "package", "bundle", "release", "packed", "build",
		"core", "common", "shared", "base", "required", "lib", "modules", "ui", "utils", "root",
	})
	// collectionWords say that a folder holds several mods.
	collectionWords = relpath.Vocabulary{"mods", "projects", "collection", "modding"}
)

func isPartName(folder string) bool {
	return partWords.Covers(path.Base(folder))
}

// A unit is a folder that could be a mod by itself.
type unit struct {
	folder string
	// isLoose is set if it has only loose files, and nothing that marks the top of a mod.
	isLoose bool
	// isLaidOut is set if it has the game's folders, and so is ready to be a download.
	isLaidOut bool
}

func (u unit) name() string { return path.Base(u.folder) }

// findUnits returns the units in the order of their folders. The one that is around all
// the others, if there is one, is first.
func (s *survey) findUnits() []unit {
	var units []unit
	mark := func(found unit) {
		// A REDmod that is laid out as a download is most often one form of the mod.
		isForm := found.isLaidOut && relpath.IsNamed(found.folder, "redmod")
		for found.folder != "." && isPartName(found.folder) && !isForm {
			found.folder = path.Dir(found.folder)
		}
		at := slices.IndexFunc(units, func(u unit) bool { return u.folder == found.folder })
		if at < 0 {
			units = append(units, found)
			return
		}
		units[at].isLaidOut = units[at].isLaidOut || found.isLaidOut
	}
	isInner := func(entry string) bool { return s.layoutAbove(entry) != "" || s.isInKitSource(entry) }
	for _, kit := range findWolvenKits(s.Listing) {
		mark(unit{folder: kit.folder})
	}
	for _, root := range s.layoutRoots() {
		if !isInner(root) && !s.isStaged(root) {
			mark(unit{folder: root, isLaidOut: true})
		}
	}
	tops := slices.Concat(s.luaMods(), foldersOf(s.Named("red.config.json")))
	for _, info := range newSurvey(s.Listing).readREDmods() {
		tops = append(tops, path.Dir(info.file))
	}
	for _, folder := range tops {
		if !isInner(folder + "/file") {
			mark(unit{folder: folder})
		}
	}
	marked := slices.Clone(units)
	for _, file := range s.Sources(".", ".reds", ".archive", ".yaml", ".yml") {
		isOwned := slices.ContainsFunc(marked, func(u unit) bool { return u.folder != "." && relpath.Within(file, u.folder) })
		if !isOwned && !isInner(file) && isLoadable(s.Listing, file) {
			mark(unit{folder: s.homeOf(file), isLoose: true})
		}
	}
	return outermost(units)
}

// homeOf returns the first folder on a loose file's path that has a name of its own. Below a
// folder such as src, that is more often a module, so it must show that it is a mod.
func (s *survey) homeOf(file string) string {
	home, folder := ".", "."
	for name := range strings.SplitSeq(path.Dir(file), "/") {
		above := folder
		folder = path.Join(above, name)
		switch {
		case kindWords.Covers(name):
			return home
		case isPartName(name):
		case holdsMods(name):
			home = folder
		case home == above || s.saysMods() || s.Find(folder, "README.md") != "":
			return folder
		default:
			return home
		}
	}
	return home
}

// holdsMods reports whether a folder's name says that each folder in it is a mod.
func holdsMods(folder string) bool {
	return collectionWords.Covers(gameAtEnds.ReplaceAllString(path.Base(folder), ""))
}

// outermost sorts units, and drops each that is in another, unless that is around them all.
func outermost(units []unit) []unit {
	sorting.Stable(units, func(a, b unit) int {
		return cmp.Or(cmp.Compare(relpath.Level(a.folder), relpath.Level(b.folder)), cmp.Compare(strings.ToLower(a.folder), strings.ToLower(b.folder)))
	})
	around := 0
	if hasTop(units) {
		around = 1
	}
	kept := slices.Clone(units[:around])
	for _, u := range units[around:] {
		if !slices.ContainsFunc(kept[around:], func(outer unit) bool { return relpath.Within(u.folder, outer.folder) }) {
			kept = append(kept, u)
		}
	}
	return kept
}

// hasTop reports whether the first unit is around all the others.
func hasTop(units []unit) bool {
	return len(units) > 0 && !slices.ContainsFunc(units, func(u unit) bool { return !relpath.Within(u.folder, units[0].folder) })
}

func foldersOfUnits(units []unit) (folders []string) {
	for _, u := range units {
		folders = append(folders, u.folder)
	}
	return folders
}
