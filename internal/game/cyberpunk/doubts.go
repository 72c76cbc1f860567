package cyberpunk

// These look at the finished download, for what no rule could settle.

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
)

// warnOfUnrelatedParts tells of a collection whose download has parts with unrelated names.
func (s *survey) warnOfUnrelatedParts() {
	if s.IsOneMod {
		return
	}
	if !s.saysMods() {
		const fewest = 3
		if described := s.describedParts(); len(described) >= fewest {
			warnOfMerged(s.mod, described)
		}
		return
	}
	var parts []string
	for _, d := range s.mod.MainDeliveries(s.Listing) {
		for _, folder := range []string{archiveFolder, cetFolder, redscriptFolder, tweakFolder, redmodFolder} {
			if !strings.HasPrefix(strings.ToLower(d.To), folder) || !isLoadable(s.Listing, d.From) && !relpath.HasExtension(d.To, ".archive") {
				continue
			}
			// A folder that has the collection's name says nothing of whose files are in it.
			name, rest, _ := strings.Cut(d.To[len(folder):], "/")
			if rest != "" && collectionWords.OccursIn(name) {
				name, _, _ = strings.Cut(rest, "/")
			}
			parts = append(parts, shortName(name))
		}
	}
	const most = 100 // each pair is compared
	parts = relpath.Unique(parts)
	parts = parts[:min(len(parts), most)]
	var owners []string
	for _, group := range connected(len(parts), func(a, b int) bool { return isAlike(parts[a], parts[b]) }) {
		owners = append(owners, parts[group[0]])
	}
	if len(owners) > 1 {
		warnOfMerged(s.mod, owners)
	}
}

// maxPieces bounds the work, since each pair is compared. More than that are seldom one mod.
const maxPieces = 40

// warnOfStrangers takes nothing from the rules that made the download. The game loads each
// folder of Lua or of scripts by itself, so two of a kind must show that they belong together.
func (s *survey) warnOfStrangers() {
	if s.IsOneMod {
		return
	}
	for _, parent := range []string{cetFolder, redscriptFolder, redmodFolder} {
		pieces := s.piecesIn(parent)
		if len(pieces) > maxPieces {
			warnOfMerged(s.mod, foldersOfUnits(pieces))
			return
		}
		var strangers []string
		for _, group := range connected(len(pieces), func(a, b int) bool { return s.areAcquainted(pieces[a], pieces[b]) }) {
			strangers = append(strangers, pieces[group[0]].folder)
		}
		if len(strangers) > 1 {
			warnOfMerged(s.mod, strangers)
		}
	}
}

// piecesIn returns the files and folders that the main download puts in one of the game's
// folders. Scripts that are together only because init made a folder for them count one by one,
// unless one of them is the main script, by its name.
func (s *survey) piecesIn(parent string) (pieces []unit) {
	isMain := func(file string) bool {
		return relpath.HasExtension(file, ".reds") && (isSameMod(shortName(file), s.mod.ID) || isPartName(shortName(file)))
	}
	seen := make(map[string]bool)
	for _, part := range s.mod.Parts {
		depth := 0
		if part.From == "." && strings.HasPrefix(part.To, redscriptFolder) && !slices.ContainsFunc(s.Children("."), isMain) {
			depth = 1
		}
		for _, d := range s.mod.Deliveries(s.Listing, part) {
			isEntry := relpath.HasExtension(d.To, ".reds") || relpath.IsNamed(d.To, "init.lua", "info.json")
			if !isEntry || !strings.HasPrefix(strings.ToLower(d.To), parent) {
				continue
			}
			from, to := d.From, d.To[len(parent):]
			for relpath.Depth(to) > depth {
				to = path.Dir(to)
				if from != part.From {
					from = path.Dir(from)
				}
			}
			if !seen[to] {
				seen[to] = true
				pieces = append(pieces, unit{folder: from})
			}
		}
	}
	return pieces
}

// warnOfOtherPlaces tells of a folder that init named, where the author speaks only of others.
func (s *survey) warnOfOtherPlaces() {
	for _, parent := range []string{redscriptFolder, tweakFolder} {
		at := slices.IndexFunc(s.mod.Parts, func(part *game.Part) bool { return len(part.To) > len(parent) && strings.HasPrefix(part.To, parent) })
		if at < 0 {
			continue
		}
		ours, _, _ := strings.Cut(s.mod.Parts[at].To[len(parent):], "/")
		spellings := slices.DeleteFunc(slices.Clone(s.spellings(parent)), func(found spelling) bool {
			return slices.Contains(s.code(), found.file) || path.Ext(found.name) != "" && len(s.Named(found.name)) == 0
		})
		if len(spellings) > 0 && !slices.ContainsFunc(spellings, func(found spelling) bool { return strings.EqualFold(found.name, ours) }) {
			theirs := spellings[0]
			s.mod.Report(diag.Warningf("folder-name", "the download has %s, and %s speaks of %s", parent+ours, theirs.file, parent+theirs.name).In(theirs.file).
				WithFix("if that is where this mod goes, change its place in %s, or players who update will have both", game.ConfigName))
		}
	}
}

var (
	// installs matches a line that tells a player where to put something.
	installs = regexp.MustCompile(`(?i)\b(place|put|copy|move|drag|drop|paste)\b.*\b(in|into|to|inside)\b`)
	// installable matches the name of a file that a player might be told to put in the game.
	installable = regexp.MustCompile(`(?i)[\w!#+.-]+\.(exe|dll|asi|archive|xl|reds|lua|yaml|tweak|ini|xml|json)\b`)
)

// warnOfListedFiles tells of a file that no download has, and that a manual tells players to
// install along with the mod's own. The author may build it, or keep it out of Git.
func (s *survey) warnOfListedFiles() {
	delivered := make(map[string]bool)
	for _, d := range s.mod.AllDeliveries(s.Listing) {
		delivered[strings.ToLower(path.Base(d.To))] = true
	}
	isDelivered := func(name string) bool { return delivered[strings.ToLower(name)] }
	for _, file := range s.Manuals() {
		for line := range strings.Lines(s.Text(file)) {
			// What follows the last preposition is the destination.
			listed := installable.FindAllString(installs.FindString(line), -1)
			if lacking := slices.DeleteFunc(slices.Clone(listed), isDelivered); len(lacking) > 0 && len(lacking) < len(listed) {
				s.mod.Report(diag.Warningf("listed-file-lacking", "%s tells players to install %s, which is in no download", file, lacking[0]).In(file).
					WithFix("if the mod needs it, put it beside the mod's other files, or add it to %s", game.ConfigName))
			}
		}
	}
}

var heading = regexp.MustCompile(`(?m)^#+ +(\w.* \w+)`)

// describedParts returns the scripts, and folders of them, at the top of the download that each
// have a section of the README. A heading of one word, such as Settings, names no mod.
func (s *survey) describedParts() (parts []string) {
	entries := s.Children(".")
	for _, match := range heading.FindAllStringSubmatch(s.Text(s.Spell("README.md")), -1) {
		at := slices.IndexFunc(entries, func(entry string) bool { return relpath.IsSameName(shortName(entry), match[1]) })
		if at >= 0 && slices.ContainsFunc(s.FilesBelow(entries[at], ".reds"), s.mod.Takes) {
			parts = append(parts, entries[at])
		}
	}
	return relpath.Unique(parts)
}

// warnOfOthersFiles tells of a file of the download that has the name of a separate mod.
func (s *survey) warnOfOthersFiles() {
	if len(s.mod.Others) == 0 {
		return
	}
	for _, d := range s.mod.MainDeliveries(s.Listing) {
		at := slices.IndexFunc(s.mod.Others, func(other game.OtherMod) bool { return isSameMod(shortName(d.From), other.Name) })
		if at >= 0 && isLoadable(s.Listing, d.From) {
			folder := s.mod.Others[at].Folder
			s.mod.Report(diag.Warningf("part-of-another", "%s is named after the mod in %s, and is not in that mod's download", d.From, folder).In(d.From).
				WithFix("if it belongs there, move it into that folder"))
			return
		}
	}
}

// warnOfFrameworks tells of a framework that came along with a copy of the game's folders.
func (s *survey) warnOfFrameworks() {
	deliveries := s.mod.AllDeliveries(s.Listing)
	for _, framework := range frameworks {
		at := slices.IndexFunc(deliveries, func(d game.Delivery) bool { return strings.EqualFold(d.To, framework.Proof) })
		if at >= 0 && !isAlike(framework.Name, s.mod.ID) {
			from := deliveries[at].From
			s.mod.Report(diag.Warningf("framework-packed", "the download holds %s, and would replace each player's own copy", framework.Name).In(from).
				WithFix("unless you mean to ship it, move its files out of %s", path.Dir(from)))
		}
	}
}

func warnOfMerged(mod *game.Mod, folders []string) {
	if len(folders) > 0 && !mod.Has("parts-merged") {
		mod.Report(diag.Warningf("parts-merged", "%s all go into one download, though nothing shows that they are one mod", human.Some(folders, 4)).
			WithFix("if they are separate mods, give each a folder of its own, remove %s and run r3build init --all", game.ConfigName))
	}
}
