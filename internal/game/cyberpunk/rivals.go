package cyberpunk

// Rivals are files that would go into one download, and that a player must not have together.

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
)

// A rivalry is a set of rivals, and the evidence as a sentence.
type rivalry struct {
	files []game.Delivery
	why   string
}

// rivalries finds the rivals among a mod's files.
func rivalries(p *game.Listing, deliveries []game.Delivery) []rivalry {
	files := mayBeRivals(deliveries)
	found := rivalsByContent(p, files)
	for _, r := range found {
		files = slices.DeleteFunc(files, func(d game.Delivery) bool { return slices.Contains(r.files, d) })
	}
	return append(found, rivalsByName(p, files)...)
}

// mayBeRivals returns the scripts, tweaks, archives and engine settings among some files.
func mayBeRivals(deliveries []game.Delivery) []game.Delivery {
	return slices.DeleteFunc(slices.Clone(deliveries), func(d game.Delivery) bool {
		isTweak := relpath.HasExtension(d.From, ".yaml", ".yml") && strings.HasPrefix(strings.ToLower(d.To), tweakFolder)
		isSetting := relpath.HasExtension(d.From, ".ini") && strings.HasPrefix(strings.ToLower(d.To), "engine/")
		return !isTweak && !isSetting && !relpath.HasExtension(d.From, ".reds", ".archive")
	})
}

// rivalsByContent finds scripts that largely declare the same things, since one helper that is
// repeated shows nothing. Tweaks and archives may override each other on purpose, so they must
// be alike all through.
func rivalsByContent(p *game.Listing, files []game.Delivery) (found []rivalry) {
	files, keys := sharingDeclarations(p, files)
	areRivals := func(a, b int) bool {
		common, most := len(shared(keys[a], keys[b])), max(len(keys[a]), len(keys[b]))
		if relpath.HasExtension(files[a].From, ".reds") {
			return 3*common >= most
		}
		return 5*common >= 4*most
	}
	for _, group := range connected(len(files), areRivals) {
		if len(group) == 1 {
			continue
		}
		r := rivalry{why: "It holds the same files as another."}
		if common := shared(keys[group[0]], keys[group[1]]); len(common) > 0 && !relpath.HasExtension(files[group[0]].From, ".archive") {
			r.why = "It declares " + common[0] + ", as another does."
			if strings.HasPrefix(common[0], sameCode) {
				r.why = "It has the same code as another, but for its numbers."
			}
		}
		for _, at := range group {
			r.files = append(r.files, files[at])
		}
		found = append(found, r)
	}
	return found
}

// sharingDeclarations returns the files that declare something which another does too,
// with all that each declares. Few do, and only they need to be compared pair by pair.
func sharingDeclarations(p *game.Listing, files []game.Delivery) (sharing []game.Delivery, keys [][]string) {
	all := make([][]string, len(files))
	holders := make(map[string]int)
	for i, d := range files {
		all[i] = relpath.Unique(declarations(p, d.From))
		for _, key := range all[i] {
			holders[key]++
		}
	}
	for i, d := range files {
		if slices.ContainsFunc(all[i], func(key string) bool { return holders[key] > 1 }) {
			sharing, keys = append(sharing, d), append(keys, all[i])
		}
	}
	return sharing, keys
}

var (
	// labelled splits a name such as coat_red or boil-1.6x before its last word.
	labelled = regexp.MustCompile(`^(.*[^ _(-])[ _(-]+([^ _()-]+)\)?$`)
	// editionLabel matches a generation of the game, a multiple, or a size of texture.
	editionLabel = regexp.MustCompile(`(?i)^(v?\d+(\.\d+)*\.?x|x\d+|[1248]k|(game|patch|cp)\d[\d.]*)$`)
)

// rivalsByName finds files whose names differ only in the last word, if those words name
// editions or the README tells the player to take one of them.
func rivalsByName(p *game.Listing, files []game.Delivery) (found []rivalry) {
	families := make(map[string][]game.Delivery)
	labels := make(map[string][]string)
	var order []string
	for _, d := range files {
		if match := labelled.FindStringSubmatch(shortName(d.From)); match != nil {
			family := strings.ToLower(path.Join(path.Dir(d.From), match[1]+path.Ext(d.From)))
			order = append(order, family)
			families[family] = append(families[family], d)
			labels[family] = append(labels[family], match[2])
		}
	}
	for _, family := range relpath.Unique(order) {
		isOtherWord := func(label string) bool { return !editionLabel.MatchString(label) }
		switch {
		case len(families[family]) < 2:
		case p.SaysToChoose(labels[family]):
			found = append(found, rivalry{families[family], "The mod's own description says to take only one."})
		case !slices.ContainsFunc(labels[family], isOtherWord):
			found = append(found, rivalry{families[family], "Its name says that it is one edition of several."})
		}
	}
	return found
}

// optionsOfRivals makes variants of the rivals in a mod. If two are the source and a built
// copy of it, one is left out instead.
func (s *survey) optionsOfRivals(mod *game.Mod) (options []option) {
	deliveries := mod.MainDeliveries(s.Listing)
	for _, r := range rivalries(s.Listing, deliveries) {
		r.files = s.withoutSpares(mod, r.files)
		if len(r.files) < 2 || s.leaveOutCopies(mod, r) {
			continue
		}
		found := s.optionsOf(r, deliveries)
		family := strings.ToLower(strings.Join(titlesOf(found), "/"))
		for _, o := range found {
			o.why, o.family = r.why, family
			options = withOption(options, o)
		}
	}
	return options
}

// withOption joins an option to the one of the same title in its family, if there is one.
func withOption(options []option, o option) []option {
	if slices.Contains(entriesOf(options), o.entries[0]) {
		return options
	}
	at := slices.IndexFunc(options, func(other option) bool { return other.family == o.family && other.title == o.title })
	if at < 0 {
		return append(options, o)
	}
	options[at].entries = append(options[at].entries, o.entries...)
	options[at].parts = append(options[at].parts, o.parts...)
	return options
}

// spareName matches what people and file managers add to the name of a spare copy.
var spareName = regexp.MustCompile(`(?i)[ _.(-]+(copy|old|backup|bak|orig)\)?( ?\(?\d+\)?)?$| \(\d+\)$`)

// withoutSpares leaves out the rivals that are named as spare copies of another.
func (s *survey) withoutSpares(mod *game.Mod, rivals []game.Delivery) (kept []game.Delivery) {
	var spares []string
	for _, d := range rivals {
		original := spareName.ReplaceAllString(shortName(d.From), "")
		if original != shortName(d.From) && slices.ContainsFunc(rivals, func(other game.Delivery) bool { return shortName(other.From) == original }) {
			spares = append(spares, d.From)
		} else {
			kept = append(kept, d)
		}
	}
	if len(spares) > 0 {
		s.leaveOutFor(mod, spares, []string{kept[0].From})
	}
	return kept
}

// leaveOutCopies deals with rivals of which some are in the game's layout and some are
// loose. It keeps the side with more files, since a build joins scripts and never splits them.
func (s *survey) leaveOutCopies(mod *game.Mod, r rivalry) bool {
	var laidOut, loose []string
	for _, d := range r.files {
		if s.layoutAbove(d.From) != "" {
			laidOut = append(laidOut, d.From)
		} else {
			loose = append(loose, d.From)
		}
	}
	if len(laidOut) == 0 || len(loose) == 0 {
		return false
	}
	kept, copies := laidOut, loose
	if len(loose) > len(laidOut) {
		kept, copies = loose, laidOut
	}
	s.leaveOutFor(mod, copies, kept)
	return true
}

func (s *survey) leaveOutFor(mod *game.Mod, copies, kept []string) {
	mod.KeepOut(s.Listing, copies)
	for _, file := range copies {
		mod.LeaveOut(file, "the mod gets the same from "+kept[0])
	}
	mod.Report(diag.Warningf("same-declaration", "the download leaves out %s, because %s gives the game the same things", human.Some(copies, 3), human.Some(kept, 3)).In(copies[0]).
		WithFix("if that is the wrong way round, change the adds in %s", game.ConfigName))
}

// optionsOf makes an option of each rival. That is its whole folder, if the folder is
// there to set it apart from the others.
func (s *survey) optionsOf(r rivalry, deliveries []game.Delivery) (options []option) {
	var sources []string
	for _, d := range r.files {
		sources = append(sources, d.From)
	}
	common := relpath.CommonFolder(sources)
	for _, d := range r.files {
		top, _, isInFolder := strings.Cut(relpath.Below(d.From, common), "/")
		folder := path.Join(common, top)
		o := option{title: top}
		isOwn := func(other game.Delivery) bool { return relpath.Within(other.From, folder) }
		if !isInFolder || isPartName(folder) || s.isLayoutFolder(folder) {
			o.title = labelOf(d.From, sources)
			isOwn = func(other game.Delivery) bool { return goesWith(other, d) }
		}
		if redmodOf(d) != "" && slices.ContainsFunc(r.files, func(other game.Delivery) bool { return redmodOf(other) == "" }) {
			o.title = "REDmod"
		}
		for _, other := range deliveries {
			if isOwn(other) {
				o.take(other)
			}
		}
		options = append(options, o)
	}
	return options
}

// take moves a file of the mod into the option.
func (o *option) take(d game.Delivery) {
	if !slices.Contains(o.entries, d.From) {
		o.entries = append(o.entries, d.From)
		o.parts = append(o.parts, &game.Part{What: "its own file", From: d.From, To: path.Dir(d.To) + "/"})
	}
}

// goesWith reports whether a file is a rival, its .xl file, or a part of the same REDmod.
func goesWith(file, rival game.Delivery) bool {
	isItsXL := relpath.HasExtension(file.From, ".xl") && path.Dir(file.From) == path.Dir(rival.From) && shortName(file.From) == shortName(rival.From)
	return file == rival || isItsXL || redmodOf(rival) != "" && redmodOf(file) == redmodOf(rival)
}

// redmodOf returns the name of the REDmod that a file goes into, or "".
func redmodOf(d game.Delivery) string {
	rest, isInREDmod := strings.CutPrefix(d.To, redmodFolder)
	if !isInREDmod {
		return ""
	}
	name, _, _ := strings.Cut(rest, "/")
	return name
}

// withDisplaced deals with an option that has a rival of one of the mod's files at another
// path, and so does not replace it. That file becomes a variant, and the option another.
func withDisplaced(p *game.Listing, mod *game.Mod, options []option) []option {
	if len(options) == 0 {
		return nil
	}
	standard := option{title: "Standard", why: "Another variant gives the game the same things."}
	common := mod.MainDeliveries(p)
	// The mod's files are read once, and not for each option.
	holders := make(map[string][]game.Delivery)
	for _, d := range mayBeRivals(common) {
		for _, key := range declarations(p, d.From) {
			holders[key] = append(holders[key], d)
		}
	}
	for i, o := range options {
		content := contentOf(p, mod, o)
		if content == nil {
			continue
		}
		own := content.MainDeliveries(p)
		files := mayBeRivals(own)
		for _, d := range mayBeRivals(own) {
			for _, key := range declarations(p, d.From) {
				for _, holder := range holders[key] {
					isReplaced := func(other game.Delivery) bool { return strings.EqualFold(holder.To, other.To) }
					if !slices.ContainsFunc(files, isReplaced) {
						files = append(files, holder)
					}
				}
			}
		}
		for _, r := range rivalsByContent(p, files) {
			displaced := slices.DeleteFunc(slices.Clone(r.files), func(d game.Delivery) bool { return slices.Contains(own, d) })
			if len(displaced) == 0 || len(displaced) == len(r.files) {
				continue
			}
			standard.family = cmp.Or(standard.family, o.family, "top")
			options[i].family = cmp.Or(o.family, standard.family)
			for _, d := range common {
				if slices.ContainsFunc(displaced, func(rival game.Delivery) bool { return goesWith(d, rival) }) {
					standard.take(d)
				}
			}
		}
	}
	if standard.entries == nil {
		return options
	}
	mod.KeepOut(p, standard.entries)
	return append([]option{standard}, options...)
}

// labelOf returns what sets a file's name apart from its rivals'.
func labelOf(file string, rivals []string) string {
	name := shortName(file)
	match := labelled.FindStringSubmatch(name)
	isOfOtherFamily := func(rival string) bool { return !strings.HasPrefix(shortName(rival), match[1]) }
	switch {
	case match != nil && !slices.ContainsFunc(rivals, isOfOtherFamily):
		return match[2]
	case slices.ContainsFunc(rivals, func(rival string) bool { return rival != file && shortName(rival) == name }):
		return "Standard"
	}
	return name
}
