// Package launcher finds the downloads of a release that a game's launcher updates its
// players to. It reads the released zips, since the sources may have moved on.
package launcher

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/manifest"
)

// maxSettings is far more than any mod's settings take.
const maxSettings = 16 << 20

// A Mod is a download, with what the launcher expects of it.
type Mod struct {
	game.Updates
	File index.File
	// Launcher is what people call the launcher, and SettingsFile holds the mod's settings.
	Launcher, SettingsFile string
}

// AnnouncementName returns the name that the launcher looks for beside the download.
func (m *Mod) AnnouncementName() string { return m.Announcement("", "").Name }

// GetsUpdates reports whether the mod names a place where the launcher looks for announcements.
func (m *Mod) GetsUpdates() bool { return m.Repository() != "" || len(m.Sites()) > 0 }

// Find returns the mods among a release's files in dir, for a game that may be nil. Each
// has an announcement of its own.
func Find(task work.Task, g *game.Game, dir string, r *index.Release) (mods []Mod, _ error) {
	if g == nil || g.Updater == nil {
		return nil, nil
	}
	// Where several share an announcement, it is the default variant's.
	rank := func(f index.File) int {
		if f.Choice == nil || f.Choice.Default {
			return 0
		}
		return 1
	}
	for _, f := range sorting.Collect(slices.Values(r.Files), func(a, b index.File) int { return rank(a) - rank(b) }) {
		path, isLocal := f.Path()
		if !isLocal || !f.IsZip() || f.Choice != nil && f.Choice.Kind != manifest.Variant {
			continue
		}
		updates, err := read(g.Updater, filepath.Join(dir, filepath.FromSlash(path)))
		if err != nil {
			return nil, fmt.Errorf("%s in %s: %w", g.Updater.SettingsFile, path, err)
		}
		if updates == nil {
			continue
		}
		mod := Mod{Updates: updates, File: f, Launcher: g.Title, SettingsFile: g.Updater.SettingsFile}
		name := mod.AnnouncementName()
		if err := CheckName(name); err != nil {
			return nil, fmt.Errorf("%s in %s: %w", mod.SettingsFile, path, err)
		}
		at := slices.IndexFunc(mods, func(other Mod) bool { return strings.EqualFold(other.AnnouncementName(), name) })
		if at < 0 {
			mods = append(mods, mod)
			continue
		}
		if !mod.GetsUpdates() {
			continue
		}
		task.Report(diag.Warningf("shared-announcement", "%s looks for the updates of both %s and %s in %s, so the players of both get the first", g.Title, mods[at].File.Target, f.Target, name).
			WithFix("give each download a %s that names another such file", mod.SettingsFile))
	}
	return mods, nil
}

// CheckName says why an announcement cannot have a name.
func CheckName(name string) error {
	isTaken := func(other string) bool { return strings.EqualFold(name, other) }
	if names.CheckName(name) != nil || slices.ContainsFunc([]string{index.FileName, index.SumsName, index.SignatureName}, isTaken) {
		return fmt.Errorf("the release metadata cannot be called %q; give it a name such as MyMod.ReleaseMetadata.json", name)
	}
	return nil
}

// read returns nil for a zip that has no settings at its top.
func read(updater *game.Updater, path string) (game.Updates, error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return nil, err
	}
	defer archive.Close()
	at := slices.IndexFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, updater.SettingsFile) })
	if at < 0 {
		return nil, nil
	}
	file, err := archive.File[at].Open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	settings, err := io.ReadAll(io.LimitReader(file, maxSettings))
	if err != nil {
		return nil, err
	}
	return updater.Read(settings)
}
