package cyberpunk

import (
	"bytes"
	"io"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// maxLibrary bounds how much of a library is searched for its exports.
const maxLibrary = 64 << 20

// exportsPlugin reports whether a library has the names of the functions that RED4ext calls.
func exportsPlugin(disk string) bool {
	file, err := os.Open(disk)
	if err != nil {
		return false
	}
	defer file.Close()
	code, _ := io.ReadAll(io.LimitReader(file, maxLibrary)) // what cannot be read is evidence of nothing
	return bytes.Contains(code, []byte("\x00Main\x00")) && bytes.Contains(code, []byte("\x00Query\x00")) && bytes.Contains(code, []byte("\x00Supports\x00"))
}

// builtPlugins returns the libraries outside the game's layout that are RED4ext plugins by
// their exports. Failing that, it goes by a folder called red4ext.
func (s *survey) builtPlugins() []string {
	libraries := s.unclaimed(s.Sources(".", ".dll"))
	if plugins := slices.DeleteFunc(slices.Clone(libraries), func(file string) bool { return !exportsPlugin(s.Disk(file)) }); len(plugins) > 0 {
		return plugins
	}
	libraries = slices.DeleteFunc(libraries, func(file string) bool { return !relpath.IsNamed(path.Dir(file), "red4ext") })
	if len(libraries) > 0 {
		return libraries[:1]
	}
	// A compiler leaves the plugin in a folder such as x64/Release.
	for _, file := range s.unclaimed(s.FilesBelow(".", ".dll")) {
		words := relpath.Words(path.Dir(file))
		isOwn := !slices.Contains(words, "debug") && (slices.Contains(words, "release") || isAlike(relpath.Stem(file), s.mod.ID))
		if s.isInEarlierOutput(file) && isOwn && s.layoutAbove(file) == "" && !s.IsOtherPeoples(file) && !s.delivers(".dll") && exportsPlugin(s.Disk(file)) {
			return []string{file}
		}
	}
	return nil
}

// addPlugins puts each built plugin where its loader looks, with the libraries beside it.
func (s *survey) addPlugins() {
	for _, plugin := range s.builtPlugins() {
		if s.isClaimed(plugin) {
			continue
		}
		folder := path.Dir(plugin)
		name := s.spelledName(pluginFolder, folder, game.FileName(relpath.Stem(plugin), s.mod.ID))
		s.saw("a RED4ext plugin")
		s.add(game.Part{What: "the RED4ext plugin", From: folder, Glob: "*.dll", To: pluginFolder + name + "/"})
		s.claim(slices.DeleteFunc(s.Children(folder), func(file string) bool { return !relpath.HasExtension(file, ".dll") })...)
	}
	for _, file := range s.unclaimed(s.Sources(".", ".asi")) {
		if len(s.mod.Parts) > 0 || len(s.Named("init.lua")) > 0 { // other games load such files too
			s.add(game.Part{What: "a plugin for the ASI loader", From: file, To: asiFolder})
			s.claim(file)
		}
	}
}

// hasPluginCode notices the source of a RED4ext plugin, which shows the game though it gives no part.
func (s *survey) hasPluginCode() bool {
	if len(s.Saying(s.Sources(".", ".cpp", ".hpp", ".h", ".rs"), "red4ext")) == 0 {
		return false
	}
	s.saw("the code of a RED4ext plugin")
	return true
}

// warnOfNativeCode tells of a RED4ext plugin whose library the mod does not have.
func (s *survey) warnOfNativeCode() {
	code := s.Sources(".", ".cpp", ".rs")
	if len(code) > 0 && !s.delivers(".dll") && !s.delivers(".asi") {
		s.mod.Report(diag.Warningf("plugin-not-built", "%s may be the code of a RED4ext plugin, which r3build does not compile", code[0]).In(code[0]).
			WithFix(`if the mod needs it, add its .dll to r3build.toml with to = "red4ext/plugins/%s/"`, s.spelledName(pluginFolder, ".", s.mod.ID)))
	}
}

// hintTable matches the heading of a hint, which is the code of one of redscript's errors.
var hintTable = regexp.MustCompile(`(?m)^\s*\[\[[A-Z]+(_[A-Z]+)+\]\]`)

// addHints takes the files from which redscript tells a player what a failing mod needs.
func (s *survey) addHints() {
	for _, file := range s.unclaimed(s.Sources(".", ".toml")) {
		if s.HoldsText(file, hintTable) && strings.Contains(s.Text(file), "message") {
			s.add(game.Part{What: "hints that redscript shows when a requirement is missing", From: file, To: hintFolder})
			s.claim(file)
		}
	}
}

// addAudioware takes a folder called audioware that has a manifest and its sounds.
func (s *survey) addAudioware() {
	for _, folder := range s.unclaimed(slices.Clone(s.Folders)) {
		if !relpath.IsNamed(folder, "audioware") || len(s.Sources(folder, ".yml", ".yaml")) == 0 {
			continue
		}
		files := s.FilesBelow(folder, ".yml", ".yaml", ".wav", ".ogg", ".mp3", ".flac")
		from := relpath.CommonFolder(files)
		include := relpath.Matching([]string{"*.yml", "*.yaml", "*.wav", "*.ogg", "*.mp3", "*.flac"}, files)
		s.saw("sounds for Audioware")
		s.add(game.Part{What: "sounds, for Audioware", From: from, To: audioFolder + s.spelledName(audioFolder, from, s.mod.ID) + "/", Include: include})
		s.claim(files...)
	}
}
