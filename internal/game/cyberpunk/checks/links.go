package checks

// Many unknown paths are harmless: copies of the game's files carry dead references, and
// add-ons use other downloads' files. So a path is reported only if something suggests that
// the author meant it to be in this mod.

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game/checkup"
)

// A use is one place that names a path.
type use struct {
	file *checkup.File
	fact *checkup.Fact
}

// A lack is a path that the mod names and does not have.
type lack struct {
	// written is empty if only the hash is known.
	written string
	uses    []use
}

// A linker follows the paths that one download names.
type linker struct {
	*checkup.Mod
	own   *inventory
	past  *history
	lacks map[uint64]*lack
	// missed has the files of the past that are still named.
	missed map[uint64]bool
	// stock returns nothing if the game is not installed.
	stock func() []provider
}

func (c *Checker) checkLinks(ctx context.Context, mod *checkup.Mod, files []*checkup.File, facts [][]checkup.Fact) {
	l := &linker{Mod: mod, past: c.history(mod), lacks: make(map[uint64]*lack), missed: make(map[uint64]bool)}
	l.stock = sync.OnceValue(func() []provider { return gameProviders(ctx, mod) })
	l.own = c.newInventory(resourcesOf(slices.Concat(mod.Beside, mod.Files)))
	packed := providers(ctx, mod, "the mod", slices.Concat(mod.Files, mod.Beside))
	for _, p := range packed {
		for _, f := range p.aliases {
			l.own.aliases[f.Number] = normal(f.Text)
		}
	}
	l.collect(files, facts)
	for _, p := range packed {
		each(p, l.lacks, func(hash uint64) { delete(l.lacks, hash) })
	}
	if len(l.lacks) > 0 {
		l.reportRequirements(c.otherMods(ctx, mod))
	}
	// The names in an archive that came ready-made are unknown, so no pattern can be ruled out.
	hasNameless := slices.ContainsFunc(packed, func(p provider) bool { return p.hashes != "" })
	for hash, missing := range l.lacks {
		switch dynamic, isDynamic := strings.CutPrefix(missing.written, "*"); {
		case !isDynamic:
			l.judge(hash, missing)
		case !hasNameless:
			l.judgeDynamic(dynamic, missing)
		}
	}
	l.past.update(mod, l.own, l.missed)
}

func (l *linker) collect(files []*checkup.File, facts [][]checkup.Fact) {
	for i, file := range files {
		for j := range facts[i] {
			fact := &facts[i][j]
			if fact.Number == 0 || fact.Kind == alias || l.own.has(fact.Number) {
				continue
			}
			missing := l.lacks[fact.Number]
			if missing == nil {
				missing = &lack{written: normal(l.past.entries[fact.Number].path)}
				l.lacks[fact.Number] = missing
			}
			if missing.written == "" {
				missing.written = fact.Text
			}
			if fact.Kind != named {
				missing.uses = append(missing.uses, use{file, fact})
			}
		}
	}
}

func (l *linker) isInGame(hash uint64) bool {
	return slices.ContainsFunc(l.stock(), func(p provider) bool {
		return p.hashes.has(hash) || slices.ContainsFunc(p.aliases, func(f checkup.Fact) bool { return f.Number == hash })
	})
}

// mayBeInGame is true for a path in the game's folders if there is no game to ask.
func (l *linker) mayBeInGame(hash uint64, name string) bool {
	return l.isInGame(hash) || l.stock() == nil && (name == "" || isGamesTop(topFolder(name)))
}

func isGamesTop(folder string) bool {
	return folder == "base" || folder == "ep1" || folder == "engine" || folder == "dlc"
}

// isProvided reports whether the configuration or ArchiveXL answers for a name.
func (l *linker) isProvided(name string) bool {
	isScope := topFolder(name) == "" && slices.ContainsFunc([]string{"player", "photomode_", "cyberpunk2077"}, func(start string) bool {
		return strings.HasPrefix(name, start) && !strings.HasSuffix(name, ".csv") && !strings.HasSuffix(name, ".json")
	})
	return isScope || topFolder(name) == "archive_xl" || l.Provided.Selects(strings.ReplaceAll(name, `\`, "/"))
}

// reportRequirements tells of the installed mods that this one takes files from.
func (l *linker) reportRequirements(others []provider) {
	for _, other := range others {
		each(other, l.lacks, func(hash uint64) {
			missing := l.lacks[hash]
			delete(l.lacks, hash)
			name := normal(missing.written)
			if l.isProvided(name) || l.mayBeInGame(hash, name) {
				return
			}
			what := missing.written
			if what == "" {
				what = "a file that this one needs"
			}
			for _, u := range missing.uses {
				l.ReportCause(other.name, u.file, u.fact.Locate(diag.Notef("needs-mod", "%s comes from another mod, %s, so players need that too", what, other.name).
					WithFix("name that mod as a requirement on your mod's page, and list the path under provided in [check]")))
			}
		})
	}
}

// judge reports the uses of a path that look like mistakes.
func (l *linker) judge(hash uint64, missing *lack) {
	if missing.written == "" || len(missing.uses) == 0 {
		return
	}
	name := normal(missing.written)
	past, wasOwn := l.past.entries[hash]
	isGames := isGamesTop(topFolder(name))
	isInOwnFolder := !isGames && l.own.hasTopOf(name)
	hasNamesake := len(l.own.namesakes(name)) > 0
	isNeeded := slices.ContainsFunc(missing.uses, func(u use) bool { return u.fact.Kind != mentioned })
	if !wasOwn && !isInOwnFolder && !hasNamesake && !isNeeded || l.isProvided(name) || l.isInGame(hash) {
		return
	}
	isUnsure := isGames && l.stock() == nil
	var d diag.Diagnostic
	for _, u := range missing.uses {
		switch {
		case wasOwn, u.fact.Kind == added:
		case isUnsure:
			continue
		case u.fact.Kind == required:
		case !isInOwnFolder && !hasNamesake, l.replacesGameFile(u.file):
			continue
		}
		if d.Code == "" {
			d = l.describe(missing.written, past, isUnsure)
		}
		l.ReportCause(l.own.firstAbsent(name), u.file, u.fact.Locate(d))
	}
	if wasOwn {
		l.missed[hash] = true
	}
}

func (l *linker) replacesGameFile(f *checkup.File) bool {
	hash, err := rdar.Hash(f.Path)
	return err == nil && l.isInGame(hash)
}

func (l *linker) describe(written string, past pastFile, isUnsure bool) diag.Diagnostic {
	d := diag.Warningf("missing-file", "%s is not in the mod or the game", written)
	if isUnsure {
		d.Message = written + " is not in the mod"
	}
	name := normal(written)
	meant := l.own.closest(name)
	if strings.HasPrefix(name, "-") {
		return d.WithFix("put a space after the dash")
	}
	if renamed := l.own.byContent[past.content]; past.path != "" && renamed != "" && len(l.own.namesakes(name)) == 0 {
		meant = renamed
	}
	switch {
	case placeholder.MatchString(name):
		return d.WithFix("ArchiveXL fills in a name in braces only if the path starts with *")
	case meant != "":
		return d.WithFix("did you mean %s?", meant)
	case past.path != "":
		return d.WithFix("it was in the mod before; put it back, or change the path here")
	}
	return d.WithFix("add the file or correct the path; if another mod has it, list it under provided in [check]")
}

// judgeDynamic asks for one file that fits a path with names in braces. The game's own
// paths are known only by their hashes, so only the mod's folders can be judged.
func (l *linker) judgeDynamic(dynamic string, missing *lack) {
	name := normal(dynamic)
	if strings.HasSuffix(name, "?") || l.isProvided(name) {
		return
	}
	d := diag.Warningf("missing-file", "no file of the mod fits %s", missing.written).
		WithFix("add such a file, or correct the path; if the file may be absent, end the path with ?")
	fixed, _, _ := strings.Cut(name, "{")
	isSuspect := !isGamesTop(topFolder(fixed)) && l.own.hasTopOf(fixed)
	switch {
	case !placeholder.MatchString(name):
		d = diag.Warningf("missing-file", "%s starts with * and has no name in braces, so it names no file", missing.written).WithFix("remove the *")
	case matches(name, l.own.starting(fixed)):
		return
	default:
		for hash, past := range l.past.entries {
			if !l.own.has(hash) && matches(name, []string{normal(past.path)}) {
				l.missed[hash], isSuspect = true, true
			}
		}
	}
	for _, u := range missing.uses {
		if isSuspect {
			l.ReportCause(l.own.firstAbsent(fixed), u.file, u.fact.Locate(d))
		}
	}
}
