package window

import (
	"cmp"
	"errors"
	"slices"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/cmd/r3build/internal/window/folders"
)

// answers are what the user has said where r3build was unsure.
type answers struct {
	Game       string            `json:"game"`
	GameFolder string            `json:"game_folder"`
	Place      map[string]string `json:"place"`
	Together   bool              `json:"together"`
}

// A setUp is what would be written.
type setUp struct {
	*build.Surveyed
	Answers answers `json:"answers"`
	// Open lists what had no place before the user's answers gave it one.
	Open []build.Unplaced `json:"open"`
}

func (m *mod) initOptions(a answers) build.InitOptions {
	return build.InitOptions{Common: m.Common, Game: a.Game, Place: a.Place, Together: a.Together}
}

// survey shows what setting up would do, and writes nothing.
func (m *mod) survey(a answers) {
	survey, err := build.Survey(m.Folder, m.initOptions(answers{Game: a.Game, Together: a.Together}))
	if err != nil {
		m.fail(err)
		return
	}
	shown := &setUp{Surveyed: survey, Answers: a, Open: survey.Unplaced}
	if len(a.Place) > 0 {
		if shown.Surveyed, err = build.Survey(m.Folder, m.initOptions(a)); err != nil {
			m.fail(err)
			return
		}
	}
	m.update(func() { m.Phase, m.SetUp = settingUp, shown })
	m.settleAfterSave()
}

var errNotSettingUp = errors.New("this mod is set up already")

func (m *mod) answer(a answers) (err error) {
	if m.Phase != settingUp {
		return errNotSettingUp
	}
	if game := build.DescribeGame(cmp.Or(a.Game, m.SetUp.Game)); game != nil && a.GameFolder != "" {
		if a.GameFolder, err = folders.Find(a.GameFolder); err != nil {
			return err
		}
		if a.GameFolder, err = game.CheckFolder(a.GameFolder); err != nil {
			return err
		}
	}
	m.endPhase()
	m.survey(a)
	return nil
}

// finishSetUp writes the configuration, and starts watching.
func (m *mod) finishSetUp(struct{}) error {
	if m.Phase != settingUp {
		return errNotSettingUp
	}
	m.endPhase()
	shown := m.SetUp
	if _, err := build.Init(m.Folder, m.initOptions(shown.Answers)); err != nil && !folders.IsProject(m.Folder) {
		return err
	}
	defer m.settle()
	if err := m.allow(shown.Permissions...); err != nil || shown.Answers.GameFolder == "" {
		return err
	}
	return m.keepGameFolder(shown.Answers.GameFolder)
}

func (m *mod) setGameFolder(request struct{ Folder string }) error {
	folder, err := folders.Find(request.Folder)
	if err != nil {
		return err
	}
	m.endPhase()
	defer m.settle()
	return m.keepGameFolder(folder)
}

func (m *mod) keepGameFolder(folder string) error {
	project, err := build.Load(m.Folder)
	if err != nil {
		return err
	}
	if _, err := project.SetGameFolder(folder); err != nil {
		return err
	}
	if project, err = build.Load(m.Folder); err != nil {
		return err
	}
	return m.allow(slices.DeleteFunc(project.Permissions(), func(p build.Permission) bool { return p.Kind != "game" })...)
}
