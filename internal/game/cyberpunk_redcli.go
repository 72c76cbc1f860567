package game

import (
	"cmp"
	"path"

	"github.com/r3build/r3build/internal/text/textfile"
)

// redCLIConfig is a red.config.json.
type redCLIConfig struct {
	file string

	Name        string
	Version     looseText
	Stage, Dist string
	Scripts     struct {
		Src       string // where early versions of red-cli had it
		Redscript struct{ Src string }
	}
}

func (s *cyberpunkSurvey) readRedCLI() *redCLIConfig {
	for _, file := range s.named("red.config.json") {
		config := &redCLIConfig{file: file}
		if err := textfile.ReadJSON(s.disk(file), config); err != nil {
			s.mod.warn("%s cannot be read, so its settings are not used: %v", file, err)
			continue
		}
		for _, output := range []string{config.Stage, config.Dist} {
			if output != "" && config.resolve(output) != path.Dir(file) {
				s.leaveOut(s.find(config.resolve(output)), "red-cli's output")
			}
		}
		return config
	}
	return nil
}

func (c *redCLIConfig) resolve(setting string) string {
	return path.Join(path.Dir(c.file), withSlashes(setting))
}

func (s *cyberpunkSurvey) addRedCLI(config *redCLIConfig) {
	if config == nil {
		return
	}
	setting := cmp.Or(config.Scripts.Redscript.Src, config.Scripts.Src)
	if setting == "" {
		return
	}
	folder := s.find(config.resolve(setting))
	if folder == "" {
		s.mod.warn("%s names the folder %s, which is not in the project", config.file, setting)
		return
	}
	s.saw("a red-cli project")
	s.addScriptFolder(folder, redscriptFolder+s.mod.ID+"/")
	for _, file := range s.unclaimed(s.sources(".", ".reds")) {
		if s.layoutAbove(file) == "" {
			s.leaveOut(file, "not in the folder of scripts that red.config.json names")
		}
	}
}
