// Package cyberpunk describes Cyberpunk 2077 and the frameworks that load its mods.
package cyberpunk

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/cyberpunk/logs"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/game/store"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/textfile"
)

// The folders from which Cyberpunk 2077 and its frameworks load mods.
const (
	archiveFolder   = "archive/pc/mod/"
	cetFolder       = "bin/x64/plugins/cyber_engine_tweaks/mods/"
	redscriptFolder = "r6/scripts/"
	tweakFolder     = "r6/tweaks/"
	inputFolder     = "r6/input/"
	hintFolder      = "r6/config/redsUserHints/"
	audioFolder     = "r6/audioware/"
	pluginFolder    = "red4ext/plugins/"
	asiFolder       = "bin/x64/plugins/"
	redmodFolder    = "mods/"
)

const redmodReminder = "the game loads a REDmod only after REDmod has deployed it, and only when started with -modded; r3build play does both"

// Game is the entry for the list of games.
var Game = &game.Game{
	Name:        "cyberpunk2077",
	Title:       "Cyberpunk 2077",
	Variable:    "GAME",
	FolderTitle: "the folder of Cyberpunk 2077",
	Example:     `C:\Games\Cyberpunk 2077`,
	Proof:       []string{gameProgram},
	Candidates: func() []store.Install {
		return store.Find(store.IDs{Steam: steamID, GOG: "1423049311", Epic: []string{"Ginger", "77f2b98e2cef40c8a7437518bf420e47"}})
	},
	ModFolders:   []string{cetFolder, redscriptFolder, tweakFolder, redmodFolder},
	SharedByMods: []string{archiveFolder, inputFolder, "red4ext/plugins/"},
	VersionReaders: map[string]func(string) (string, error){
		"*.cpmodproj": wolvenKitVersion,
		"*.json":      game.JSONVersion,
		"*.lua":       scriptVersion,
		"*.reds":      scriptVersion,
		"info.xml":    installerVersion,
		"version":     plainVersion,
		"version.txt": plainVersion,
	},
	Recognize:  recognize,
	JoinsMods:  true,
	Start:      start,
	NewChecker: newChecker,
	Packing: &game.Packing{
		Format: "rdar", Target: "archive", Extension: ".archive", Folder: path.Clean(archiveFolder), IsZippedWithFolder: true,
		Hints: []string{"To compress the archive, remove the # before kraken.", `kraken = "${GAME}/bin/x64/oo2ext_7_win64.dll"`},
	},
	ArchiveFormat: "rdar",
	LoadOrder:     loadOrder,
	ArchiveOrder:  modFolderOrder,
	HowToWin:      "remove that mod while you test, or have yours load first: put it higher in modlist.txt if there is one, or start its archive's name with !",
	Compressor: game.Compressor{
		Name: "Kraken", Setting: rdar.SettingKraken, Path: "bin/x64/oo2ext_7_win64.dll",
		Advice:       "release on Windows with the game installed, or name a Kraken library, such as WolvenKit's libkraken.so, with --kraken or R3BUILD_KRAKEN",
		WhereSet:     "correct the kraken key, --kraken or R3BUILD_KRAKEN",
		OthersCaveat: "WolvenKit warns that the game's own library is the safer one",
	},
	Frameworks: frameworks,
	Reloader: &game.Reloader{
		Name:    "RedHotTools",
		Proof:   "red4ext/plugins/RedHotTools/RedHotTools.dll",
		Program: path.Base(gameProgram),
		Inbox:   "archive/pc/hot",
		Takes:   []string{"/" + archiveFolder + "*.archive", "/" + redmodFolder + "*/archives/*.archive"},
		Rereads: []string{"/" + archiveFolder + "*.xl", "/" + redmodFolder + "*/archives/*.xl"},
		Triggers: []game.Trigger{
			{Path: "red4ext/plugins/RedHotTools/.hot-scripts", Kind: "scripts", For: []string{"*.reds"}},
			{Path: "red4ext/plugins/RedHotTools/.hot-tweaks", Kind: "tweaks", For: []string{"/" + tweakFolder}},
		},
	},
	Logs:      logs.For,
	Launch:    launch,
	Unused:    unused,
	NotPacked: notPackedByWolvenKit,
}

var frameworks = []game.Framework{
	{Name: "ArchiveXL", Proof: "red4ext/plugins/ArchiveXL/ArchiveXL.dll", For: []string{"*.xl"}},
	{Name: "TweakXL", Proof: "red4ext/plugins/TweakXL/TweakXL.dll", For: []string{"/" + tweakFolder}},
	{Name: "RED4ext", Proof: "red4ext/RED4ext.dll", For: []string{"*.xl", "/" + tweakFolder, "/red4ext/plugins/"}},
	{Name: "redscript", Proof: "engine/tools/scc.exe", For: []string{"*.reds"}},
	{Name: "Cyber Engine Tweaks", Proof: "bin/x64/plugins/cyber_engine_tweaks.asi", For: []string{"/" + cetFolder}},
	{Name: "REDmod", Proof: redmodProgram, For: []string{"/" + redmodFolder}, Reminder: redmodReminder},
}

// loadOrder puts the archives in archive/pc/mod before those of REDmods.
func loadOrder(folder string) game.LoadOrder {
	legacy, _ := game.Find(folder, path.Clean(archiveFolder))
	order := modFolderOrder(legacy)
	mods, _ := game.Find(folder, path.Clean(redmodFolder))
	for _, name := range enabledREDmods(folder, mods) {
		archives, _ := game.Find(mods, name+"/archives")
		order.AddArchives(archives, game.FilesIn(archives, ".archive"))
	}
	return order
}

// modFolderOrder goes by the bytes of the names, unless there is a modlist.txt.
func modFolderOrder(folder string) game.LoadOrder {
	var order game.LoadOrder
	names := game.FilesIn(folder, ".archive")
	modlist, _ := game.Find(folder, "modlist.txt")
	if text, err := textfile.Read(modlist); err == nil {
		var listed, unlisted []string
		for line := range strings.Lines(text) {
			listed = append(listed, strings.TrimSpace(line))
		}
		names, unlisted = listedFirst(names, listed)
		if len(unlisted) > 0 {
			order.Doubts = append(order.Doubts, fmt.Sprintf("%s lacks %s; such archives are taken to load last", modlist, human.Some(unlisted, 3)))
		}
	}
	order.AddArchives(folder, names)
	return order
}

// enabledREDmods returns the names of the folders in mods. A mod manager may have
// ordered them, or switched some off, in the list that redMod.exe writes.
func enabledREDmods(folder, mods string) []string {
	var deployed struct {
		Mods []struct {
			Folder  string
			Enabled *bool
		}
	}
	listPath, _ := game.Find(folder, "r6/cache/modded/mods.json")
	_ = textfile.ReadJSON(listPath, &deployed) // without the list, the names decide
	var names, listed []string
	for _, entry := range game.ReadDir(mods) {
		if game.IsDir(filepath.Join(mods, entry.Name())) {
			names = append(names, entry.Name())
		}
	}
	for _, mod := range deployed.Mods {
		listed = append(listed, mod.Folder)
		if mod.Enabled != nil && !*mod.Enabled {
			names = slices.DeleteFunc(names, func(name string) bool { return strings.EqualFold(name, mod.Folder) })
		}
	}
	names, _ = listedFirst(names, listed)
	return names
}

func unused(file string) string {
	file = strings.ToLower(file)
	folder := path.Dir(file) + "/"
	switch {
	case strings.HasPrefix(file, "red4ext/"):
		return "" // a plugin may load anything from its own folder
	case strings.HasPrefix(file, "archive/pc/patch/"):
		return "archive/pc/patch is an old place for mods, and they now go in " + archiveFolder
	case relpath.HasExtension(file, ".archive") && folder != archiveFolder && !strings.HasPrefix(file, redmodFolder):
		return "the game loads a mod's archives from " + archiveFolder
	case relpath.HasExtension(file, ".reds") && !strings.HasPrefix(file, redscriptFolder):
		return "redscript compiles only what is in " + redscriptFolder
	case relpath.HasExtension(file, ".yaml", ".yml", ".tweak") && (folder == "./" || strings.Contains(folder, "/"+tweakFolder)):
		return "TweakXL reads only what is in " + tweakFolder
	}
	return ""
}

// listedFirst returns names with those that are listed in front, in the list's order.
// It also returns the ones that the list lacks.
func listedFirst(names, listed []string) (ordered, unlisted []string) {
	rank := make(map[string]int)
	for i, name := range slices.Backward(listed) {
		rank[strings.ToLower(name)] = i
	}
	for _, name := range names {
		if _, ok := rank[strings.ToLower(name)]; ok {
			ordered = append(ordered, name)
		} else {
			unlisted = append(unlisted, name)
		}
	}
	sorting.Stable(ordered, func(a, b string) int { return rank[strings.ToLower(a)] - rank[strings.ToLower(b)] })
	return append(ordered, unlisted...), unlisted
}
