package build

import (
	"slices"

	"github.com/r3build/r3build/build/internal/project/about"
	"github.com/r3build/r3build/build/internal/project/download"
	"github.com/r3build/r3build/build/internal/project/edit"
	"github.com/r3build/r3build/build/internal/publish"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/games"
)

// A Description is what there is to say of a project without building it.
type Description struct {
	Name string `json:"name"`
	// Version is the mod's own, which VersionFile has. Both may be empty.
	Version     string `json:"version"`
	VersionFile string `json:"version_file"`
	// Released is the highest version in the release folder, if there is one.
	Released string `json:"released"`
	// NextVersion is the likely version of the next release.
	NextVersion string `json:"next_version"`
	// Game is nil if the project names none.
	Game *GameInfo `json:"game"`
	// Deploys is set if some target has a deploy folder.
	Deploys bool `json:"deploys"`
	// GameFolder is empty if the game has none, or if it is not known. GameProblem says why
	// that or another deploy folder is not known.
	GameFolder  string           `json:"game_folder"`
	GameProblem *diag.Diagnostic `json:"game_problem"`
	// GameFolders lists the installs, if there are several and none has been chosen.
	GameFolders []string `json:"game_folders"`
	// Hosts names those that the configuration publishes to.
	Hosts []string `json:"hosts"`
	// Choices are the variants and the add-ons.
	Choices []ChoiceInfo `json:"choices"`
}

// ChoiceInfo tells people of a variant or an add-on.
type ChoiceInfo struct {
	// Kind is "variant" or "addon".
	Kind        string `json:"kind"`
	Name        string `json:"name"`
	Title       string `json:"title"`
	Description string `json:"description"`
	// IsChosen is set if it is built and deployed; see [Project.With].
	IsChosen bool `json:"chosen"`
}

// GameInfo tells people of a game.
type GameInfo struct {
	// Name is one of [Games].
	Name  string `json:"name"`
	Title string `json:"title"`
	// FolderTitle says in words which folder gets the mods, and Example what its path often
	// is. Both are empty for a game that has no such folder.
	FolderTitle string `json:"folder_title"`
	Example     string `json:"example"`
}

// DescribeGame returns nil unless name is one of [Games].
func DescribeGame(name string) *GameInfo {
	g := games.Named(name)
	if g == nil {
		return nil
	}
	return &GameInfo{Name: g.Name, Title: g.Title, FolderTitle: g.FolderTitle, Example: g.Example}
}

// CheckFolder returns the game's folder that someone means by an absolute path. That may
// also be just above the right folder, or anywhere in it.
func (g *GameInfo) CheckFolder(path string) (string, error) {
	return edit.CheckGameFolder(g.Name, path)
}

// Describe looks for the game's folder, and reads no more than the mod's metadata and the
// list of its releases.
func (p *Project) Describe() *Description {
	config := p.config
	d := &Description{Game: DescribeGame(config.Game), GameFolders: append([]string{}, config.InstallChoices()...), Hosts: []string{}}
	d.Name, d.Version, d.VersionFile = about.Name(config)
	if releases, _ := download.Releases(config); len(releases) > 0 { // a release reports a damaged list
		d.Released = releases[len(releases)-1].Version
	}
	d.NextVersion = about.NextVersion(d.Version, d.Released)
	if g := games.Named(config.Game); g != nil && g.Variable != "" {
		d.GameFolder, _ = config.Expand(g.Reference()) // it matters only if a target deploys there
	}
	for _, t := range config.Targets {
		if t.Deploy == "" {
			continue
		}
		d.Deploys = true
		if _, err := config.Expand(t.Deploy); err != nil {
			d.GameProblem = new(Diagnose(err))
		}
	}
	d.Choices = []ChoiceInfo{}
	for _, c := range config.Choices {
		d.Choices = append(d.Choices, ChoiceInfo{string(c.Kind), c.Name, c.Title, c.Description, slices.Contains(config.Chosen, c)})
	}
	if config.Publish.GitHub != nil {
		d.Hosts = append(d.Hosts, "github")
	}
	if config.Publish.Nexus != nil {
		d.Hosts = append(d.Hosts, "nexus")
	}
	return d
}

// A Permission is something that a project asks for, beyond packing its own files and
// putting them in the game.
type Permission struct {
	// Kind is "run" for a hook or a converter, "load" for a library, "write" for a folder
	// outside both the project and the game, and "game" for the folder that the project
	// takes to be the game's. More may be added.
	Kind string `json:"kind"`
	// What is the command or the path.
	What string `json:"what"`
}

// Permissions lists what to ask about before building a project that came from someone else.
func (p *Project) Permissions() []Permission {
	return convertAll(about.Permissions(p.config), func(one about.Permission) Permission { return Permission(one) })
}

// Notes returns what the project's changelog says of a version, and the file that has
// those notes or would get them.
func (p *Project) Notes(version string) (text, file string, err error) {
	if err := p.config.CheckVersion(version); err != nil {
		return "", "", err
	}
	return publish.Notes(p.config, version)
}

// SetNotes writes a version's notes where [Project.Publish] finds them, and returns that file.
func (p *Project) SetNotes(version, text string) (file string, err error) {
	if err := p.config.CheckVersion(version); err != nil {
		return "", err
	}
	return publish.WriteNotes(p.config, version, text)
}
