package filestat

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
)

// A Speller finds files as Windows and games do, without regard to case. It lists
// each folder once, so it serves one batch of work. A name that does not exist
// keeps the spelling in which it was first asked for. The zero Speller is ready.
type Speller struct {
	folders map[string]*listing
}

type listing struct {
	exact  map[string]bool
	folded map[string]string
}

// Below returns a slash-separated path in root, spelled as it is on the disk.
func (s *Speller) Below(root, path string) string {
	parts := strings.Split(path, "/")
	dir := root
	for i, name := range parts {
		parts[i] = s.list(dir).spell(name)
		dir += string(filepath.Separator) + parts[i]
	}
	return strings.Join(parts, "/")
}

// Absolute returns a clean, absolute path, spelled as it is on the disk.
func (s *Speller) Absolute(path string) string {
	parent := filepath.Dir(path)
	if _, err := os.Lstat(path); err == nil || parent == path {
		return path
	}
	parent = s.Absolute(parent)
	return filepath.Join(parent, s.list(parent).spell(filepath.Base(path)))
}

func (s *Speller) list(dir string) *listing {
	if l := s.folders[dir]; l != nil {
		return l
	}
	l := &listing{exact: make(map[string]bool), folded: make(map[string]string)}
	entries, _ := os.ReadDir(dir) // a folder that cannot be listed has no spelling to offer
	for _, entry := range entries {
		l.exact[entry.Name()] = true
		l.remember(entry.Name())
	}
	if s.folders == nil {
		s.folders = make(map[string]*listing)
	}
	s.folders[dir] = l
	return l
}

func (l *listing) spell(name string) string {
	if l.exact[name] {
		return name
	}
	return l.remember(name)
}

// remember returns the first spelling of a name that the listing has seen.
func (l *listing) remember(name string) string {
	key := names.Fold(name)
	if _, known := l.folded[key]; !known {
		l.folded[key] = name
	}
	return l.folded[key]
}
