package reloaded2

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

// An installedMod is what the deployed ModConfig.json says. The launcher writes the
// games that the author ticks to that copy, and not to the project's.
type installedMod struct {
	modConfig
	SupportedAppID []string `json:"SupportedAppId"`
	IsUniversalMod bool
	file           game.InstalledFile
}

func readInstalled(m *game.Installed) (installedMod, error) {
	files := m.Matching(modConfigName)
	if len(files) == 0 {
		return installedMod{}, fmt.Errorf("no target deploys a %s to %s, so Reloaded-II has no mod to load", modConfigName, m.Folder)
	}
	mod := installedMod{file: slices.MinFunc(files, func(a, b game.InstalledFile) int { return relpath.Depth(a.Path) - relpath.Depth(b.Path) })}
	disk, found := game.Find(m.Folder, mod.file.Path)
	if !found {
		disk = cmp.Or(mod.file.Source, disk)
	}
	if err := textfile.ReadJSON(disk, &mod); err != nil {
		return mod, fmt.Errorf("%s cannot be read: %w", cmp.Or(mod.file.Source, disk), err)
	}
	return mod, nil
}

func launch(r game.LaunchRequest) (*game.Launch, error) {
	launcher, found := findLauncher(r.Mod.Folder)
	if !found {
		return nil, fmt.Errorf("there is no Reloaded-II.exe in %s, and Reloaded-II's settings name no other\n  open Reloaded-II once, and try again", filepath.Dir(r.Mod.Folder))
	}
	mod, err := readInstalled(r.Mod)
	if err != nil {
		return nil, err
	}
	app, err := chooseApp(r, mod, launcher.readApps())
	if err != nil {
		return nil, err
	}
	args := []string{"--launch", app.Program}
	if len(r.Args) > 0 {
		args = append(args, "--arguments", joinArguments(r.Args))
	}
	if app.WorkingDirectory != "" {
		args = append(args, "--working-directory", app.WorkingDirectory)
	}
	l := &game.Launch{Title: app.title(), Game: game.Program{Path: launcher.program, Args: args}}
	if !app.enables(mod) {
		off := diag.Warningf("mod-not-enabled", "Reloaded-II has the mod switched off for %s, so the game starts without it", app.title())
		l.Remarks = append(l.Remarks, off.WithFix("open Reloaded-II, choose that game, and tick %s", cmp.Or(mod.ModName, mod.ModID)))
	}
	return l, nil
}

// joinArguments makes the one text that the launcher passes on. The launcher strips
// quotes from its ends, so a space protects those that are there.
func joinArguments(args []string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = arg
		if strings.ContainsAny(arg, " \t") {
			words[i] = `"` + arg + `"`
		}
	}
	text := strings.Join(words, " ")
	if strings.Trim(text, `"`) != text {
		return " " + text + " "
	}
	return text
}

func (a app) title() string { return cmp.Or(a.Name, a.ID, a.Program) }

func (a app) enables(mod installedMod) bool { return containsFold(a.EnabledMods, mod.ModID) }

func (a app) isCalled(name string) bool {
	return containsFold([]string{a.ID, a.Name, path.Base(relpath.WithSlashes(a.Program))}, name)
}

func containsFold(list []string, text string) bool {
	return slices.ContainsFunc(list, func(item string) bool { return strings.EqualFold(item, text) })
}

// chooseApp prefers the games for which the mod is switched on, and then those that it supports.
func chooseApp(r game.LaunchRequest, mod installedMod, apps []app) (app, error) {
	if len(apps) == 0 {
		return app{}, errors.New("no game has been added to Reloaded-II\n  open Reloaded-II, press + and choose the game's program")
	}
	where := func(keep func(app) bool) []app {
		return slices.DeleteFunc(slices.Clone(apps), func(a app) bool { return !keep(a) })
	}
	fitting := where(func(a app) bool { return a.enables(mod) })
	if len(fitting) == 0 {
		fitting = where(func(a app) bool { return mod.IsUniversalMod || containsFold(mod.SupportedAppID, a.ID) })
	}
	if r.App != "" {
		fitting = where(func(a app) bool { return a.isCalled(r.App) })
	}
	switch {
	case len(fitting) == 0 && r.App != "":
		return app{}, fmt.Errorf("there is no game called %s in Reloaded-II, which has these:%s", r.App, listApps(apps))
	case len(fitting) == 0:
		return app{}, fmt.Errorf("the mod is for none of the games in Reloaded-II\n  add its game there, or list one of these as SupportedAppId in %s:%s",
			cmp.Or(mod.file.Source, modConfigName), listApps(apps))
	case len(fitting) == 1:
		return fitting[0], nil
	case r.Choose == nil:
		return app{}, fmt.Errorf("the mod is for %d games in Reloaded-II\n  choose one with --app, as in r3build play --app %q:%s", len(fitting), fitting[0].ID, listApps(fitting))
	}
	titles := make([]string, len(fitting))
	for i, a := range fitting {
		titles[i] = fmt.Sprintf("%s (%s)", a.title(), a.ID)
	}
	chosen, err := r.Choose("Which game do you want to start?", titles)
	if err != nil {
		return app{}, err
	}
	if chosen < 0 || chosen >= len(fitting) {
		return app{}, errors.New("no game was chosen")
	}
	return fitting[chosen], nil
}

func listApps(apps []app) string {
	var list strings.Builder
	for _, a := range apps {
		fmt.Fprintf(&list, "\n    %s (%s)", a.ID, a.title())
	}
	return list.String()
}
