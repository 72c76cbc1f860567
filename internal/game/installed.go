package game

import (
	"path"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

// Installed is a mod as it lies in its game. It is for one goroutine.
type Installed struct {
	Game *Game
	// Folder is the one that the game's variable names, and Project the mod's own.
	Folder, Project string
	// Files have their paths in the game's folder.
	Files []InstalledFile
	// Packed are the files in the mod's archives, with their paths there.
	Packed []InstalledFile

	// The rest is filled when it is first needed, since a log may ask a million times.
	byName   map[string][]InstalledFile
	packed   map[string]InstalledFile
	matching map[string][]InstalledFile
	texts    map[string]string
}

// An InstalledFile ties a path that the game knows to the file that the author edits.
type InstalledFile struct {
	// Path has slashes.
	Path string
	// Source is a path on disk, or empty for a file that r3build made.
	Source string
}

// FoldPath returns a path in small letters and with slashes, however a game wrote it.
func FoldPath(written string) string { return strings.ToLower(relpath.WithSlashes(written)) }

// Matching returns the files that patterns, as in a .gitignore, select.
func (m *Installed) Matching(patterns ...string) []InstalledFile {
	key := strings.Join(patterns, "\n")
	files, known := m.matching[key]
	if known {
		return files
	}
	list := relpath.Compile(patterns...)
	for _, f := range m.Files {
		if list.Selects(f.Path) {
			files = append(files, f)
		}
	}
	if m.matching == nil {
		m.matching = make(map[string][]InstalledFile)
	}
	m.matching[key] = files
	return files
}

// Named returns the files with the same last name as a path that a game wrote.
func (m *Installed) Named(written string) []InstalledFile {
	if m.byName == nil {
		m.byName = make(map[string][]InstalledFile)
		for _, f := range m.Files {
			name := path.Base(FoldPath(f.Path))
			m.byName[name] = append(m.byName[name], f)
			if outline := outline(name); outline != name {
				m.byName[outline] = append(m.byName[outline], f)
			}
		}
	}
	if !utf8.ValidString(written) {
		written = outline(written)
	}
	return m.byName[path.Base(FoldPath(written))]
}

var notASCII = regexp.MustCompile(`[^\x00-\x7f]+`)

// outline keeps what a path has in common in every code page. Some programs write
// paths in that of the player's Windows.
func outline(path string) string { return notASCII.ReplaceAllString(path, "?") }

// At returns the file at a path that a game wrote. That may start with the game's
// folder in any spelling, as it does under Wine or a mod manager.
func (m *Installed) At(written string) (InstalledFile, bool) {
	for _, f := range m.Named(written) {
		whole, tail := written, f.Path
		if !utf8.ValidString(written) {
			whole, tail = outline(whole), outline(tail)
		}
		if strings.HasSuffix("/"+FoldPath(whole), "/"+FoldPath(tail)) {
			return f, true
		}
	}
	return InstalledFile{}, false
}

// PackedAt returns the file at a path in the mod's archives.
func (m *Installed) PackedAt(written string) (InstalledFile, bool) {
	if m.packed == nil {
		m.packed = make(map[string]InstalledFile, len(m.Packed))
		for _, f := range m.Packed {
			m.packed[FoldPath(f.Path)] = f
		}
	}
	f, found := m.packed[FoldPath(written)]
	return f, found
}

// Text returns what a source file holds, or "" if it cannot be read.
func (m *Installed) Text(source string) string {
	text, known := m.texts[source]
	if !known {
		text, _ = textfile.Read(source) // a diagnostic can do without its line
		if m.texts == nil {
			m.texts = make(map[string]string)
		}
		m.texts[source] = text
	}
	return text
}
