package build

import (
	"github.com/r3build/r3build/build/internal/project/about"
	"github.com/r3build/r3build/diag"
)

// Surveyed tells what [Init] would make of a folder.
type Surveyed struct {
	// Initialized is what Init would return, but that nothing is created.
	Initialized
	// ID names the download.
	ID string `json:"id"`
	// GameTitle is the game's name as people know it.
	GameTitle string `json:"game_title,omitempty"`
	// IsGameGuessed is set if the folder does not tell the game, and the options did not.
	IsGameGuessed bool `json:"game_guessed,omitempty"`
	// GameFolders lists the installs of the game. If there is just one, it is GameFolder too.
	GameFolders []string `json:"game_folders,omitempty"`
	// Permissions lists the commands that building the mod would run.
	Permissions []Permission `json:"permissions,omitempty"`
	// Diagnostics are the warnings and notes that Init would report.
	Diagnostics []diag.Diagnostic `json:"diagnostics"`
}

// A ModChoice is a variant or an add-on that was found.
type ModChoice struct {
	// Kind is "variant" or "addon".
	Kind  string    `json:"kind"`
	Name  string    `json:"name"`
	Title string    `json:"title"`
	Parts []ModPart `json:"parts"`
}

// Unplaced is a file, or a folder that ends in a slash, that could be content and that
// r3build knows no place for. [InitOptions.Place] gives it one.
type Unplaced struct {
	Path string `json:"path"`
	// Places are the likely folders of the download.
	Places []string `json:"places"`
}

// A SeparateMod is one of several mods in a folder.
type SeparateMod struct {
	Name string `json:"name"`
	// Folder is relative to the one that was surveyed, and is where Init sets up that mod alone.
	Folder string `json:"folder"`
	// IsSetUp is set if Init wrote a configuration for it, or it had one.
	IsSetUp bool `json:"set_up"`
}

// Survey looks at dir as [Init] does, and writes nothing. It asks no question and reports
// no event. Like Init, it refuses a folder that has an r3build.toml, and the game's own.
func Survey(dir string, opts InitOptions) (*Surveyed, error) {
	opts.Choose = nil
	plan, err := opts.survey(dir)
	if err != nil {
		return nil, err
	}
	result := &Surveyed{
		Initialized: *describeProject(plan), ID: plan.ID,
		IsGameGuessed: plan.IsGameGuessed, GameFolders: plan.GameFolders(),
		Diagnostics: append([]diag.Diagnostic{}, plan.Findings()...),
	}
	result.Created = []string{}
	if len(plan.Before) > 0 {
		result.Permissions = []Permission{Permission(about.ToRun(plan.Before))}
	}
	if plan.Game != nil {
		result.GameTitle = plan.Game.Title
	}
	if len(result.GameFolders) == 1 {
		result.GameFolder = result.GameFolders[0]
	}
	return result, nil
}
