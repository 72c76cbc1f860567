// Package scaffold starts a project: it works out what kind of mod a folder
// holds, and writes a configuration for it.
package scaffold

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// downloadFormat is the format of what players download, whatever the game.
const downloadFormat = "zip"

// A Chooser asks the user a question, and returns the number of the chosen answer.
type Chooser func(question string, choices []string) (int, error)

// Options say what the user has decided already. Each may be left out.
type Options struct {
	Game, Format string
	Choose       Chooser
	// All sets up each of several mods, and Together makes one download of them.
	All, Together bool
	// Place maps an unplaced path to a folder of the download, or to "" to leave it out.
	Place map[string]string
}

// A Plan is what a folder was taken for, and so what init would write.
type Plan struct {
	*game.Mod
	// Game is nil if it is unknown.
	Game *game.Game
	// IsGameGuessed is set if the folder did not tell, and nobody was asked.
	IsGameGuessed bool
	// IsForEach is set if each of several mods is to be set up in its own folder.
	IsForEach bool
	// Version is the mod's version today, or empty if its package.toml has that.
	Version string
	// IsVersionMadeUp is set if the mod's own files give none.
	IsVersionMadeUp bool

	listing *game.Listing
}

// Dir returns the absolute path of the folder that was surveyed.
func (p *Plan) Dir() string { return p.listing.Dir }

// Survey looks at dir, which need not exist. It writes nothing.
func Survey(dir string, opts Options) (*Plan, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if config := filepath.Join(dir, manifest.FileName); filestat.Exists(config) {
		return nil, fmt.Errorf("%s exists already, and is left as it is; edit it, or remove it first", config)
	}
	for _, g := range games.All() {
		if len(g.Proof) > 0 && g.IsFolder(dir) {
			return nil, fmt.Errorf("%s is %s, and all of the game would be taken for the mod; run r3build init in a folder that holds only the mod", dir, g.FolderTitle)
		}
	}
	if opts.All && opts.Together {
		return nil, work.Misuse("use one of them", "--all sets up each mod by itself, and --together makes one mod of them")
	}
	listing := listFolder(dir)
	listing.IsOneMod = opts.Together
	p, err := decide(listing, opts)
	if err != nil {
		return nil, err
	}
	if opts.Together && p.Game != nil && !p.Game.JoinsMods && len(p.Others) > 0 {
		return nil, work.Misuse("use --all, which sets up each in its own folder", "several mods for %s cannot be one download", p.Game.Title)
	}
	if p, err = p.settleSeveral(opts); err != nil {
		return nil, err
	}
	if p.IsForEach && p.Folder != "" {
		return p, nil // each mod gets a survey of its own
	}
	if err := p.placeUnplaced(opts); err != nil {
		return nil, err
	}
	if listing.IsCutShort {
		p.Report(diag.Warningf("too-many-files", "%s holds too many files to look through, so parts of the mod may be missing from %s", dir, manifest.FileName))
	}
	if len(p.Summary()) == 0 && len(p.Choices) == 0 && p.Starter == nil {
		p.Report(diag.Warningf("empty-download", "nothing in %s goes into the mod yet, so its download would be empty", dir))
	}
	p.warnOfGarbledNames()
	p.addStarterFiles()
	p.settleVersion()
	p.checkGitignore()
	return p, nil
}

// warnOfGarbledNames notices the mark that stands for a letter in an unknown encoding.
func (p *Plan) warnOfGarbledNames() {
	names := []string{p.ID}
	for _, placement := range p.Summary() {
		names = append(names, placement.To)
	}
	if at := slices.IndexFunc(names, func(name string) bool { return strings.ContainsRune(name, utf8.RuneError) }); at >= 0 {
		p.Report(diag.Warningf("garbled-name", "a letter of %s cannot be read, because the file that names the mod is not in UTF-8", names[at]).
			WithFix("save that as UTF-8, and correct the name in %s", manifest.FileName))
	}
}

// packing says how a mod that is one archive is set up: as the game with that format does it.
func (p *Plan) packing() game.Packing {
	for _, g := range games.All() {
		if g.Packing != nil && g.Packing.Format == p.Package.Format {
			return *g.Packing
		}
	}
	return game.Packing{Target: "mod", Folder: "Mods", FirstFile: "hello.txt"}
}

// Format returns the format of the project's main archive.
func (p *Plan) Format() string {
	switch {
	case p.Package != nil:
		return p.Package.Format
	case len(p.Archives) > 0:
		return p.Game.ArchiveFormat
	}
	return downloadFormat
}

func decide(listing *game.Listing, opts Options) (*Plan, error) {
	if opts.Game != "" {
		return forNamedGame(listing, opts)
	}
	candidates := recognize(listing)
	if opts.Format != "" {
		if at := slices.IndexFunc(candidates, func(p *Plan) bool { return p.Format() == opts.Format }); at >= 0 {
			return candidates[at], nil
		}
		return withoutGame(listing, candidates, opts.Format), nil
	}
	switch {
	case len(candidates) == 1:
		return candidates[0], nil
	case opts.Choose != nil:
		return ask(listing, opts.Choose)
	}
	return guess(listing, candidates), nil
}

func forNamedGame(listing *game.Listing, opts Options) (*Plan, error) {
	g := games.Named(strings.ToLower(opts.Game))
	if g == nil {
		return nil, work.Misuse(human.Suggest(opts.Game, games.Names()), "there is no game %q", opts.Game)
	}
	p := forGame(listing, g)
	if opts.Format != "" && opts.Format != p.Format() {
		return nil, work.Misuse("leave out --format or --game", "this mod for %s is built as %s, and not as %s", g.Title, p.Format(), opts.Format)
	}
	return p, nil
}

func forGame(listing *game.Listing, g *game.Game) *Plan {
	if found := recognizeAmong(listing, []*game.Game{g}); len(found) > 0 {
		return found[0]
	}
	return &Plan{Mod: g.Start(listing), Game: g, listing: listing}
}

// recognizeAmong looks in the folders that are usually left out only if no game finds
// a mod anywhere else.
func recognizeAmong(listing *game.Listing, among []*game.Game) []*Plan {
	look := func(view *game.Listing) (found []*Plan) {
		for _, g := range among {
			if mod := g.Recognize(view); mod != nil {
				found = append(found, &Plan{Mod: mod, Game: g, listing: listing})
			}
		}
		return found
	}
	if found := look(listing); len(found) > 0 {
		return found
	}
	found := look(listing.Leniently())
	for _, p := range found {
		p.Report(diag.Notef("unusual-folder", "the mod is taken from a folder that is usually left out, because nothing else looks like one"))
	}
	return found
}

// recognize returns what each game makes of a folder. Certain evidence outweighs the
// rest: an init.lua is a Cyberpunk mod, but not one that is beside a ModConfig.json.
func recognize(listing *game.Listing) []*Plan {
	candidates := recognizeAmong(listing, games.All())
	if certain := slices.DeleteFunc(slices.Clone(candidates), func(p *Plan) bool { return !p.IsCertain }); len(certain) > 0 {
		return certain
	}
	return candidates
}

func ask(listing *game.Listing, choose Chooser) (*Plan, error) {
	var titles []string
	for _, g := range games.All() {
		titles = append(titles, g.Title)
	}
	chosen, err := choose("What is this mod for?", titles)
	if err != nil {
		return nil, err
	}
	return forGame(listing, games.All()[chosen]), nil
}

// guess is for when there is nobody to ask. A mod with archives to pack comes first, then
// one with a package.toml. A folder that no game knows becomes a Reloaded3 package.
func guess(listing *game.Listing, candidates []*Plan) *Plan {
	rank := func(p *Plan) int {
		switch {
		case len(p.Archives) > 0:
			return 0
		case p.Package != nil && p.Package.HasMetadata:
			return 1
		}
		return 2
	}
	p := withoutGame(listing, nil, catalog.Package)
	outcome := "set it up as a Reloaded3 package, which other games cannot load"
	if len(candidates) > 0 {
		p = slices.MinFunc(candidates, func(a, b *Plan) int { return rank(a) - rank(b) })
		outcome = "took it for " + p.Found
	}
	p.Report(diag.Warningf("game-unknown", "r3build cannot tell which game this is for, and %s", outcome).
		WithFix("if that is wrong, remove %s and run r3build init --game NAME, where NAME is one of: %s", manifest.FileName, strings.Join(games.Names(), ", ")))
	p.IsGameGuessed = true
	return p
}

// withoutGame packs one folder in some format: the one that a game would pack, if any.
func withoutGame(listing *game.Listing, candidates []*Plan, format string) *Plan {
	mod := game.StartPackage(listing, format)
	for _, candidate := range candidates {
		switch {
		case len(candidate.Archives) > 0:
			mod.Package.Source = candidate.Archives[0].Source
		case candidate.Package != nil:
			*mod.Package = *candidate.Package
		default:
			continue
		}
		mod.Found = candidate.Found
		mod.Package.Format = format
		break
	}
	return &Plan{Mod: mod, listing: listing}
}
