package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/project/installed"
	"github.com/r3build/r3build/build/internal/project/play"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
)

// PlayOptions steer [Project.Play].
type PlayOptions struct {
	// Options are for the build that comes first. Deploy is taken to be set. With DryRun
	// nothing is built or started, and the result says what would be.
	Options
	// NoBuild starts the game with what is deployed, for when a watch keeps that current.
	NoBuild bool
	// App is the ID, name or program of one of the games in Reloaded-II. It is needed
	// only if the mod is for several.
	App string
	// Choose, if set, is asked when App is needed and empty.
	Choose Chooser
	// Args are added to the game's arguments.
	Args []string
}

// Played tells what [Project.Play] started.
type Played struct {
	// Game is its name for people.
	Game string `json:"game"`
	// Commands lists each program with its arguments, in order. The last starts the game.
	Commands [][]string `json:"commands"`
}

// CanPlay reports whether [Project.Play] knows how to start the project's game.
func (p *Project) CanPlay() bool {
	g := games.Named(p.config.Game)
	return g != nil && g.Launch != nil
}

// Play builds and deploys the mod, has REDmod deploy it if it is a REDmod, and starts
// the game. It returns once the game runs, and the end of ctx does not end the game.
// What the player must still do comes as [Warning] and [Note] events.
func (p *Project) Play(ctx context.Context, opts PlayOptions) (*Played, error) {
	g, err := installed.Game(p.config)
	if err != nil {
		return nil, err
	}
	if g.Launch == nil {
		return nil, work.Misuse("start the game in the way that you usually do", "r3build cannot start a game with %s", g.Title)
	}
	if !opts.NoBuild && !opts.DryRun {
		opts.Deploy = true
		if _, err := p.Build(ctx, opts.Options); err != nil {
			return nil, err
		}
	}
	mod, err := p.installed(ctx, opts.Options)
	if err != nil {
		return nil, err
	}
	if len(mod.Files) == 0 {
		return nil, work.Misuse(`give a target a deploy key that starts with `+g.Reference(), "nothing of the mod goes into %s, so the game would start without it", g.FolderTitle)
	}
	launch, err := g.Launch(game.LaunchRequest{Mod: mod, App: opts.App, Choose: opts.Choose, Args: opts.Args})
	if err != nil {
		return nil, err
	}
	commands, err := play.Commands(launch)
	if err != nil {
		return nil, err
	}
	task := newReporter(opts.Common).Task("")
	if !opts.DryRun {
		if err := play.Start(ctx, launch, task, opts.HookOutput); err != nil {
			return nil, err
		}
	}
	for _, remark := range launch.Remarks {
		task.Report(remark)
	}
	return &Played{Game: launch.Title, Commands: commands}, nil
}

// installed describes the whole mod, and sends no events, since a build sends the same.
func (p *Project) installed(ctx context.Context, opts Options) (*game.Installed, error) {
	opts.Events = nil
	opts.Targets = nil
	opts.Rehash = false
	return installed.Preview(ctx, p.config, opts.forEngine())
}
