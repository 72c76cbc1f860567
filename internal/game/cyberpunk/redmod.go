package cyberpunk

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/textfile"
)

const aREDmod = "a REDmod"

// redmodInfo is a REDmod's info.json.
type redmodInfo struct {
	file      string
	isDamaged bool

	Name         string
	Version      game.LooseText
	CustomSounds []struct{ File string }
	// Factorio's mods have an info.json with a name and a version too.
	Factorio game.LooseText `json:"factorio_version"`
}

func (s *survey) readREDmods() []redmodInfo {
	var infos []redmodInfo
	for _, file := range s.unclaimed(s.Named("info.json")) {
		info := redmodInfo{file: file}
		err := textfile.ReadJSON(s.Disk(file), &info)
		switch {
		case err != nil && s.provesREDmod(path.Dir(file)):
			s.mod.Report(diag.Warningf("metadata-unreadable", "%s cannot be read, and REDmod will not take the mod until that is mended: %v", file, err).In(file))
			infos = append(infos, redmodInfo{file: file, isDamaged: true})
		case err != nil || info.Factorio != "" || s.isLuaData(info):
		case info.Name != "" && info.Version != "":
			infos = append(infos, info)
		case s.provesREDmod(path.Dir(file)):
			s.mod.Report(diag.Warningf("metadata-incomplete", "%s lacks a name or a version, which a REDmod should have", file).In(file).
				WithFix(`add lines such as "name": "My Mod" and "version": "1.0.0"`))
			infos = append(infos, info)
		}
	}
	return infos
}

// isLuaData reports whether an info.json is a Lua mod's own file.
func (s *survey) isLuaData(info redmodInfo) bool {
	folder := path.Dir(info.file)
	isInLuaMod := slices.ContainsFunc(s.Named("init.lua"), func(script string) bool { return relpath.Within(folder, path.Dir(script)) })
	return isInLuaMod && len(info.CustomSounds) == 0 && len(s.redmodContent(folder)) == 0
}

// redmodContent returns patterns for what a REDmod's folder has for the game.
func (s *survey) redmodContent(folder string) []string {
	var files []string
	for _, file := range s.FilesBelow(folder) {
		files = append(files, relpath.Below(file, folder))
	}
	return relpath.Matching([]string{"/archives/", "/tweaks/**/*.tweak", "/scripts/**/*.script", "/scripts/**/*.ws", "/customSounds/"}, files)
}

// provesREDmod reports whether a folder is a REDmod's by its content alone. Other
// software has a folder called archives too, so there the files must be the game's.
func (s *survey) provesREDmod(folder string) bool {
	return slices.ContainsFunc(s.redmodContent(folder), func(pattern string) bool {
		return pattern != "/archives/" || len(s.FilesBelow(s.Spell(folder, "archives"), ".archive")) > 0
	})
}

func (s *survey) addREDmods(infos []redmodInfo) {
	for _, info := range infos {
		folder := path.Dir(info.file)
		content := s.redmodContent(folder)
		// WolvenKit's sound editor leaves an info.json in any project, which makes a
		// REDmod only if there is something that nothing else can load.
		isWolvenKits := relpath.IsNamed(folder, "resources") && relpath.IsNamed(path.Dir(folder), "source")
		if isWolvenKits && len(content) == 0 && len(info.CustomSounds) == 0 {
			continue
		}
		if !isWolvenKits && s.isClaimed(info.file) {
			continue
		}
		s.saw(aREDmod)
		to := redmodFolder + s.redmodName(info) + "/"
		part := game.Part{What: "the REDmod", From: folder, To: to, Include: append([]string{"/info.json"}, content...)}
		s.add(part)
		for _, d := range s.mod.Deliveries(s.Listing, &part) {
			s.claim(d.From)
		}
		if !slices.Contains(content, "/customSounds/") {
			s.addSounds(info, to+"customSounds/")
		}
		s.mod.Report(diag.Notef("redmod-deploy", redmodReminder))
	}
}

// redmodName returns the name of a REDmod's folder, which decides its place in the load order.
// One of several that are kept side by side, as in the game, has its name already.
func (s *survey) redmodName(info redmodInfo) string {
	folder := s.Disk(path.Dir(info.file))
	isOtherREDmod := func(entry os.DirEntry) bool {
		return entry.Name() != filepath.Base(folder) && game.Has(filepath.Dir(folder), entry.Name()+"/info.json")
	}
	isClone := game.Has(folder, ".git")
	if !s.isChoice && !isClone && !isGenericName(filepath.Base(folder)) && slices.ContainsFunc(game.ReadDir(filepath.Dir(folder)), isOtherREDmod) {
		return game.FileName(filepath.Base(folder), s.mod.ID)
	}
	return game.FileName(info.Name, s.mod.ID)
}

// addSounds looks for the folder that has the sounds which info.json lists.
func (s *survey) addSounds(info redmodInfo, to string) {
	var folder string
	var missing []string
	waves := s.Sources(".", ".wav")
	for _, sound := range info.CustomSounds {
		if sound.File == "" {
			continue
		}
		ending := "/" + strings.ToLower(path.Clean(relpath.WithSlashes(sound.File)))
		at := slices.IndexFunc(waves, func(wave string) bool { return strings.HasSuffix("/"+strings.ToLower(wave), ending) })
		switch {
		case at < 0:
			missing = append(missing, sound.File)
		case folder == "":
			folder = waves[at]
			for range relpath.Depth(ending) {
				folder = path.Dir(folder)
			}
		}
	}
	if len(missing) > 0 {
		s.mod.Report(diag.Warningf("missing-file", "%s lists sounds that are not in the project: %s", info.file, human.Some(missing, 3)).In(info.file))
	}
	if folder != "" {
		s.add(game.Part{What: "the REDmod's sounds", From: folder, To: to, Include: []string{"*.wav"}})
		s.claim(s.FilesBelow(folder, ".wav")...)
	}
}

// warnOfREDmodFiles tells of the files in WolvenKit projects that only a REDmod can
// deliver, if there is none.
func (s *survey) warnOfREDmodFiles(kits []wolvenKit) {
	if slices.Contains(s.found, aREDmod) {
		return
	}
	for _, kit := range kits {
		source := s.Spell(kit.folder, "source")
		files := slices.Concat(
			s.FilesBelow(s.Spell(source, "customSounds"), ".wav"),
			s.FilesBelow(s.Spell(source, "resources/tweaks"), ".tweak"),
			s.FilesBelow(s.Spell(source, "resources/scripts"), ".script", ".ws"),
		)
		for _, file := range files {
			s.mod.LeaveOut(file, "only a REDmod can have it")
		}
		if len(files) > 0 {
			s.mod.Report(diag.Warningf("needs-redmod", "only a REDmod can have %s", human.Some(files, 3)).In(files[0]).
				WithFix("to make one, put an info.json with a name and a version in %s, remove r3build.toml and run r3build init again", s.Spell(source, "resources")))
		}
	}
}
