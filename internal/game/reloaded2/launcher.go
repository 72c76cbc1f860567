package reloaded2

import (
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/game/store"
	"github.com/r3build/r3build/internal/text/textfile"
)

// settingsFolders returns where Reloaded-II may keep its settings and logs. Under Wine
// that is in the prefix which holds the folder of mods.
func settingsFolders(mods string) []string {
	parents := store.ConfigFolders()
	if prefix, _, found := strings.Cut(filepath.ToSlash(mods), "/drive_c/"); found {
		users := filepath.Join(prefix, "drive_c", "users")
		for _, user := range game.ReadDir(users) {
			parents = append(parents, filepath.Join(users, user.Name(), "AppData", "Roaming"))
		}
	}
	return store.Below("Reloaded-Mod-Loader-II", parents...)
}

// A launcher is Reloaded-II's own program, and the folder in which it lists games.
type launcher struct{ program, apps string }

// findLauncher returns the launcher that loads a folder of mods. The settings name the
// one that ran last, which need not be that one.
func findLauncher(mods string) (launcher, bool) {
	home := filepath.Dir(mods)
	var beside launcher
	beside.program, _ = game.Find(home, "Reloaded-II.exe")
	beside.apps, _ = game.Find(home, "Apps")
	isBeside := game.Has(home, "Reloaded-II.exe")
	if isBeside && game.Has(home, "portable.txt") {
		return beside, true
	}
	for _, folder := range settingsFolders(mods) {
		var settings struct{ LauncherPath, ApplicationConfigDirectory string }
		if textfile.ReadJSON(filepath.Join(folder, "ReloadedII.json"), &settings) != nil {
			continue
		}
		named := launcher{settings.LauncherPath, settings.ApplicationConfigDirectory}
		if !filepath.IsAbs(named.program) || !game.Has(filepath.Dir(named.program), filepath.Base(named.program)) {
			continue
		}
		if !game.IsDir(named.apps) {
			named.apps, _ = game.Find(filepath.Dir(named.program), "Apps")
		}
		return named, true
	}
	return beside, isBeside
}

// An app is a game that was added to the launcher, as its AppConfig.json tells.
type app struct {
	ID               string `json:"AppId"`
	Name             string `json:"AppName"`
	Program          string `json:"AppLocation"`
	WorkingDirectory string
	EnabledMods      []string
}

func (l launcher) readApps() (apps []app) {
	// What cannot be read here, the launcher cannot start either.
	_ = filepath.WalkDir(l.apps+string(filepath.Separator), func(file string, entry fs.DirEntry, err error) error {
		var a app
		if err == nil && strings.EqualFold(entry.Name(), "AppConfig.json") && textfile.ReadJSON(file, &a) == nil && a.Program != "" {
			a.Program = locate(filepath.Dir(file), a.Program)
			apps = append(apps, a)
		}
		return nil
	})
	return apps
}

// locate makes a path in an AppConfig.json absolute. One with a drive stays as it is
// written, since the launcher looks the game up by that text.
func locate(folder, written string) string {
	path := filepath.FromSlash(relpath.WithSlashes(written))
	switch {
	case filepath.IsAbs(path) || len(written) > 1 && written[1] == ':':
		return written
	case path[0] == filepath.Separator:
		return filepath.VolumeName(folder) + path
	}
	return filepath.Join(folder, path)
}
