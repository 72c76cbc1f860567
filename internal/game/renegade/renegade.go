// Package renegade describes Command & Conquer: Renegade.
package renegade

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/game/store"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// Game is the entry for the list of games.
var Game = &game.Game{
	Name:          "renegade",
	Title:         "Command & Conquer: Renegade",
	Variable:      "GAME",
	FolderTitle:   "the folder of Renegade",
	Example:       `C:\Westwood\Renegade`,
	Proof:         []string{"Data/Always.dat"},
	Candidates:    candidates,
	Recognize:     recognize,
	Start:         start,
	NewChecker:    newChecker,
	Packing:       &game.Packing{Format: "mix", Target: "map", Extension: ".mix", Folder: "Data", FirstFile: "hello.txt"},
	Launch:        launch,
	ArchiveFormat: "mix",
	LoadOrder:     loadOrder,
	ArchiveOrder:  mixOrder,
	Assets:        []string{".ldd", ".lsd", ".ddb", ".w3d", ".dds", ".tga", ".wav", ".mp3"},
	HowToWin:      "give your files names of their own, since a map cannot replace a stock file, a loose one or an earlier map's",
}

func candidates() []store.Install {
	installs := store.Find(store.IDs{Steam: steamID, EA: true})
	for _, hive := range []string{"HKLM", "HKCU"} {
		// The value names the program, though some installers write its folder.
		for _, program := range store.SystemRegistry.Values(hive+`\Software\Westwood\Renegade`, "InstallPath") {
			installs = append(installs, store.From("Renegade's registry key", filepath.Dir(program), program)...)
		}
	}
	return installs
}

// stockArchives come before every map, in this order.
var stockArchives = []string{"Always2.dat", "Always.dbs", "Always.dat"}

// loadOrder is that of the stock game: loose files, its own archives, and maps.
// It leaves out .pkg files, since only the one that a host chose is loaded.
func loadOrder(folder string) game.LoadOrder {
	var order game.LoadOrder
	for _, name := range []string{"Data", "Data/Save", "Data/Config"} {
		loose, _ := game.Find(folder, name)
		for _, file := range game.FilesIn(loose) {
			if !relpath.HasExtension(file, ".mix", ".pkg", ".dat", ".dbs") {
				order.Providers = append(order.Providers, game.Provider{Path: filepath.Join(loose, file), IsLoose: true})
			}
		}
	}
	data, _ := game.Find(folder, "Data")
	order.Providers = append(order.Providers, mixOrder(data).Providers...)
	if game.Has(folder, "tt.dll") {
		order.Doubts = append(order.Doubts, "TT Scripts is installed, and may load archives in another order than the stock game's, which is used here")
	}
	return order
}

func mixOrder(folder string) game.LoadOrder {
	var order game.LoadOrder
	present := game.FilesIn(folder, ".dat", ".dbs")
	for _, stock := range stockArchives {
		if at := slices.IndexFunc(present, func(name string) bool { return strings.EqualFold(name, stock) }); at >= 0 {
			order.Providers = append(order.Providers, game.Provider{Path: filepath.Join(folder, present[at]), IsStock: true})
		}
	}
	// The game takes maps as Windows lists them, and NTFS sorts names in capitals.
	maps := game.FilesIn(folder, ".mix")
	sorting.Stable(maps, func(a, b string) int { return strings.Compare(strings.ToUpper(a), strings.ToUpper(b)) })
	order.AddArchives(folder, maps)
	return order
}

func recognize(project *game.Listing) *game.Mod {
	levels := project.Sources(".", ".ldd", ".lsd")
	if len(levels)+len(project.Sources(".", ".w3d")) == 0 {
		return nil
	}
	mod := start(project)
	mod.Found = "a Renegade map"
	mod.IsCertain = len(levels) > 0
	if len(levels) == 0 {
		return mod
	}
	// The game looks for a map's level files under the archive's own name.
	name := relpath.Stem(levels[0])
	if names.CheckName(name) == nil && !strings.ContainsAny(name, "{}") {
		mod.ID = name
	}
	if slices.ContainsFunc(levels, func(level string) bool { return !strings.EqualFold(relpath.Stem(level), name) }) {
		mod.Report(diag.Warningf("several-mods", "there are level files of several maps, and the game finds only those that are named like the archive, %s.mix", mod.ID).
			WithFix("give each map a folder, and run r3build init in each"))
	}
	return mod
}

func start(project *game.Listing) *game.Mod {
	mod := game.StartPackage(project, "mix")
	mod.Deploy = "${GAME}/Data"
	if project.IsEmpty() {
		return mod
	}
	source := project.ContentFolder()
	mod.Package.Source = source
	// LevelEdit and Gmax keep their own files beside what they export.
	unwanted := slices.Concat([]string{".*", "*.log", "*.md", "*.mix", "*.lvl", "*.gmax", "*.max"}, game.DevelopmentFiles)
	present := slices.Concat(project.FilesBelow(source), project.Children(source))
	mod.Package.Exclude = slices.Concat(project.BesideTheMod(source), relpath.Matching(unwanted, present))
	mod.SettlePackage(project)
	return mod
}
