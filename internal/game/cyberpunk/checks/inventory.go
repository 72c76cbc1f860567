package checks

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game/checkup"
)

// An inventory answers questions about the resources that a mod has. All its names are normal.
type inventory struct {
	files map[uint64]*checkup.File
	// aliases holds the names that its .xl files create.
	aliases map[uint64]string

	// The rest is made when a path is missing, which in most checks none is.
	names     []string
	byBase    map[string][]string
	byContent map[uint64]string
}

// A hashedPath has the hash 0 if the game would have no use for the path.
type hashedPath struct {
	path string
	hash uint64
}

// newInventory hashes only the paths that are not where they were in the last list.
func (c *Checker) newInventory(resources []*checkup.File) *inventory {
	inv := &inventory{files: make(map[uint64]*checkup.File, len(resources)), aliases: make(map[uint64]string)}
	c.hashed = append(c.hashed, make([]hashedPath, max(0, len(resources)-len(c.hashed)))...)
	for i, f := range resources {
		known := &c.hashed[i]
		if known.path != f.Path {
			known.path = f.Path
			known.hash, _ = rdar.Hash(f.Path)
		}
		if known.hash != 0 {
			inv.files[known.hash] = f
		}
	}
	return inv
}

func (inv *inventory) has(hash uint64) bool { return inv.files[hash] != nil || inv.aliases[hash] != "" }

func (inv *inventory) index() {
	if inv.byBase != nil {
		return
	}
	inv.names = slices.Collect(maps.Values(inv.aliases))
	inv.byBase, inv.byContent = make(map[string][]string), make(map[uint64]string)
	for _, f := range inv.files {
		name := normal(f.Path)
		_, base := split(name)
		inv.names = append(inv.names, name)
		inv.byBase[base] = append(inv.byBase[base], name)
		inv.byContent[f.Hash] = max(name, inv.byContent[f.Hash])
	}
	slices.Sort(inv.names)
}

// starting returns the names that start with a prefix.
func (inv *inventory) starting(prefix string) []string {
	inv.index()
	first, _ := slices.BinarySearch(inv.names, prefix)
	last, _ := slices.BinarySearch(inv.names, prefix+"\xff")
	return inv.names[first:last]
}

// hasTopOf reports whether the mod has the folder that a name starts with.
func (inv *inventory) hasTopOf(name string) bool {
	top := topFolder(name)
	return top != "" && len(inv.starting(top+`\`)) > 0
}

// namesakes returns the names that end as another does.
func (inv *inventory) namesakes(name string) []string {
	inv.index()
	_, base := split(name)
	return inv.byBase[base]
}

// firstAbsent returns the outermost folder of a name that the mod lacks, or else the name.
// All that is missing below one folder has one cause.
func (inv *inventory) firstAbsent(name string) string {
	for i, c := range []byte(name) {
		if c == '\\' && !isGamesTop(name[:i]) && len(inv.starting(name[:i+1])) == 0 {
			return name[:i+1]
		}
	}
	return name
}

// closest returns the name that was probably meant, or "".
func (inv *inventory) closest(name string) (best string) {
	const mostCompared = 500
	folder, base := split(name)
	candidates, least := inv.namesakes(name), len(name)*2
	if len(candidates) == 0 {
		candidates, least = inv.starting(folder), min(4, len(base)/3+1)
	}
	for _, candidate := range candidates[:min(len(candidates), mostCompared)] {
		if len(candidate)-len(name) > least || len(name)-len(candidate) > least {
			continue
		}
		distance := levenshtein.ComputeDistance(name, candidate)
		if distance < least || distance == least && candidate < best {
			best, least = candidate, distance
		}
	}
	if best != "" {
		return best
	}
	// A word may have been added to the name, or taken from it.
	stem, extension, _ := strings.Cut(base, ".")
	for _, candidate := range candidates[:min(len(candidates), mostCompared)] {
		other, isSameKind := strings.CutSuffix(strings.TrimPrefix(candidate, folder), "."+extension)
		if isSameKind && min(len(stem), len(other)) > 3 && (strings.Contains(other, stem) || strings.Contains(stem, other)) {
			return candidate
		}
	}
	return ""
}

// placeholder matches what ArchiveXL fills in. Other mods add values, so any will do.
var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

// matches reports whether some name fits a dynamic path, which has lost its star.
func matches(dynamic string, names []string) bool {
	parts := placeholder.Split(dynamic, -1)
	return slices.ContainsFunc(names, func(name string) bool {
		rest, ok := strings.CutPrefix(name, parts[0])
		for _, part := range parts[1 : len(parts)-1] {
			if ok {
				_, rest, ok = strings.Cut(rest, part)
			}
		}
		return ok && strings.HasSuffix(rest, parts[len(parts)-1])
	})
}

// A history holds the resources that a download had at its last check, and those from
// before that are still missed. It names the hashes in an .app file, too.
type history struct {
	entries map[uint64]pastFile
}

type pastFile struct {
	path    string
	content uint64
}

func (c *Checker) history(mod *checkup.Mod) *history {
	if h := c.histories[mod.Name]; h != nil {
		return h
	}
	h := &history{entries: make(map[uint64]pastFile)}
	for _, f := range mod.Recall("resources of " + mod.Name) {
		if hash, err := rdar.Hash(f.Text); err == nil {
			h.entries[hash] = pastFile{f.Text, f.Number}
		}
	}
	if c.histories == nil {
		c.histories = make(map[string]*history)
	}
	c.histories[mod.Name] = h
	return h
}

// update replaces the history with the present files and the missed ones.
func (h *history) update(mod *checkup.Mod, inv *inventory, missed map[uint64]bool) {
	count := len(h.entries)
	maps.DeleteFunc(h.entries, func(hash uint64, _ pastFile) bool { return inv.files[hash] == nil && !missed[hash] })
	isChanged := len(h.entries) != count
	for hash, f := range inv.files {
		if now := (pastFile{f.Path, f.Hash}); h.entries[hash] != now {
			h.entries[hash], isChanged = now, true
		}
	}
	if !isChanged {
		return
	}
	facts := make([]checkup.Fact, 0, len(h.entries))
	for _, e := range h.entries {
		facts = append(facts, checkup.Fact{Text: e.path, Number: e.content})
	}
	mod.Remember("resources of "+mod.Name, facts)
}
