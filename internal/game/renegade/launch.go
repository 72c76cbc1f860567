package renegade

import (
	"fmt"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/store"
)

const steamID = "2229890"

func launch(r game.LaunchRequest) (*game.Launch, error) {
	program, found := game.Find(r.Mod.Folder, "game.exe")
	if !found {
		return nil, fmt.Errorf("%s is missing, so start Renegade in the way that you usually do", program)
	}
	l := &game.Launch{Title: "Renegade", Game: game.Program{Path: program, Args: r.Args}}
	if store.IsFromSteam(steamID, r.Mod.Folder) {
		l.Game.SteamID = steamID
	}
	l.Remarks = append(l.Remarks, diag.Notef("choose-map", "Renegade cannot be told to load a map, so host a LAN game and choose yours there"))
	return l, nil
}
