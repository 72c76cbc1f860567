// Package check finds the mistakes in a mod before its game does.
//
// It arranges what the engine has gathered into downloads, hands each to the checks for
// every game and to the game's own checker, and applies the [check] table to what they
// find. It writes nothing but the cache.
package check

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"sync"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/game/reloaded3"
	"github.com/r3build/r3build/internal/sys/kraken"
	"github.com/r3build/r3build/manifest"
)

// Inputs holds what went into each target, by the target's name.
type Inputs map[string]gather.Inputs

// A Checker checks one configuration, as often as its files change. It is for one goroutine.
type Checker struct {
	// ReleasedOnly leaves out the targets that players never get.
	ReleasedOnly bool
	// IsPartial says that the targets lack some of their files.
	IsPartial bool

	config *manifest.Config
	memory *checkup.Memory
	// game is nil if the configuration names none.
	game       *game.Game
	gameFolder func() string
	checkers   map[*game.Game]checkup.Checker
	named      map[string]namesChecked
	// helpers holds those of each library that a target compresses with.
	helpers map[string]*kraken.Pool
}

// New returns a checker, which must be closed. It reads nothing yet.
func New(config *manifest.Config, jobs int) *Checker {
	c := &Checker{
		config: config, game: games.Named(config.Game), memory: &checkup.Memory{Store: newStore(config), Jobs: jobs},
		checkers: make(map[*game.Game]checkup.Checker), helpers: make(map[string]*kraken.Pool),
		named: make(map[string]namesChecked),
	}
	c.gameFolder = sync.OnceValue(c.findGame)
	return c
}

func (c *Checker) findGame() string {
	if c.game == nil || c.game.Variable == "" {
		return ""
	}
	folder, _ := c.config.Expand(c.game.Reference()) // the checks that need no game are still made
	return folder
}

// Check returns what is wrong with the downloads that the inputs make. It fails if a file
// cannot be read, or is no longer the one that was gathered.
func (c *Checker) Check(ctx context.Context, inputs Inputs) ([]diag.Diagnostic, error) {
	c.memory.Unread = nil
	var findings []finding
	for _, d := range c.downloads(inputs) {
		d.Project, d.GameFolder, d.Memory = c.config.Dir(), c.gameFolder, c.memory
		d.Provided, _ = pattern.Compile(c.config.Check.Provided) // loading the configuration has checked them
		c.lendDecompressor(d.Mod, inputs)
		c.checkAnyGame(ctx, d)
		if own := c.checkerFor(d); own != nil {
			own.Check(ctx, d.Mod)
		}
		for _, f := range d.Findings {
			findings = append(findings, finding{f, d.variant, d.addOn})
		}
	}
	c.memory.Tidy()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if c.memory.Unread != nil {
		return nil, c.memory.Unread
	}
	return c.settle(findings), nil
}

// checkerFor returns the game's checker, or nil. A package is for one game, named or not.
func (c *Checker) checkerFor(d download) checkup.Checker {
	g := c.game
	if g == nil && d.inputs.Format.IsPackage {
		g = reloaded3.Game
	}
	if g != nil && g.NewChecker != nil && c.checkers[g] == nil {
		c.checkers[g] = g.NewChecker()
	}
	return c.checkers[g]
}

// lendDecompressor gives a mod the first library that one of the targets compresses with.
func (c *Checker) lendDecompressor(mod *checkup.Mod, inputs Inputs) {
	for _, t := range c.config.Targets {
		setting, _ := catalog.Compressor(inputs[t.Name].Format)
		library := inputs[t.Name].Options.Settings[setting.Key]
		if library == "" {
			continue
		}
		if c.helpers[library] == nil {
			c.helpers[library] = &kraken.Pool{Library: library}
		}
		mod.Decompress, mod.Decompressor = c.helpers[library].Decompress, library
		return
	}
}

// Close keeps what the next run can use.
func (c *Checker) Close() {
	for _, pool := range c.helpers {
		pool.Close()
	}
	c.memory.Flush()
}

// Once checks some inputs with a checker of their own.
func Once(ctx context.Context, config *manifest.Config, jobs int, inputs Inputs) ([]diag.Diagnostic, error) {
	c := New(config, jobs)
	defer c.Close()
	return c.Check(ctx, inputs)
}

// factsVersion changes whenever a reader would find other facts in the same file.
const factsVersion = 3

// A store is the part of a cache that belongs to one project and one version of r3build.
type store struct {
	dir, prefix string
}

func newStore(config *manifest.Config) store {
	program := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		program = info.Main.Version
	}
	return store{config.Cache, fmt.Sprintf("check %d %q %q ", factsVersion, program, config.Path)}
}

func (s store) Load(name string) []byte { return cache.Peek(s.dir).Load(s.prefix + name) }

func (s store) Save(name string, data []byte) error {
	if _, err := os.Stat(s.dir); err != nil {
		return err // it has been cleaned away, or cannot be written
	}
	c, err := cache.Open(s.dir)
	if err != nil {
		return err
	}
	return c.Save(s.prefix+name, data)
}
