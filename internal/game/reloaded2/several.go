package reloaded2

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

func readModConfig(project *game.Listing, file string) modConfig {
	var config modConfig
	_ = textfile.ReadJSON(project.Disk(file), &config) // a damaged one goes by its folder's name
	return config
}

// setApartOthers deals with the other ModConfig.json files. The launcher loads only one mod
// of an ID, so those with the main mod's are its variants, and the rest are separate mods.
func setApartOthers(project *game.Listing, mod *game.Mod, configs []string) {
	own := path.Dir(mod.VersionFrom)
	var others, variants []string
	for _, file := range configs {
		config, folder := readModConfig(project, file), path.Dir(file)
		others = append(others, folder)
		isBeside := !relpath.Within(folder, own)
		switch {
		case config.ModID == mod.ID && isBeside && mod.Before == nil && findCSharp(project, folder, config) == "":
			variants = append(variants, folder)
		case trialMod.MatchString(folder):
			mod.LeaveOut(folder, "a mod for testing")
		default:
			mod.AddOther(game.FileName(config.ModID, path.Base(folder)), folder)
		}
	}
	mod.KeepOut(project, others)
	if len(variants) > 0 {
		mod.Parts = nil
		for _, folder := range append([]string{own}, variants...) {
			mod.AddChoice(game.Variant, path.Base(folder), "It has the same ModId as another.", &game.Mod{Parts: []*game.Part{wholeFolder(project, folder)}})
		}
	}
	if len(mod.Others) > 0 && len(variants) == 0 && own != "." {
		mod.Folder = own
	}
}

func wholeFolder(project *game.Listing, folder string) *game.Part {
	return &game.Part{What: "the mod's folder", From: folder, To: "/", Exclude: project.BesideTheMod(folder)}
}

// loaderFolders are where the usual loaders look for files in a mod.
var loaderFolders = []string{"redirector", "femulator", "p5ressentials", "unrealessentials", "bgme", "ryo", "costumes", "ue4ss"}

// folderIn returns the first folder on a path that has one of some loaders' names, or "".
// The source of a loader may have the same name.
func folderIn(project *game.Listing, file string, lowerNames []string) (found string) {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if relpath.IsNamed(folder, lowerNames...) && project.Find(folder, modConfigName) == "" {
			found = folder
		}
	}
	return found
}

var (
	takeOneWords = relpath.Vocabulary{"variant", "variants", "alternative", "alternatives", "colors", "colours", "presets"}
	optionWords  = slices.Concat(takeOneWords, relpath.Vocabulary{"optional", "optionals", "options", "addon", "addons", "extras"})
)

// addChoices makes a choice of each folder outside the mod's own that is called optional or the
// like, or is in one, and is laid out as a mod is. Inside the mod's folder, the mod's own settings
// may switch such files on, so they stay.
func addChoices(project *game.Listing, mod *game.Mod) {
	known := slices.Clone(loaderFolders)
	for _, d := range mod.MainDeliveries(project) {
		if top, _, isInFolder := strings.Cut(d.To, "/"); isInFolder && !optionWords.OccursIn(top) {
			known = append(known, strings.ToLower(top))
		}
	}
	known = relpath.Unique(known)
	var roots []string
	for _, file := range project.Files {
		if folder := folderIn(project, file, known); folder != "" && optionWords.OccursIn(path.Dir(folder)) && !mod.Takes(file) && !isInOther(mod, file) {
			roots = append(roots, path.Dir(folder))
		}
	}
	roots = slices.DeleteFunc(relpath.Unique(roots), func(root string) bool { return relpath.Within(mod.VersionFrom, root) })
	hadVariants := mod.HasVariants()
	for _, root := range roots {
		kind := game.Addon
		if !hadVariants && (takeOneWords.OccursIn(root) || sharesFiles(project, root, roots)) {
			kind = game.Variant
		}
		if kind == game.Variant && !mod.HasVariants() {
			mod.AddChoice(game.Variant, "Standard", "The mod with none of the other variants.", nil)
		}
		mod.AddChoice(kind, path.Base(root), "It is kept in "+root+".", &game.Mod{Parts: []*game.Part{wholeFolder(project, root)}})
	}
}

// sharesFiles reports whether another of some folders has a file for a loader at the same path.
func sharesFiles(project *game.Listing, root string, roots []string) bool {
	return slices.ContainsFunc(project.FilesBelow(root), func(file string) bool {
		name := relpath.Below(file, root)
		return relpath.Depth(name) > 0 && slices.ContainsFunc(roots, func(other string) bool { return other != root && project.Find(other, name) != "" })
	})
}

func isInOther(mod *game.Mod, file string) bool {
	return slices.ContainsFunc(mod.Others, func(other game.OtherMod) bool { return relpath.Within(file, other.Folder) })
}

// placesOf guesses at a file that is left out. It could be content if a loader would read
// it, or if it is in a folder of data beside ModConfig.json.
func placesOf(project *game.Listing, mod *game.Mod, file string) game.Guess {
	folder := folderIn(project, file, loaderFolders)
	if own := path.Dir(mod.VersionFrom); folder == "" && relpath.Within(file, own) {
		top, _, _ := strings.Cut(relpath.Below(file, own), "/")
		if top = path.Join(own, top); isData(project, top) {
			folder = top
		}
	}
	if folder == "" {
		return game.Guess{}
	}
	return game.Guess{Places: []string{path.Base(folder) + "/", "/"}}
}

// isData reports whether a folder holds no code, and more than pictures and prose.
func isData(project *game.Listing, folder string) bool {
	if !project.IsFolder(folder) || relpath.IsHidden(folder) || relpath.IsNamed(folder, "properties") || project.AsideKind(folder) != nil {
		return false
	}
	isContent := func(file string) bool { return !game.IsPicture(file) && !relpath.HasExtension(file, ".md", ".txt") }
	return len(project.FilesBelow(folder, ".cs", ".csproj", ".cpp", ".rs")) == 0 && slices.ContainsFunc(project.FilesBelow(folder), isContent)
}

// isDownload reports whether a zip's files are a mod's folder.
func isDownload(files []string) bool {
	return slices.ContainsFunc(files, func(file string) bool { return relpath.Depth(file) == 0 && relpath.IsNamed(file, "modconfig.json") })
}
