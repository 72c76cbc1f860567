package store

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// steamHomes are the places below a user's home where Steam may be.
var steamHomes = []string{
	".local/share/Steam",
	".steam/steam",
	".steam/root",
	".steam/debian-installation",
	".var/app/com.valvesoftware.Steam/.local/share/Steam",
	".var/app/com.valvesoftware.Steam/data/Steam",
	".var/app/com.valvesoftware.Steam/.steam/steam",
	".var/app/com.valvesoftware.Steam/.steam/root",
	"snap/steam/common/.local/share/Steam",
	"snap/steam/common/.steam/steam",
	"snap/steam/common/.steam/root",
}

func steamRoots() []string {
	roots := slices.Concat(
		SystemRegistry.Values(`HKCU\Software\Valve\Steam`, "SteamPath"),
		SystemRegistry.Values(`HKLM\SOFTWARE\Valve\Steam`, "InstallPath"),
		Below("Steam", os.Getenv("ProgramFiles(x86)"), os.Getenv("XDG_DATA_HOME")),
	)
	for _, path := range steamHomes {
		roots = append(roots, Below(path, home())...)
	}
	return roots
}

// steamLibraries includes Steam's own folder, which the list may leave out.
func steamLibraries(root string) []string {
	libraries := []string{root}
	for _, folder := range []string{"config", "steamapps"} {
		list := readVDF(filepath.Join(root, folder, "libraryfolders.vdf")).child("libraryfolders")
		for _, key := range slices.Sorted(maps.Keys(list.children)) {
			if _, err := strconv.Atoi(key); err == nil {
				// In the older form of the file, the entry is the path itself.
				entry := list.child(key)
				libraries = append(libraries, entry.text, entry.child("path").text)
			}
		}
	}
	return libraries
}

// steamFolders goes by each library's manifests, since its list of apps can be stale.
func steamFolders(id string) []string {
	if id == "" {
		return nil
	}
	var folders []string
	for _, root := range Below(".", steamRoots()...) {
		for _, apps := range Below("steamapps", steamLibraries(root)...) {
			state := readVDF(filepath.Join(apps, "appmanifest_"+id+".acf")).child("appstate")
			if name := state.child("installdir").text; name != "" {
				folders = append(folders, filepath.Join(apps, "common", name))
			}
		}
	}
	return folders
}

// IsFromSteam reports whether folder is where Steam installed the game with that ID.
func IsFromSteam(id, folder string) bool {
	wanted, err := os.Stat(folder)
	return err == nil && slices.ContainsFunc(steamFolders(id), func(installed string) bool {
		info, err := os.Stat(installed)
		return err == nil && os.SameFile(info, wanted)
	})
}
