package store

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/textfile"
)

func gogFolders(id string) []string {
	const games = `HKLM\SOFTWARE\GOG.com\Games`
	var folders []string
	for _, name := range SystemRegistry.Subkeys(games) {
		key := games + `\` + name
		if id != "" && (name == id || slices.Contains(SystemRegistry.Values(key, "gameID"), id)) {
			folders = append(folders, SystemRegistry.Values(key, "path")...)
		}
	}
	return folders
}

func epicFolders(appNames []string) []string {
	manifestFolders := slices.Concat(
		Below("Epic/EpicGamesLauncher/Data/Manifests", os.Getenv("ProgramData")),
		Below(".", SystemRegistry.Values(`HKCU\Software\Epic Games\EOS`, "ModSdkMetadataDir")...),
		Below("Manifests", SystemRegistry.Values(`HKLM\SOFTWARE\Epic Games\EpicGamesLauncher`, "AppDataPath")...),
	)
	var folders []string
	for _, folder := range manifestFolders {
		for _, path := range children(folder, "*.item") {
			var item struct{ AppName, InstallLocation string }
			if textfile.ReadJSON(path, &item) == nil && slices.Contains(appNames, item.AppName) {
				folders = append(folders, item.InstallLocation)
			}
		}
	}
	return folders
}

// A heroicGame is an entry in either of Heroic's lists.
type heroicGame struct {
	GOGID string `json:"appName"`
	Path  string `json:"install_path"`
}

func heroicFolders(ids IDs) []string {
	configs := append(ConfigFolders(), Below(".var/app/com.heroicgameslauncher.hgl/config", home())...)
	var folders []string
	for _, heroic := range Below("heroic", configs...) {
		// A list that is missing or damaged stays empty.
		var gog struct{ Installed []heroicGame }
		_ = textfile.ReadJSON(filepath.Join(heroic, "gog_store", "installed.json"), &gog)
		for _, game := range gog.Installed {
			if ids.GOG != "" && game.GOGID == ids.GOG {
				folders = append(folders, game.Path)
			}
		}
		var epic map[string]heroicGame
		_ = textfile.ReadJSON(filepath.Join(heroic, "legendaryConfig", "legendary", "installed.json"), &epic)
		for _, appName := range ids.Epic {
			folders = append(folders, epic[appName].Path)
		}
	}
	return folders
}

func eaFolders(isSoldThere bool) []string {
	if !isSoldThere {
		return nil
	}
	libraries := Below("EA Games", os.Getenv("ProgramW6432"))
	for _, settings := range Below("Electronic Arts/EA Desktop", os.Getenv("LOCALAPPDATA")) {
		for _, path := range children(settings, "user_*.ini") {
			libraries = append(libraries, Below(".", iniValue(path, "user.downloadinplacedir"))...)
		}
	}
	var folders []string
	for _, library := range libraries {
		for _, folder := range children(library, "*") {
			// A collection keeps each of its games in a subfolder.
			folders = append(folders, folder)
			folders = append(folders, children(folder, "*")...)
		}
	}
	return folders
}

// iniValue reads a key from a file with no sections, or returns "".
func iniValue(path, key string) string {
	text, _ := textfile.Read(path)
	for line := range strings.Lines(text) {
		name, value, _ := strings.Cut(line, "=")
		if strings.EqualFold(strings.TrimSpace(name), key) {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
