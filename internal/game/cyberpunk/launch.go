package cyberpunk

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/store"
)

const (
	steamID       = "1091500"
	gameProgram   = "bin/x64/Cyberpunk2077.exe"
	redmodProgram = "tools/redmod/bin/redMod.exe"
)

func launch(r game.LaunchRequest) (*game.Launch, error) {
	folder := r.Mod.Folder
	program, _ := game.Find(folder, gameProgram)
	l := &game.Launch{Title: "Cyberpunk 2077", Game: game.Program{Path: program, Args: []string{"-skipStartScreen"}}}
	if store.IsFromSteam(steamID, folder) {
		l.Game.SteamID = steamID
		l.Game.SteamArgs = []string{"--launcher-skip"}
	}
	if len(r.Mod.Matching("/"+redmodFolder)) > 0 {
		tool, found := game.Find(folder, redmodProgram)
		if !found {
			return nil, fmt.Errorf("the mod is a REDmod, and %s is missing\n  install the free REDmod add-on from the store that you have the game from", tool)
		}
		l.Before = []game.Program{{
			Path: tool, Args: []string{"deploy", "-root=" + folder},
			Purpose: "deploying the REDmod", Log: filepath.Join(filepath.Dir(tool), "REDmodLog.txt"),
		}}
		l.Game.Args = append(l.Game.Args, "-modded")
	}
	l.Game.Args = slices.Concat(l.Game.Args, r.Args)
	return l, nil
}
