// Package reloaded2 describes the mod loader Reloaded-II.
package reloaded2

import (
	"cmp"
	"encoding/json"
	"path"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/game/store"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/textfile"
)

const (
	variable      = "RELOADEDIIMODS"
	modConfigName = "ModConfig.json"
)

// Game is the entry for the list of games.
var Game = &game.Game{
	Name:           "reloaded2",
	Title:          "Reloaded-II",
	Variable:       variable,
	FolderTitle:    "Reloaded-II's folder of mods",
	Example:        `C:\Reloaded-II\Mods`,
	Redirect:       redirect,
	Candidates:     candidates,
	ModFolders:     []string{"."},
	Rewritten:      modConfigName,
	Bookkeeping:    []string{inventoryName},
	VersionReaders: map[string]func(string) (string, error){"modconfig.json": modConfigVersion},
	Logs:           logs,
	Launch:         launch,
	Toolchain:      toolchain,
	Updater:        updater,
	Recognize:      recognize,
	Start:          start,
	NewChecker:     newChecker,
}

// redirect knows the two folders that are next to the right one: the
// launcher's, and that of a single mod.
func redirect(folder string) string {
	switch {
	case game.Has(folder, "Reloaded-II.exe"):
		mods, _ := game.Find(folder, "Mods")
		return mods
	case game.Has(folder, modConfigName):
		return filepath.Dir(folder)
	}
	return ""
}

func candidates() []store.Install {
	for _, file := range store.Below("Reloaded-Mod-Loader-II/ReloadedII.json", store.ConfigFolders()...) {
		var settings struct{ LauncherPath, ModConfigDirectory string }
		if textfile.ReadJSON(file, &settings) != nil {
			continue
		}
		mods := settings.ModConfigDirectory
		if launcher := filepath.Dir(settings.LauncherPath); filepath.IsAbs(launcher) && game.Has(launcher, "portable.txt") {
			mods, _ = game.Find(launcher, "Mods")
		}
		if game.IsDir(mods) {
			return store.From("Reloaded-II's settings", mods)
		}
	}
	// A terminal that was opened before the launcher set its variable does not have it.
	return store.From("your user's variables", store.SystemRegistry.Values(`HKCU\Environment`, variable)...)
}

// modConfig is a ModConfig.json.
type modConfig struct {
	ModID      string `json:"ModId"`
	ModName    string
	ModVersion game.LooseText
	ModDll     string
	ModIcon    string
}

// library returns the path of the mod's code in its folder, with slashes.
func (c modConfig) library() string { return relpath.WithSlashes(c.ModDll) }

func modConfigVersion(file string) (string, error) {
	var config modConfig
	err := textfile.ReadJSON(file, &config)
	return string(config.ModVersion), err
}

func recognize(project *game.Listing) *game.Mod {
	// A C# project's bin folder has a copy of the file from each build.
	files := slices.DeleteFunc(project.Named(modConfigName), relpath.Compile("bin/").Selects)
	if len(files) == 0 {
		return nil
	}
	files = mainModFirst(project, files)
	file := files[0]
	var config modConfig
	err := textfile.ReadJSON(project.Disk(file), &config)
	mod := newMod(game.FileName(config.ModID, project.Name()), file)
	mod.Found = "a Reloaded-II mod"
	mod.IsCertain = true
	switch {
	case err != nil:
		mod.Report(diag.Warningf("metadata-unreadable", "%s cannot be read, and Reloaded-II will not load the mod until that is mended: %v", file, err).In(file))
	case config.ModID == "":
		mod.Report(diag.Warningf("metadata-incomplete", "%s has no ModId, so the mod's folder is called %s", file, mod.ID).In(file))
	}
	folder := path.Dir(file)
	if csproj := findCSharp(project, folder, config); csproj != "" {
		addCSharp(project, mod, csproj, config)
	} else {
		mod.Parts = []*game.Part{wholeFolder(project, folder)}
	}
	if mod.Before == nil && lacksLibrary(project, folder, config) {
		mod.Report(diag.Warningf("plugin-not-built", "%s names the library %s, which is not beside it, and no C# project builds it", file, config.ModDll).In(file).
			WithFix("add it to r3build.toml"))
	}
	setApartOthers(project, mod, files[1:])
	addChoices(project, mod)
	mod.Settle(project)
	mod.FindUnplaced(project, func(file string) game.Guess { return placesOf(project, mod, file) })
	mod.CompareWithShipped(project, isDownload)
	return mod
}

// mainModFirst orders a project's ModConfig.json files. Unless one is at the top, the main
// mod is the one that the project is named after. Tests and examples come last.
func mainModFirst(project *game.Listing, files []string) []string {
	rank := func(file string) int {
		config := readModConfig(project, file)
		names := []string{path.Base(path.Dir(file)), config.ModID, config.ModName}
		switch {
		case relpath.Depth(file) == 0:
			return 0
		case slices.ContainsFunc(names, func(name string) bool { return relpath.IsSameName(name, project.Name()) }):
			return 1
		case trialMod.MatchString(path.Dir(file)):
			return 3
		}
		return 2
	}
	return sorting.Collect(slices.Values(files), func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
}

// trialMod matches a folder whose name has a word such as test in it.
var trialMod = regexp.MustCompile(`(?i)(^|[^a-z])(test|tester|example|sample|demo|template)s?(mod)?($|[^a-z])`)

func newMod(id, config string) *game.Mod {
	return &game.Mod{ID: id, VersionFrom: config, Deploy: "${" + variable + "}/" + id}
}

func start(project *game.Listing) *game.Mod {
	folder := "."
	if project.IsEmpty() {
		folder = "mod"
	}
	file := path.Join(folder, modConfigName)
	mod := newMod(project.Slug(), file)
	mod.Found = project.Describe()
	starter, _ := json.MarshalIndent(modConfig{ModID: mod.ID, ModName: project.Name(), ModVersion: "0.1.0"}, "", "  ") // strings always encode
	mod.Starter = map[string]string{file: string(starter) + "\n"}
	mod.Parts = []*game.Part{wholeFolder(project, folder)}
	mod.Report(diag.Notef("new-project", "choose the games that the mod is for in Reloaded-II, or list them as SupportedAppId in %s", file).In(file))
	mod.Settle(project)
	return mod
}
