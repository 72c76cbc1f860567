package manifest

import (
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/r3build/r3build/internal/test/testtree"
)

func loadPublish(t *testing.T, tables string) (*Config, error) {
	dir := testtree.Tree{FileName: "[target.download]\nformat = 'zip'\nsource = 'mod'\n" + tables}.Temp(t)
	return Load(filepath.Join(dir, FileName), []Format{{Name: "zip"}})
}

func TestPublishTakesWhatPeoplePaste(t *testing.T) {
	repository := Publish{GitHub: &GitHub{Repository: "a/my.mod"}}
	page := Publish{Nexus: &Nexus{Game: "cyberpunk2077", Mod: "12", Target: "download"}}
	const github, nexus = "[publish.github]\nrepository = ", "[publish.nexus]\ntarget = 'Download'\nmod = "
	for tables, want := range map[string]Publish{
		"":                    {},
		"[publish.github]":    {GitHub: &GitHub{}},
		github + "'a/my.mod'": repository,
		github + "'https://github.com/a/my.mod.git'":                          repository,
		github + "'github.com/a/my.mod/releases'":                             repository,
		nexus + "'https://www.nexusmods.com/cyberpunk2077/mods/12?tab=files'": page,
		nexus + "'nexusmods.com/games/Cyberpunk2077/mods/12/'":                page,
	} {
		config, err := loadPublish(t, tables)
		testtree.Check(t, err)
		if diff := cmp.Diff(want, config.Publish); diff != "" {
			t.Errorf("%s:\n%s", tables, diff)
		}
	}
}

func TestPublishMistakes(t *testing.T) {
	for tables, says := range map[string]string{
		"[publish.gitlab]":                      `unknown key "gitlab"`,
		"[publish.github]\ntoken = 'x'":         `unknown key "token"`,
		"[publish.github]\nrepository = 'a'":    "must name a repository",
		"[publish.github]\nrepository = 'a/..'": "must name a repository",
		"[publish.nexus]":                       "needs mod",
		"[publish.nexus]\nmod = '12345'":        "needs mod",
		"[publish.nexus]\nmod = 'nexusmods.com/a/mods/1'\ntarget = 'downlod'": `unknown target "downlod"`,
	} {
		_, err := loadPublish(t, tables)
		testtree.Refused(t, err, says)
	}
}
