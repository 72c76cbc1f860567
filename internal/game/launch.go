package game

import "github.com/r3build/r3build/diag"

// A LaunchRequest asks how to start a game with a mod.
type LaunchRequest struct {
	Mod *Installed
	// App names one of the games that a mod loader knows, or is empty.
	App string
	// Choose, if set, asks the user which of those to start.
	Choose func(question string, choices []string) (int, error)
	// Args are the user's own arguments for the game.
	Args []string
}

// A Launch says how to start a game with a mod.
type Launch struct {
	// Title names what is started.
	Title string
	// Before lists the programs that must run to their end first.
	Before []Program
	Game   Program
	// Remarks say what else the player must do to see the mod.
	Remarks []diag.Diagnostic
}

// A Program is one for Windows. It runs in the folder that it is in.
type Program struct {
	Path string
	Args []string
	// Purpose says what it does, as in "deploying the REDmod", and Log where it tells more.
	Purpose, Log string
	// SteamID is set if Steam can start the same thing, and SteamArgs then come before Args.
	SteamID   string
	SteamArgs []string
}
