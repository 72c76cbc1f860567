package build

import (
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
	if result.Created, err = project.Write(); err != nil {
		return result, err
	}
	task := newReporter(opts.Common).Task("")
	for _, d := range project.Findings() {
		task.Report(d)
	}
	return result, result.findGame(task, project, opts.Choose)
}

func (opts InitOptions) survey(dir string) (*scaffold.Plan, error) {
	if opts.Format != "" {
		format, err := catalog.Named(opts.Format)
		if err != nil {
			return nil, err
		}
		opts.Format = format.Name
	}
	return scaffold.Survey(dir, scaffold.Options{Game: opts.Game, Format: opts.Format, Choose: scaffold.Chooser(opts.Choose)})
}

func describeProject(project *scaffold.Plan) *Initialized {
	result := &Initialized{Found: project.Found, Format: project.Format(), Parts: []ModPart{}, LeftOut: []LeftOut{}}
	if project.Game != nil {
		result.Game = project.Game.Name
	}
	for _, part := range project.Summary() {
		result.Parts = append(result.Parts, ModPart(part))
	}
	for _, left := range project.LeftOut {
		result.LeftOut = append(result.LeftOut, LeftOut{Path: left.Path, Reason: left.Why})
	}
	return result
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
