// Package checks finds the mistakes in a mod for Cyberpunk 2077: files that are named and
// missing, YAML and Lua that cannot be read, scripts that cannot compile, and downloads
// that Vortex does not understand.
package checks

import (
	"context"
	"slices"

	"github.com/r3build/r3build/internal/game/checkup"
)

// The folders from which the game and its frameworks load mods.
const (
	archiveFolder = "archive/pc/mod/"
	cetFolder     = "bin/x64/plugins/cyber_engine_tweaks/mods/"
	scriptFolder  = "r6/scripts/"
	tweakFolder   = "r6/tweaks/"
	pluginFolder  = "red4ext/plugins/"
)

// A Checker checks the mods of one project.
type Checker struct {
	// ModArchives lists the archives of the mods that are installed in a game's folder.
	ModArchives func(folder string) []string

	// histories holds, for each download, the resources that it had before.
	histories map[string]*history
	hashed    []hashedPath
}

// Check implements [checkup.Checker].
func (c *Checker) Check(ctx context.Context, mod *checkup.Mod) {
	resources := resourcesOf(mod.Files)
	extensions := checkup.Select(mod.Files, isExtension)
	tweaks := checkup.Select(mod.Files, func(f *checkup.File) bool { return f.IsBelow(tweakFolder) && f.Is(".yaml", ".yml") })
	linking := checkup.Select(resources, mayLink)

	files := slices.Concat(extensions, tweaks, linking)
	facts := slices.Concat(mod.Learn(ctx, extensionReader, extensions), mod.Learn(ctx, tweakReader, tweaks), mod.Learn(ctx, resourceReader(mod), linking))
	for i, f := range files {
		mod.ReportProblems(f, facts[i])
	}
	reportUnread(mod, files, facts)
	if !mod.IsPartial && mod.Unread == nil {
		c.checkLinks(ctx, mod, files, facts)
	}
	checkLua(ctx, mod)
	checkScripts(ctx, mod)
	checkForVortex(ctx, mod)
}

func isExtension(f *checkup.File) bool { return f.Is(".xl") }

// resourcesOf returns the files in the archives that the project builds.
func resourcesOf(files []*checkup.File) (resources []*checkup.File) {
	for _, f := range files {
		resources = append(resources, f.Inside...)
	}
	return resources
}
