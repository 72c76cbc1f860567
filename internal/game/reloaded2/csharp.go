package reloaded2

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// findCSharp returns the C# project that builds a mod, or "". One that is not beside
// ModConfig.json counts only if the mod names a library that it does not have.
func findCSharp(project *game.Listing, folder string, config modConfig) string {
	all := project.Sources(".", ".csproj")
	candidates := slices.DeleteFunc(slices.Clone(all), func(file string) bool { return path.Dir(file) != folder })
	if len(candidates) == 0 && lacksLibrary(project, folder, config) {
		candidates = all
	}
	isNamedAfterLibrary := func(file string) bool { return strings.EqualFold(relpath.Stem(file), relpath.Stem(config.library())) }
	switch at := slices.IndexFunc(candidates, isNamedAfterLibrary); {
	case at >= 0:
		return candidates[at]
	case len(candidates) > 0:
		return candidates[0]
	}
	return ""
}

func lacksLibrary(project *game.Listing, folder string, config modConfig) bool {
	return config.ModDll != "" && project.Find(folder, config.library()) == ""
}

// addCSharp builds the project into a folder of its own, and makes that the mod.
// Reloaded-II's template would build straight into the folder of mods.
func addCSharp(project *game.Listing, mod *game.Mod, csproj string, config modConfig) {
	output := path.Join(path.Dir(csproj), ownOutput)
	mod.Found = "a Reloaded-II mod in C#"
	mod.Before = []string{"dotnet", "build", csproj, "--configuration", "Release", "--output", output}
	mod.Report(diag.Notef("hook-not-run", "the before hook runs dotnet build, which needs the .NET SDK").WithFix("it was not run, so try it with r3build build"))

	built := &game.Part{What: "what dotnet builds", From: output, To: "/", Exclude: []string{"*.pdb"}}
	mod.Parts = []*game.Part{built}
	// These are taken from the source, so that the mod has them whatever the project copies.
	folder := path.Dir(mod.VersionFrom)
	for _, file := range []string{mod.VersionFrom, project.Find(folder, config.ModIcon)} {
		if file != "" && path.Dir(file) == folder && !project.IsFolder(file) {
			built.Exclude = append(built.Exclude, project.Anchored(file, folder))
			mod.Parts = append(mod.Parts, &game.Part{What: "the mod's " + path.Base(file), From: file, To: "/"})
		}
	}
	watchCSharp(project, mod, csproj)
	for _, other := range project.Sources(".", ".csproj") {
		reference := regexp.MustCompile(`(?i)["/\\]` + regexp.QuoteMeta(path.Base(other)) + `"`)
		if other != csproj && project.HoldsText(csproj, reference) {
			watchCSharp(project, mod, other)
		}
	}
	mod.Watch = relpath.Unique(mod.Watch)
}

// watchCSharp lists what is in a project's folder one by one, because the hook must
// not be set off by what it writes itself. For the same reason, a subfolder that holds
// a project of its own is left out.
func watchCSharp(project *game.Listing, mod *game.Mod, csproj string) {
	const byDotnet = "dotnet builds it, or copies it if the project says so"
	for _, entry := range project.Children(path.Dir(csproj)) {
		isContent := project.IsFolder(entry) && !relpath.IsHidden(entry) && len(project.FilesBelow(entry, ".csproj")) == 0
		switch {
		case relpath.IsNamed(entry, "bin", "obj", "publish", "dist", "releases"):
			mod.LeaveOut(entry, game.EarlierOutput)
		case relpath.HasExtension(entry, ".cs"):
			mod.LeaveOut(entry, byDotnet)
		case isData(project, entry) && len(project.Saying([]string{csproj}, path.Base(entry))) == 0:
			// The project does not copy it, so it is listed as having no place.
		case entry == csproj || isContent:
			mod.LeaveOut(entry, byDotnet)
			mod.Watch = append(mod.Watch, entry)
		}
	}
	mod.Watch = append(mod.Watch, path.Join(path.Dir(csproj), "*.cs"))
}
