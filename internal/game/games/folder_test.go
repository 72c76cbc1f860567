package games

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/cyberpunk"
	"github.com/r3build/r3build/internal/game/reloaded2"
	"github.com/r3build/r3build/internal/game/renegade"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

func expectInstalls(t *testing.T, g *game.Game, want ...string) {
	t.Helper()
	var got []string
	for _, install := range g.Installs() {
		got = append(got, install.Folder)
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

func TestSteamIsFoundWhereverItIs(t *testing.T) {
	for _, root := range []string{
		".local/share/Steam", ".steam/debian-installation", ".var/app/com.valvesoftware.Steam/data/Steam",
		"snap/steam/common/.local/share/Steam", "ProgramFiles(x86)/Steam",
	} {
		m := gametest.NewMachine(t)
		expectInstalls(t, cyberpunk.Game, m.SteamLibrary(t, root, "1091500", gametest.Cyberpunk))
		expectInstalls(t, renegade.Game)
	}
}

func TestSteamLibraries(t *testing.T) {
	for file, text := range map[string]string{
		"config/libraryfolders.vdf":    `"libraryfolders" { "0" { "path" "/gone" } "1" { "path" %q "apps" { } } }`,
		"steamapps/libraryfolders.vdf": `"LibraryFolders" { "TimeNextStatsReport" "1" "1" %q }`,
	} {
		m := gametest.NewMachine(t)
		tree{file: fmt.Sprintf(text, m.Path("SD card"))}.Write(t, m.Path(".steam/steam"))
		m.SteamLibrary(t, ".steam/steam", "1091500", tree{"leftover.log": ""})
		expectInstalls(t, cyberpunk.Game, m.SteamLibrary(t, "SD card", "1091500", gametest.Cyberpunk))
	}
}

func TestLinksToOneInstallCountOnce(t *testing.T) {
	m := gametest.NewMachine(t)
	folder := m.InstallCyberpunk(t)
	tree{}.Write(t, m.Path(".steam"))
	testtree.Symlink(t, m.Path(".local/share/Steam"), m.Path(".steam/root"))
	expectInstalls(t, cyberpunk.Game, folder)
}

func TestLaunchers(t *testing.T) {
	const heroicFlatpak = ".var/app/com.heroicgameslauncher.hgl/config/heroic/"
	for file, text := range map[string]string{
		"ProgramData/Epic/EpicGamesLauncher/Data/Manifests/A.item": `{"AppName": "Ginger", "InstallLocation": %q}`,
		"ProgramData/Epic/EpicGamesLauncher/Data/Manifests/B.item": `{"AppName": "77f2b98e2cef40c8a7437518bf420e47", "InstallLocation": %q}`,
		".config/heroic/gog_store/installed.json":                  `{"installed": [{"appName": "1", "install_path": "/"}, {"appName": "1423049311", "install_path": %q}]}`,
		"APPDATA/heroic/gog_store/installed.json":                  `{"installed": [{"appName": "1423049311", "install_path": %q}]}`,
		heroicFlatpak + "legendaryConfig/legendary/installed.json": `{"Ginger": {"app_name": "Ginger", "install_path": %q}}`,
	} {
		m := gametest.NewMachine(t)
		folder := gametest.Cyberpunk.Write(t, m.Path("Games/Cyberpunk 2077"))
		tree{file: fmt.Sprintf(text, folder), "ProgramData/Epic/EpicGamesLauncher/Data/Manifests/0.item": "{damaged"}.Write(t, m.Home)
		expectInstalls(t, cyberpunk.Game, folder)
	}
}

func TestEAApp(t *testing.T) {
	m := gametest.NewMachine(t)
	usual := gametest.Renegade.Write(t, m.Path("ProgramW6432/EA Games/Renegade"))
	moved := tree{"DATA/always.dat": ""}.Write(t, m.Path("EA/Collection/Renegade"))
	tree{
		"LOCALAPPDATA/Electronic Arts/EA Desktop/user_1.ini": "user.a=1\r\nuser.downloadinplacedir=" + m.Path("EA") + "\r\n",
		"EA/Another game/game.exe":                           "",
	}.Write(t, m.Home)
	expectInstalls(t, renegade.Game, usual, moved)
}

func TestRegistryKeys(t *testing.T) {
	m := gametest.NewMachine(t)
	steam := m.SteamLibrary(t, "Elsewhere", "1091500", gametest.Cyberpunk)
	gog := gametest.Cyberpunk.Write(t, m.Path("GOG"))
	disc := gametest.Renegade.Write(t, m.Path("Westwood"))
	m.Registry[`HKCU\Software\Valve\Steam\SteamPath`] = filepath.ToSlash(m.Path("Elsewhere"))
	m.Registry[`HKLM\SOFTWARE\GOG.com\Games\1423049311\path`] = gog
	m.Registry[`HKCU\Software\Westwood\Renegade\InstallPath`] = filepath.Join(disc, "Renegade.exe")
	expectInstalls(t, cyberpunk.Game, steam, gog)
	expectInstalls(t, renegade.Game, disc)
}

func TestReloaded2Settings(t *testing.T) {
	m := gametest.NewMachine(t)
	expectInstalls(t, reloaded2.Game)
	mods := m.InstallReloaded2(t)
	expectInstalls(t, reloaded2.Game, mods)

	settings := fmt.Sprintf(`{"ModConfigDirectory": %q, "LauncherPath": %q}`, mods, m.Path("Stick/Reloaded-II.exe"))
	tree{"APPDATA/Reloaded-Mod-Loader-II/ReloadedII.json": settings, "Stick/portable.txt": "", "Stick/Mods/a/b": ""}.Write(t, m.Home)
	expectInstalls(t, reloaded2.Game, m.Path("Stick/Mods"))
}

func TestCheckFolder(t *testing.T) {
	m := gametest.NewMachine(t)
	folder := gametest.Cyberpunk.Write(t, m.Path("Games/Cyberpunk 2077"))
	mods := m.InstallReloaded2(t)
	tree{"a.mod/ModConfig.json": "{}"}.Write(t, mods)
	for _, c := range []struct {
		game         *game.Game
		path, folder string
		isRight      bool
	}{
		{cyberpunk.Game, "Games/Cyberpunk 2077", folder, true},
		{cyberpunk.Game, "Games/Cyberpunk 2077/bin/x64/Cyberpunk2077.exe", folder, true},
		{cyberpunk.Game, "Games/Cyberpunk 2077/bin/x64", folder, false},
		{cyberpunk.Game, "Games/Cyberpunk 2077/archive/pc/mod", folder, false},
		{cyberpunk.Game, "Gmaes/Cyberpunk2077", folder, false},
		{cyberpunk.Game, "Games", folder, false},
		{cyberpunk.Game, "Nothing like it", "", false},
		{reloaded2.Game, "Reloaded-II/Mods", mods, true},
		{reloaded2.Game, "Reloaded-II/Reloaded-II.exe", mods, true},
		{reloaded2.Game, "Reloaded-II", mods, false},
		{reloaded2.Game, "Reloaded-II/Mods/a.mod", mods, false},
		{reloaded2.Game, "Reloaded-II/Mdos", mods, false},
	} {
		got, err := c.game.CheckFolder(m.Path(c.path))
		if wrong, ok := errors.AsType[*game.FolderError](err); ok {
			got = wrong.Likely
		}
		if got != c.folder || (err == nil) != c.isRight {
			t.Errorf("%s gives %q (%v)", c.path, got, err)
		}
	}
}

func TestReadVersion(t *testing.T) {
	files := tree{
		"a.cpmodproj":     "\uFEFF<?xml version=\"1.0\" encoding=\"utf-16\"?>\n<CP77Mod><Name>a</Name><Version> v1.2 </Version></CP77Mod>",
		"none.cpmodproj":  "<CP77Mod><Name>a</Name><Version /></CP77Mod>",
		"info.json":       `{"name": "a", "version": 1.10}`,
		"red.config.json": `{"version": "2.0 beta",}`,
		"ModConfig.json":  `{"ModVersion": "1.2.3.4"}`,
		"notes.txt":       "1.0",
	}
	dir := files.Temp(t)
	for file, want := range map[string]string{"a.cpmodproj": "1.2", "none.cpmodproj": "", "info.json": "1.10", "red.config.json": "2.0-beta", "ModConfig.json": "1.2.3.4"} {
		if got, err := ReadVersion(filepath.Join(dir, file)); got != want || err != nil {
			t.Errorf("%s gives %q (%v)", file, got, err)
		}
	}
	_, err := ReadVersion(filepath.Join(dir, "notes.txt"))
	testtree.Refused(t, err, "*.cpmodproj", "*.json")
}
