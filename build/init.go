package build

import (
	"cmp"
	"errors"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/project/scaffold"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/game/games"
)

// A Chooser asks the user a question, and returns the index of the chosen answer.
type Chooser func(question string, choices []string) (int, error)

// InitOptions steer [Init].
type InitOptions struct {
	Common
	// Game and Format are told from what the folder holds, if empty.
	Game, Format string
	// Choose, if set, is asked when the folder does not tell which game the mod is for or
	// where a file goes, when it holds several mods, and when the game is installed in
	// several places.
	Choose Chooser
	// All sets up each of several separate mods in its own folder.
	All bool
	// Together makes one download of what looks like several mods.
	Together bool
	// Place answers for the paths that [Survey] lists as unplaced. It maps one to a folder
	// of the download, or to "" to leave it out for good.
	Place map[string]string
}

// Initialized tells what Init did.
type Initialized struct {
	// Found says in words what the folder was taken for.
	Found   string   `json:"found"`
	Format  string   `json:"format"`
	Created []string `json:"created"`

	// Game is empty if it is unknown, and GameFolder if that was not found.
	Game       string `json:"game,omitempty"`
	GameFolder string `json:"game_folder,omitempty"`
	// Parts and LeftOut have paths that are relative to the project.
	Parts   []ModPart `json:"parts"`
	LeftOut []LeftOut `json:"left_out"`

	// Version is empty if a package.toml has it. VersionFrom is the file that it is read from.
	Version         string `json:"version,omitempty"`
	VersionFrom     string `json:"version_from,omitempty"`
	IsVersionMadeUp bool   `json:"version_made_up,omitempty"`
	// Commands are those that each build will run. Init runs none.
	Commands [][]string `json:"commands,omitempty"`
	// Choices are the mod's variants and add-ons.
	Choices []ModChoice `json:"choices,omitempty"`
	// Unplaced lists what could be content, and is in no download.
	Unplaced []Unplaced `json:"unplaced,omitempty"`
	// Mods lists the separate mods in the folder, if there are several. The other fields
	// are about the first.
	Mods []SeparateMod `json:"mods,omitempty"`
}

// A ModPart is something that Init found, and where it goes.
type ModPart struct {
	What string `json:"what"`
	From string `json:"from"`
	// To is a path in the download, or the name of the archive that the part is packed into.
	To string `json:"to"`
}

// Games returns the names that the game key takes.
func Games() []string { return games.Names() }

// Init writes a commented r3build.toml that fits what is in dir, and in an empty
// folder a small mod too. It never overwrites a file.
func Init(dir string, opts InitOptions) (*Initialized, error) {
	project, err := opts.survey(dir)
	if err != nil {
		return nil, err
	}
	result := describeProject(project)
	if project.IsForEach {
		return result, result.setUpEach(project, opts)
	}
	return result, result.setUp(project, opts)
}

// setUpEach sets up each of several mods as if Init were run in its folder. One that
// fails does not stop the others.
func (result *Initialized) setUpEach(project *scaffold.Plan, opts InitOptions) error {
	var failures []error
	opts.Game, opts.All, opts.Place = project.Game.Name, true, nil
	// A question for each of fifty mods would be too many, so their doubts become warnings.
	opts.Choose = nil
	result.Created = []string{}
	for i, mod := range project.Mods() {
		var err error
		switch {
		case mod.Folder == ".":
			err = result.setUp(project, opts)
		case !project.IsSetUp(mod):
			err = result.setUpOne(filepath.Join(project.Dir(), mod.Folder), mod.Folder, opts)
		}
		failures = append(failures, err)
		result.Mods[i].IsSetUp = project.IsSetUp(mod)
	}
	if project.Folder != "" {
		if d, ok := project.InNoMod(); ok {
			newReporter(opts.Common).Task("").Report(d)
		}
		result.Parts, result.LeftOut, result.Choices, result.Unplaced = []ModPart{}, []LeftOut{}, nil, nil
	}
	return errors.Join(failures...)
}

// setUpOne passes on only the warnings of one mod among several, each with the mod's folder.
func (result *Initialized) setUpOne(dir, folder string, opts InitOptions) error {
	task := newReporter(opts.Common).Task("")
	opts.Events = func(e Event) {
		if e.Kind == Warning {
			d := *e.Diagnostic
			d.Message = "in " + folder + ", " + d.Message
			task.Report(d)
		}
	}
	one, err := Init(dir, opts)
	if one != nil {
		result.Created = append(result.Created, one.Created...)
		result.GameFolder = cmp.Or(result.GameFolder, one.GameFolder)
	}
	return err
}

func (result *Initialized) setUp(project *scaffold.Plan, opts InitOptions) error {
	created, err := project.Write()
	result.Created = append(result.Created, created...)
	if err != nil {
		return err
	}
	if len(result.Mods) > 0 {
		result.Mods[0].IsSetUp = true
	}
	task := newReporter(opts.Common).Task("")
	for _, d := range project.Findings() {
		task.Report(d)
	}
	return result.findGame(task, project, opts.Choose)
}

func (opts InitOptions) survey(dir string) (*scaffold.Plan, error) {
	if opts.Format != "" {
		format, err := catalog.Named(opts.Format)
		if err != nil {
			return nil, err
		}
		opts.Format = format.Name
	}
	return scaffold.Survey(dir, scaffold.Options{
		Game: opts.Game, Format: opts.Format, Choose: scaffold.Chooser(opts.Choose), All: opts.All, Together: opts.Together, Place: opts.Place,
	})
}

func describeProject(project *scaffold.Plan) *Initialized {
	result := &Initialized{Found: project.Found, Format: project.Format(), LeftOut: []LeftOut{}}
	result.Version, result.VersionFrom, result.IsVersionMadeUp = project.Version, project.VersionFrom, project.IsVersionMadeUp
	if project.Before != nil {
		result.Commands = [][]string{project.Before}
	}
	if project.Game != nil {
		result.Game = project.Game.Name
	}
	result.Parts = modParts(project.Summary())
	for _, choice := range project.Choices {
		parts := modParts(scaffold.Placements(choice.Parts))
		result.Choices = append(result.Choices, ModChoice{Kind: string(choice.Kind), Name: choice.Name, Title: choice.Title, Parts: parts})
	}
	for _, unplaced := range project.Unplaced {
		result.Unplaced = append(result.Unplaced, Unplaced{Path: unplaced.Path, Places: unplaced.Places})
	}
	for _, mod := range project.Mods() {
		result.Mods = append(result.Mods, SeparateMod{Name: mod.Name, Folder: mod.Folder, IsSetUp: project.IsSetUp(mod)})
	}
	for _, left := range project.LeftOut {
		result.LeftOut = append(result.LeftOut, LeftOut{Path: left.Path, Reason: left.Why})
	}
	return result
}

func modParts(placements []scaffold.Placement) []ModPart {
	parts := []ModPart{}
	for _, placement := range placements {
		parts = append(parts, ModPart(placement))
	}
	return parts
}

// findGame looks for the game now, so that the first watch brings no surprise.
func (result *Initialized) findGame(task work.Task, project *scaffold.Plan, choose Chooser) error {
	if project.Deploy == "" {
		return nil
	}
	loaded, err := Load(project.ConfigPath())
	if err != nil {
		return err
	}
	saved, err := loaded.ChooseInstall(choose)
	if err != nil {
		return err
	}
	if saved != "" {
		result.Created = append(result.Created, saved)
	}
	if result.GameFolder, err = loaded.config.Expand(project.Game.Reference()); err != nil {
		task.Note("game-not-found", "build and release work without the game, but the mod cannot be deployed yet: %s", strings.TrimSpace(err.Error()))
	}
	return nil
}

// ChooseInstall asks which install of the project's game to use, if there are several
// and none has been chosen. It keeps the answer in r3build.local.toml, and returns
// that file's path. With nothing to ask, or a nil choose, it returns "".
func (p *Project) ChooseInstall(choose Chooser) (string, error) {
	saved, err := scaffold.ChooseInstall(p.config, scaffold.Chooser(choose))
	if saved == "" || err != nil {
		return "", err
	}
	config, err := catalog.LoadConfig(p.config.Path)
	if err == nil {
		p.config = config
	}
	return saved, err
}
