package gather

import (
	"os"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
)

// WithHook calls run with a hook's command, as the game's tools need it, and with what
// they need in the environment.
func (t *Gatherer) WithHook(args []string, forRelease bool, run func(args, env []string) error) error {
	config := t.run.Config
	g := games.Named(config.Game)
	if g == nil || g.Toolchain == nil {
		return run(args, nil)
	}
	scratch, err := os.MkdirTemp("", "r3build-hook-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	folder, _ := config.Expand(g.Reference()) // a pipeline has no game
	hook := g.Toolchain.Adapt(game.HookRequest{Args: args, Dir: config.Dir(), Folder: folder, Scratch: scratch, ForRelease: forRelease})
	if hook.Stale != "" {
		if err := os.RemoveAll(hook.Stale); err != nil {
			return err
		}
	}
	return run(hook.Args, hook.Env)
}
