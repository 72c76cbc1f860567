// Package settings remembers, for one user, the mods that the window has had open.
//
// The file is outside every project, because a folder from someone else must not be able
// to bring its own approval.
package settings

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/textfile"
)

const (
	fileName = "window.json"
	format   = 1
	// mostMods is how many are remembered. The one that was opened longest ago gives way.
	mostMods = 200
)

// A Mod is what is remembered of one folder.
type Mod struct {
	Folder string    `json:"folder"`
	Name   string    `json:"name"`
	Game   string    `json:"game,omitempty"`
	Opened time.Time `json:"opened"`
	// Approved holds a hash of each program that the user has allowed the mod to run.
	Approved []string `json:"approved,omitempty"`
	// With names the variant and the add-ons that were last in the game.
	With []string `json:"with,omitempty"`
}

type file struct {
	Format int   `json:"format"`
	Mods   []Mod `json:"mods"`
}

// A Store is the folder that holds the settings. Several windows may share it.
type Store struct{ Dir string }

func (s Store) path() string { return filepath.Join(s.Dir, fileName) }

// Mods returns the remembered mods, the latest first. A damaged file holds none, which
// costs the user only a question.
func (s Store) Mods() []Mod {
	mods, _ := s.read()
	return mods
}

// Mod returns what is remembered of a folder, which may be nothing.
func (s Store) Mod(folder string) Mod { return find(s.Mods(), folder) }

func find(mods []Mod, folder string) Mod {
	if at := slices.IndexFunc(mods, func(m Mod) bool { return m.Folder == folder }); at >= 0 {
		return mods[at]
	}
	return Mod{Folder: folder}
}

// read fails only for a file that must not be written over.
func (s Store) read() ([]Mod, error) {
	data, err := os.ReadFile(s.path())
	if filestat.Absent(err) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var stored file
	isSound := textfile.DecodeJSON(data, &stored) == nil
	if stored.Format > format {
		return nil, fmt.Errorf("%s was written by a newer r3build; use that one, or delete the file", s.path())
	}
	if !isSound {
		return nil, nil
	}
	return stored.Mods, nil
}

// Update changes what is remembered of a folder, and makes it the latest.
func (s Store) Update(folder string, change func(*Mod)) error {
	if err := os.MkdirAll(s.Dir, 0o700); err != nil {
		return err
	}
	lock := flock.New(s.path() + ".lock")
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()
	mods, err := s.read()
	if err != nil {
		return err
	}
	mod := find(mods, folder)
	change(&mod)
	mods = slices.DeleteFunc(mods, func(m Mod) bool { return m.Folder == folder })
	mods = slices.Insert(mods, 0, mod)
	data, err := json.MarshalIndent(file{Format: format, Mods: mods[:min(len(mods), mostMods)]}, "", "  ")
	if err != nil {
		return err
	}
	return safefile.WriteBytes(s.path(), safefile.Quick, append(data, '\n'))
}
