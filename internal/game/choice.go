package game

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/relpath"
)

// A ChoiceKind says how a choice goes with the main download. Its values are the names
// of the tables in r3build.toml.
type ChoiceKind string

// The kinds of choice.
const (
	// Variant is a choice of which a player takes one.
	Variant ChoiceKind = "variant"
	// Addon is a choice that goes on top of the main download.
	Addon ChoiceKind = "addon"
)

// A Choice is a variant or an add-on. The first variant is the default.
type Choice struct {
	Kind        ChoiceKind
	Name, Title string
	// Why is the evidence for it, as a sentence.
	Why   string
	Parts []*Part
}

// An OtherMod is a mod in the same project that has a download of its own.
type OtherMod struct{ Name, Folder string }

// AnotherMod is the reason for leaving out an [OtherMod].
const AnotherMod = "another mod"

// AddOther records a separate mod.
func (m *Mod) AddOther(name, folder string) {
	m.Others = append(m.Others, OtherMod{Name: name, Folder: folder})
	m.LeaveOut(folder, AnotherMod)
}

// AddChoice makes a variant or an add-on of what was found for it, whose paths must be
// the project's. With no content, it is the variant that has only the common files.
func (m *Mod) AddChoice(kind ChoiceKind, title, why string, content *Mod) {
	choice := &Choice{Kind: kind, Name: m.choiceName(title), Title: title, Why: why}
	m.Choices = append(m.Choices, choice)
	if content == nil {
		return
	}
	for _, part := range content.Parts {
		if part.Optional || part.Archive != nil && part.Archive.IsEmpty {
			continue
		}
		if part.Archive != nil {
			part.Archive.Target = fmt.Sprintf("archive-%s-%d", choice.Name, len(choice.Parts)+1)
			part.Archive.Folder = choice.Name
			m.Archives = append(m.Archives, part.Archive)
		}
		choice.Parts = append(choice.Parts, part)
	}
	for _, pattern := range content.Exclude {
		if !slices.Contains(m.Exclude, pattern) && !slices.Contains(alwaysExcluded, pattern) {
			m.Exclude = append(m.Exclude, pattern)
		}
	}
	for _, d := range content.Diagnostics {
		if d.Severity != diag.Note {
			m.Report(d)
		}
	}
	for _, entry := range slices.Sorted(maps.Keys(content.Reasons)) {
		m.LeaveOut(entry, content.Reasons[entry])
	}
}

var notInChoiceNames = regexp.MustCompile(`[^a-z0-9]+`)

// choiceName makes a name for the command line that no other choice has. The mod's own
// name is dropped from it, since the zip's name has that already.
func (m *Mod) choiceName(title string) string {
	words := relpath.Words(title)
	if relpath.IsSameName(title, m.ID) {
		words = []string{"standard"}
	}
	for count := 1; count < len(words); count++ {
		if relpath.IsSameName(strings.Join(words[:count], ""), m.ID) {
			words = words[count:]
			break
		}
	}
	base := cmp.Or(strings.Trim(notInChoiceNames.ReplaceAllString(strings.Join(words, "-"), "-"), "-"), "choice")
	name := base
	for number := 2; slices.ContainsFunc(m.Choices, func(other *Choice) bool { return other.Name == name }); number++ {
		name = fmt.Sprint(base, "-", number)
	}
	return name
}

// HasVariants reports whether a player must choose between downloads.
func (m *Mod) HasVariants() bool {
	return slices.ContainsFunc(m.Choices, func(choice *Choice) bool { return choice.Kind == Variant })
}

// Overlay returns a part for a folder that repeats some of the mod's own paths, and so is
// meant to be laid over them. It returns nil if the folder repeats none.
func (m *Mod) Overlay(p *Listing, folder string) *Part {
	var own []string
	for _, file := range p.FilesBelow(folder) {
		if name := relpath.Below(file, folder); !relpath.IsHidden(name) && !isPaperwork(name) && !IsPicture(name) {
			own = append(own, name)
		}
	}
	for _, archive := range m.Archives {
		if slices.ContainsFunc(own, func(name string) bool { return p.Find(archive.Source, name) != "" }) {
			return &Part{What: "files that go into the archive", From: folder, To: "/", Exclude: archive.Exclude, Into: archive}
		}
	}
	for _, name := range own {
		var places []string
		for _, d := range m.MainDeliveries(p) {
			isSame := strings.HasSuffix("/"+strings.ToLower(d.To), "/"+strings.ToLower(name))
			if isSame && !relpath.Within(d.From, folder) && len(d.To) >= len(name) {
				places = append(places, d.To[:len(d.To)-len(name)])
			}
		}
		if len(places) == 1 {
			return &Part{What: "files that replace the mod's own", From: folder, To: cmp.Or(places[0], "/"), Exclude: p.paperworkIn(folder)}
		}
	}
	return nil
}

// paperworkIn returns patterns for the README and its like at the top of a folder.
func (p *Listing) paperworkIn(folder string) (patterns []string) {
	for _, entry := range p.Children(folder) {
		if isPaperwork(path.Base(entry)) {
			patterns = append(patterns, p.Anchored(entry, folder))
		}
	}
	return patterns
}

// IsPicture reports whether a file is a picture or a film of a kind that web pages show.
func IsPicture(file string) bool {
	return relpath.HasExtension(file, ".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg", ".mp4", ".webm")
}
