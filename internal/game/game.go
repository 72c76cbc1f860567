// Package game says what r3build needs to know about a game: where it is installed,
// how its mods are laid out, and in what order it loads them.
//
// To add a game, describe it in a package of its own below this one, and list it in
// package games.
package game

import (
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/store"
)

// A Game is a game, or a mod loader, that mods are made for. Only Name and Title
// are required.
type Game struct {
	// Name is the value of the game key in r3build.toml.
	Name string
	// Title is the name that people know.
	Title string

	// Variable names the folder that mods are deployed below. Without one, there
	// is nothing to find.
	Variable string
	// FolderTitle says in words what that folder is.
	FolderTitle string
	// Example is what its path often is.
	Example string
	// Proof lists the files that the folder must hold, with slashes, in any case.
	Proof []string
	// Redirect, if set, returns the right folder for one that exists and is known
	// to be wrong, and otherwise "".
	Redirect func(folder string) string
	// Candidates returns the folders that stores and launchers have on record.
	Candidates func() []store.Install

	// ModFolders are the paths in that folder below which each mod has a folder.
	ModFolders []string
	// SharedByMods are the other paths in which the game has no file of its own.
	SharedByMods []string
	// Rewritten names the file of a mod that the launcher rewrites, which is a JSON object.
	Rewritten string
	// Bookkeeping names the files at the top of a download that are for the game's own
	// updater, which does not install them.
	Bookkeeping []string

	// VersionReaders read a mod's version from its own metadata. Their keys are
	// patterns for the file's name, in lower case.
	VersionReaders map[string]func(path string) (string, error)
	// Recognize returns the mod that a project holds, or nil.
	Recognize func(project *Listing) *Mod
	// JoinsMods is set if Recognize can make one download of several mods, when told to.
	JoinsMods bool
	// Start returns a mod for a project in which Recognize finds none.
	Start func(project *Listing) *Mod

	// Packing, if set, is for a mod that is one archive of one folder.
	Packing *Packing
	// Assets are the extensions, in lower case, of the files that belong in a mod that is
	// one archive of one folder.
	Assets []string

	// ArchiveFormat is the format of the archives that the game loads.
	ArchiveFormat string
	// LoadOrder lists what an install loads.
	LoadOrder func(folder string) LoadOrder
	// ArchiveOrder lists the archives in any one folder, as the game would load them.
	ArchiveOrder func(folder string) LoadOrder
	// HowToWin says what to do about an archive that overrides a mod's files.
	HowToWin string
	// Compressor is the library that the game's archives are compressed with, if they need one.
	Compressor Compressor
	// Frameworks are the other mods that some kinds of file need.
	Frameworks []Framework
	// Toolchain, if set, is for mods that are compiled.
	Toolchain *Toolchain
	// Updater, if set, brings players a mod's new versions.
	Updater *Updater
	// Reloader, if set, can hand changes to the game while it runs.
	Reloader *Reloader
	// Launch says how to start the game with a mod.
	Launch func(LaunchRequest) (*Launch, error)
	// NewChecker returns what looks for the mistakes in a mod.
	NewChecker func() checkup.Checker
	// Logs returns the logs that can tell of a mod.
	Logs func(*Installed) []Log
	// Unused says why the game will not use a delivered file, or returns "".
	Unused func(path string) string
	// NotPacked says why a file of a project is no part of the mod, where the
	// game's tools give a reason, or returns "".
	NotPacked func(path string) string
}

// Reference returns the game's variable as a configuration spells it.
func (g *Game) Reference() string { return "${" + g.Variable + "}" }

// A Framework is a mod that other mods need.
type Framework struct {
	Name string
	// Proof is a file that is in the game's folder when it is installed.
	Proof string
	// For holds patterns, as in a .gitignore, for the delivered files that need it.
	For []string
	// Reminder says what else a player must do, if installing it is not enough.
	Reminder string
}

// A Reloader is a plugin that loads changed files into the running game. Its
// paths are relative to the game's folder.
type Reloader struct {
	Name string
	// Proof is a file that is there when it is installed.
	Proof string
	// Program is the name of the game's process.
	Program string
	// Inbox is the folder from which it takes files that the game holds open.
	Inbox string
	// Takes holds patterns for the delivered files that may go there.
	Takes []string
	// Rereads holds patterns for the files that are read again when a copy arrives there.
	Rereads  []string
	Triggers []Trigger
}

// A Trigger is an empty file that tells a reloader to load one kind of file again.
type Trigger struct {
	Path string
	// Kind names those files for people, and For holds patterns for them.
	Kind string
	For  []string
}
