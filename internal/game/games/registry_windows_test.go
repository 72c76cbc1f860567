package games

import (
	"path/filepath"
	"testing"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/registry"

	"github.com/r3build/r3build/internal/game/cyberpunk"
	"github.com/r3build/r3build/internal/game/reloaded2"
	"github.com/r3build/r3build/internal/game/renegade"
	"github.com/r3build/r3build/internal/game/store"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func setValue(t *testing.T, root registry.Key, path, name, value string) {
	t.Helper()
	key, _, err := registry.CreateKey(root, path, registry.ALL_ACCESS)
	testtree.Check(t, err)
	testtree.Check(t, key.SetStringValue(name, value))
	t.Cleanup(func() {
		testtree.Check(t, key.DeleteValue(name))
		key.Close()
	})
}

func TestTheSystemsRegistry(t *testing.T) {
	if windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version").Find() != nil {
		t.Skip("it writes the stores' own keys, so it runs only under Wine")
	}
	system := store.SystemRegistry
	m := gametest.NewMachine(t)
	store.SystemRegistry = system

	users := m.SteamLibrary(t, "User's Steam", "1091500", gametest.Cyberpunk)
	machines := m.SteamLibrary(t, "Machine's Steam", "1091500", gametest.Cyberpunk)
	gog := gametest.Cyberpunk.Write(t, m.Path("GOG"))
	epic := gametest.Cyberpunk.Write(t, m.Path("Epic"))
	disc := gametest.Renegade.Write(t, m.Path("Westwood"))
	mods := tree{}.Write(t, m.Path("Mods"))
	tree{"Launcher/Manifests/a.item": `{"AppName": "Ginger", "InstallLocation": "` + filepath.ToSlash(epic) + `"}`}.Write(t, m.Home)

	const for32Bits = `SOFTWARE\WOW6432Node\`
	setValue(t, registry.CURRENT_USER, `Software\Valve\Steam`, "SteamPath", filepath.ToSlash(m.Path("User's Steam")))
	setValue(t, registry.LOCAL_MACHINE, for32Bits+`Valve\Steam`, "InstallPath", m.Path("Machine's Steam"))
	setValue(t, registry.LOCAL_MACHINE, for32Bits+`GOG.com\Games\1423049311`, "path", gog)
	setValue(t, registry.LOCAL_MACHINE, for32Bits+`Epic Games\EpicGamesLauncher`, "AppDataPath", m.Path("Launcher"))
	setValue(t, registry.LOCAL_MACHINE, for32Bits+`Westwood\Renegade`, "InstallPath", filepath.Join(disc, "game.exe"))
	setValue(t, registry.CURRENT_USER, `Environment`, reloaded2.Game.Variable, mods)

	expectInstalls(t, cyberpunk.Game, users, machines, gog, epic)
	expectInstalls(t, renegade.Game, disc)
	expectInstalls(t, reloaded2.Game, mods)
}
