package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/version"
)

// refuseMisplaced explains the keys about the game that people put in the wrong place.
func refuseMisplaced(root table) {
	if root.has("vars") {
		root.fail("vars", "move it, with the lines below it, to a file called "+LocalFileName+" beside this one",
			"[vars] is in the wrong file: it holds this computer's own paths, and %s is shared", FileName)
	}
	if name, _ := root.values["game"].(string); strings.ContainsAny(name, `/\`) {
		root.fail("game", fmt.Sprintf("use one of: %s; the folder goes in %s, under [vars]", strings.Join(games.Names(), ", "), LocalFileName),
			"game takes the game's name, not its folder")
	}
}

func (c *Config) readGame(root table) {
	if root.has("game") {
		c.Game = root.choice("game", "", games.Names()...)
	}
}

// readVersion settles the version once the targets are known, since only a
// Reloaded3 package needs a semantic one.
func (c *Config) readVersion(t table) {
	key := "version"
	if t.has("version_from") {
		c.VersionFrom = c.resolve(t.text("version_from", ""))
		if found := c.readVersionFrom(t); found != "" {
			c.Package.Version = found
			key = "version_from"
		}
	}
	if c.Package.Version == "" {
		return
	}
	err := c.CheckVersion(c.Package.Version)
	switch {
	case err != nil && key == "version_from":
		t.fail(key, `change it there, or replace this line with version = "1.0.0"`, "the version in %s cannot be used: %v", c.VersionFrom, err)
	case err != nil:
		t.fail(key, `use numbers with dots between them, and no "v" in front`, "%v", err)
	}
}

// CheckVersion reports why the project cannot have a version. One with a Reloaded3
// package needs a semantic version, and others may have one such as 1.2 or 2026.01.05.
func (c *Config) CheckVersion(v string) error {
	if slices.ContainsFunc(c.Targets, func(t *Target) bool { return traitsOf(t.Format).isPackage }) {
		return version.Check(v)
	}
	return version.CheckLoose(v)
}

func (c *Config) readVersionFrom(t table) string {
	found, err := games.ReadVersion(c.VersionFrom)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		t.fail("version_from", "if it was moved or renamed, change this line", "%s does not exist", c.VersionFrom)
	case err != nil:
		t.fail("version_from", `fix that file, or replace this line with version = "1.0.0"`, "the version in %s cannot be read: %v", c.VersionFrom, err)
	case found == "" && !t.has("version"):
		t.fail("version_from", `give it one, or add a line with version = "1.0.0" here`, "%s has no version", c.VersionFrom)
	}
	return found
}

// discover asks the stores for a game whose variable is not set.
func (c *Config) discover(g *game.Game) (string, error) {
	// Someone who tried to choose a folder does not want the mod in another one.
	if hint := c.failedAttempt(g.Variable); hint != "" {
		return "", &Error{File: c.Path, Message: fmt.Sprintf("the variable %s is not set", g.Variable), Hint: hint}
	}
	installs := g.Installs()
	switch len(installs) {
	case 0:
		return "", &Error{
			Message: fmt.Sprintf("%s was not found on this computer, and the variable %s is not set", g.FolderTitle, g.Variable),
			Hint:    cmp.Or(c.possibleAttempt(g.Variable), howToSet(g.Variable, g.Example)),
		}
	case 1:
		return installs[0].Folder, nil
	}
	hint := "choose one by putting [vars] and one of these lines in " + LocalFileName + ":"
	for _, install := range installs {
		hint += fmt.Sprintf("\n    %s  # from %s", assignment(g.Variable, install.Folder), install.Source)
	}
	return "", &Error{Message: fmt.Sprintf("%s is installed in %d places", g.Title, len(installs)), Hint: hint}
}

// InstallChoices returns the folders of the project's game if it is installed more
// than once and none has been chosen, and otherwise nothing.
func (c *Config) InstallChoices() (folders []string) {
	g := games.Named(c.Game)
	if g == nil || c.setting(g.Variable) != "" || c.failedAttempt(g.Variable) != "" {
		return nil
	}
	for _, install := range g.Installs() {
		folders = append(folders, install.Folder)
	}
	if len(folders) < 2 {
		return nil
	}
	return folders
}

// checkGameFolder refuses any folder but the game's, so that a typo is not created
// and then reported as deployed.
func (c *Config) checkGameFolder(g *game.Game, value string) (string, error) {
	path, err := c.absolute(value)
	if err != nil {
		return "", err
	}
	folder, err := g.CheckFolder(path)
	wrong, isWrong := errors.AsType[*game.FolderError](err)
	if !isWrong {
		return folder, err
	}
	file := c.origin(g.Variable)
	place := "the environment"
	if file != "" {
		place = filepath.Base(file)
	}
	hint := fmt.Sprintf("set %s in %s to that folder, which is often %s", g.Variable, place, g.Example)
	if wrong.Likely != "" {
		hint = fmt.Sprintf("you probably mean this, so set it in %s:\n    %s", place, assignment(g.Variable, wrong.Likely))
	}
	return "", &Error{File: file, Message: fmt.Sprintf("%s is wrong: %v", g.Variable, wrong), Hint: hint}
}

// folderOfProgram lets a project without the game key name the game's program too.
func (c *Config) folderOfProgram(name, value string) string {
	for _, g := range games.All() {
		if g.Variable != name {
			continue
		}
		if folder := g.FolderOfProgram(c.resolve(value)); folder != "" {
			return folder
		}
	}
	return value
}
