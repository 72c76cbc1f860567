package cyberpunk

import (
	"cmp"
	"path"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

// redCLIConfig is a red.config.json.
type redCLIConfig struct {
	file string

	Name        string
	Version     game.LooseText
	Stage, Dist string
	Scripts     struct {
		Src       string // where early versions of red-cli had it
		Redscript struct{ Src string }
	}
}

func (s *survey) readRedCLI() *redCLIConfig {
	for _, file := range s.Named("red.config.json") {
		config := &redCLIConfig{file: file}
		if err := textfile.ReadJSON(s.Disk(file), config); err != nil {
			s.mod.Report(diag.Warningf("metadata-unreadable", "%s cannot be read, so its settings are not used: %v", file, err).In(file))
			continue
		}
		for _, output := range []string{config.Stage, config.Dist} {
			if output != "" && config.resolve(output) != path.Dir(file) {
				s.leaveOut(s.Find(config.resolve(output)), "red-cli's output")
			}
		}
		return config
	}
	return nil
}

func (c *redCLIConfig) resolve(setting string) string {
	return path.Join(path.Dir(c.file), relpath.WithSlashes(setting))
}

func (s *survey) addRedCLI(config *redCLIConfig) {
	if config == nil {
		return
	}
	setting := cmp.Or(config.Scripts.Redscript.Src, config.Scripts.Src)
	if setting == "" {
		return
	}
	folder := s.Find(config.resolve(setting))
	if folder == "" {
		s.mod.Report(diag.Warningf("missing-file", "%s names the folder %s, which is not in the project", config.file, setting).In(config.file))
		return
	}
	s.saw("a red-cli project")
	s.addScriptFolder(folder, redscriptFolder+s.mod.ID+"/")
	scripts := s.mod.Parts[len(s.mod.Parts)-1]
	for _, file := range s.FilesBelow(folder, ".reds") {
		// A pattern would ignore case, and so take Latest.reds too.
		if strings.HasSuffix(file, "Test.reds") {
			scripts.Exclude = append(scripts.Exclude, s.Anchored(file, folder))
			s.leaveOut(file, "red-cli leaves tests out of a release too")
		}
	}
	for _, file := range s.unclaimed(s.Sources(".", ".reds")) {
		if s.layoutAbove(file) == "" {
			s.leaveOut(file, "not in the folder of scripts that red.config.json names")
		}
	}
}
