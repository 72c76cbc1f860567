package game

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/store"
)

var renegade = &Game{
	Name:          "renegade",
	Title:         "Command & Conquer: Renegade",
	Variable:      "GAME",
	FolderTitle:   "the folder of Renegade",
	Example:       `C:\Westwood\Renegade`,
	Proof:         []string{"Data/Always.dat"},
	Candidates:    renegadeCandidates,
	Recognize:     recognizeRenegade,
	Start:         startRenegade,
	ArchiveFormat: "mix",
	LoadOrder:     renegadeOrder,
	ArchiveOrder:  mixOrder,
	Assets:        []string{".ldd", ".lsd", ".ddb", ".w3d", ".dds", ".tga", ".wav", ".mp3"},
	HowToWin:      "give your files names of their own, since a map cannot replace a stock file, a loose one or an earlier map's",
}

func renegadeCandidates() []store.Install {
	installs := store.Find(store.IDs{Steam: "2229890", EA: true})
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

// renegadeOrder is that of the stock game: loose files, its own archives, and maps.
// It leaves out .pkg files, since only the one that a host chose is loaded.
func renegadeOrder(folder string) LoadOrder {
	var order LoadOrder
	for _, name := range []string{"Data", "Data/Save", "Data/Config"} {
		loose, _ := Find(folder, name)
		for _, file := range filesIn(loose) {
			if !hasExtension(file, ".mix", ".pkg", ".dat", ".dbs") {
				order.Providers = append(order.Providers, Provider{Path: filepath.Join(loose, file), IsLoose: true})
			}
		}
	}
	data, _ := Find(folder, "Data")
	order.Providers = append(order.Providers, mixOrder(data).Providers...)
	if Has(folder, "tt.dll") {
		order.Doubts = append(order.Doubts, "TT Scripts is installed, and may load archives in another order than the stock game's, which is used here")
	}
	return order
}

func mixOrder(folder string) LoadOrder {
	var order LoadOrder
	present := filesIn(folder, ".dat", ".dbs")
	for _, stock := range stockArchives {
		if at := slices.IndexFunc(present, func(name string) bool { return strings.EqualFold(name, stock) }); at >= 0 {
			order.Providers = append(order.Providers, Provider{Path: filepath.Join(folder, present[at]), IsStock: true})
		}
	}
	// The game takes maps as Windows lists them, and NTFS sorts names in capitals.
	maps := filesIn(folder, ".mix")
	slices.SortStableFunc(maps, func(a, b string) int { return strings.Compare(strings.ToUpper(a), strings.ToUpper(b)) })
	order.addArchives(folder, maps)
	return order
}

func recognizeRenegade(project *Project) *Mod {
	levels := project.sources(".", ".ldd", ".lsd")
	if len(levels)+len(project.sources(".", ".w3d")) == 0 {
		return nil
	}
	mod := startRenegade(project)
	mod.Found = "a Renegade map"
	mod.IsCertain = len(levels) > 0
	if len(levels) == 0 {
		return mod
	}
	// The game looks for a map's level files under the archive's own name.
	name := stem(levels[0])
	if names.CheckName(name) == nil && !strings.ContainsAny(name, "{}") {
		mod.ID = name
	}
	if slices.ContainsFunc(levels, func(level string) bool { return !strings.EqualFold(stem(level), name) }) {
		mod.warn("there are level files of several maps, and the game finds only those that are named like the archive, %s.mix; "+
			"give each map a folder, and run r3build init in each", mod.ID)
	}
	return mod
}

func startRenegade(project *Project) *Mod {
	mod := StartPackage(project, "mix")
	mod.Deploy = "${GAME}/Data"
	if project.IsEmpty() {
		return mod
	}
	source := project.ContentFolder()
	mod.Package.Source = source
	// LevelEdit and Gmax keep their own files beside what they export.
	unwanted := slices.Concat([]string{".*", "*.log", "*.md", "*.mix", "*.lvl", "*.gmax", "*.max"}, developmentFiles)
	present := slices.Concat(project.filesBelow(source), project.children(source))
	mod.Package.Exclude = slices.Concat(project.besideTheMod(source), matching(unwanted, present))
	mod.settlePackage(project)
	return mod
}
