package checks

// Vortex sorts a download's files by where they are. If one fits nowhere, the player is warned
// that the mod may not work, and must agree to install it as it is.

import (
	"cmp"
	"context"
	"encoding/json"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/textfile"
)

var (
	vortexTops = []string{"archive", "bin", "engine", "r6", "red4ext", "mods"}
	// vortexDocuments are moved aside, unless they are in one of those folders.
	vortexDocuments = []string{".md", ".txt", ".pdf", ".png", ".jpg", ".webp", ".gif", ".svg", ".odt", ".rtf", ".doc"}

	// vortexPlaces holds the extensions that Vortex takes in each folder. It compares them with
	// case, and nil stands for any.
	vortexPlaces = map[string][]string{
		"archive/pc/patch/":                     {".archive", ".xl"},
		tweakFolder:                             {".yaml", ".yml"},
		"r6/input/":                             {".xml"},
		"r6/config/":                            {".xml", ".json", ".toml"},
		"r6/audioware/":                         {".yaml", ".yml", ".wav", ".ogg", ".mp3", ".flac"},
		"engine/config/":                        {".ini", ".json"},
		"bin/x64/":                              {".ini"},
		"bin/x64/reshade-shaders/":              nil,
		cetFolder + "AppearanceMenuMod/":        nil,
		cetFolder + "AppearanceChangeUnlocker/": nil,
	}
	redmodPlaces = map[string][]string{"archives": {".archive", ".xl"}, "customSounds": {".wav"}, "scripts": {".script", ".ws"}, "tweaks": {".tweak"}}
)

// A vortexDownload holds a zip's files by their paths, without a folder that wraps them all.
type vortexDownload map[string]*checkup.File

func checkForVortex(ctx context.Context, mod *checkup.Mod) {
	download := newVortexDownload(mod)
	redmods := download.redmods(ctx, mod)
	// Vortex takes all that is in the folder of some files, but beside an .xl file only archives.
	anchors := make(map[string]bool)
	hasExtension := false
	for name := range download {
		anchors[anchorOf(name)] = true
		hasExtension = hasExtension || path.Dir(name)+"/" == archiveFolder && path.Ext(name) == ".xl"
	}
	if hasExtension {
		delete(anchors, archiveFolder)
	}
	for name, f := range download {
		if why, fix := whyUnclaimed(name, anchors, redmods); why != "" {
			mod.ReportCause(why, f, diag.Warningf("vortex-fallback", "Vortex will warn players that it does not understand this mod, because of %s: %s", name, why).WithFix("%s", fix))
		}
	}
}

// newVortexDownload returns nothing for a download that other rules of Vortex's apply to.
func newVortexDownload(mod *checkup.Mod) vortexDownload {
	if !mod.IsZip || !mod.IsReleased || len(mod.Own) == 0 {
		return nil
	}
	wrapper, _, _ := strings.Cut(mod.Own[0].Path[len(mod.Prefix):], "/")
	wrapper = mod.Prefix + wrapper + "/"
	if slices.Contains(vortexTops, path.Base(wrapper)) || slices.ContainsFunc(mod.Own, func(f *checkup.File) bool { return !f.IsBelow(wrapper) }) {
		wrapper = mod.Prefix
	}
	download, isLaidOut := make(vortexDownload), false
	for _, f := range mod.Own {
		name := f.Path[len(wrapper):]
		if strings.EqualFold(name, "fomod/ModuleConfig.xml") || f.Is(".asi") {
			return nil
		}
		top, _, _ := strings.Cut(name, "/")
		isLaidOut = isLaidOut || slices.Contains(vortexTops, top)
		download[name] = f
	}
	if !isLaidOut {
		return nil
	}
	return download
}

// ownFolder returns the folder below a parent that a file is in, with a final slash, or "".
func ownFolder(name, parent string) string {
	rest, isBelow := strings.CutPrefix(name, parent)
	folder, _, isInFolder := strings.Cut(rest, "/")
	if !isBelow || !isInFolder {
		return ""
	}
	return parent + folder + "/"
}

// anchorOf returns the folder of which Vortex takes everything because of a file, or "".
func anchorOf(name string) string {
	switch {
	case name == ownFolder(name, cetFolder)+"init.lua":
		return ownFolder(name, cetFolder)
	case path.Ext(name) == ".archive" && path.Dir(name)+"/" == archiveFolder:
		return archiveFolder
	case path.Ext(name) == ".reds" && strings.HasPrefix(name, scriptFolder):
		return cmp.Or(ownFolder(name, scriptFolder), scriptFolder)
	case path.Ext(name) == ".dll" && strings.HasPrefix(name, pluginFolder):
		return pluginFolder
	}
	return ""
}

var redmodReader = checkup.TextReader("redmod", func(data []byte) []checkup.Fact {
	var info map[string]any
	_ = json.Unmarshal([]byte(textfile.Decode(data)), &info) // a damaged one has neither key
	name, _ := info["name"].(string)
	version, _ := info["version"].(string)
	if name == "" || version == "" {
		return nil
	}
	return []checkup.Fact{{Text: name}}
})

// redmods returns the folders that have a good info.json.
func (d vortexDownload) redmods(ctx context.Context, mod *checkup.Mod) map[string]bool {
	folders := make(map[string]bool)
	for name, f := range d {
		if folder := ownFolder(name, "mods/"); folder != "" && name == folder+"info.json" {
			folders[folder] = len(mod.Learn(ctx, redmodReader, []*checkup.File{f})[0]) > 0
		}
	}
	return folders
}

func isInVortexPlace(name, extension string) bool {
	for folder, extensions := range vortexPlaces {
		if strings.HasPrefix(name, folder) && (extensions == nil || slices.Contains(extensions, extension)) {
			return true
		}
	}
	return false
}

// whyUnclaimed returns "" for a file that one of Vortex's installers takes.
func whyUnclaimed(name string, anchors, redmods map[string]bool) (why, fix string) {
	extension := path.Ext(name)
	top, _, _ := strings.Cut(name, "/")
	if strings.HasPrefix(name, archiveFolder) && (extension == ".archive" || extension == ".xl") {
		if path.Dir(name)+"/" == archiveFolder {
			return "", ""
		}
		return "it expects archives directly in " + archiveFolder, "move the file up; if it is optional, make it an add-on"
	}
	if isInVortexPlace(name, extension) {
		return "", ""
	}
	for folder := range anchors {
		if folder != "" && strings.HasPrefix(name, folder) {
			return "", ""
		}
	}
	switch redmod := ownFolder(name, "mods/"); {
	case !slices.Contains(vortexTops, top) && slices.Contains(vortexDocuments, extension):
		return "", ""
	case !slices.Contains(vortexTops, top) && extension == "":
		return "it knows a document only by an extension", "add .txt to the file's name, or leave it out"
	case isInVortexPlace(name, strings.ToLower(extension)):
		return "it knows an extension only in small letters", "rename the file to end in " + strings.ToLower(extension)
	case strings.HasPrefix(name, cetFolder):
		return "it takes a folder for Cyber Engine Tweaks only if that has an init.lua", "if this adds to another mod, tell players that the warning is harmless, and turn this check off"
	case strings.HasPrefix(name, tweakFolder) && extension == ".tweak":
		return "it takes only tweaks in YAML", "write the tweak in YAML, or tell players that the warning is harmless"
	case redmod != "" && !redmods[redmod]:
		return "a REDmod needs an info.json with a name and a version", `write one such as {"name": "Coat", "version": "1.0.0"}`
	case redmod != "":
		kind, _, _ := strings.Cut(name[len(redmod):], "/")
		if kind == "info.json" || slices.Contains(redmodPlaces[kind], extension) {
			return "", ""
		}
	}
	return "it expects no such file in that folder", "move the file, or add it to exclude in r3build.toml; if the mod needs it there, tell players that the warning is harmless"
}
