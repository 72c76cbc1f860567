package build

import (
	"context"
	"slices"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/games"
)

// A Rival is an archive, or a loose file, that holds some of the same files as the mod.
type Rival struct {
	// Path is below the game's folder, with slashes.
	Path string `json:"path"`
	// Wins is set if the game takes these files from the rival, and not from the mod.
	Wins  bool     `json:"wins"`
	Files []string `json:"files"`
}

// Rivals picks from [Project.Conflicts] what concerns the project's own deployed files. It
// finds none for a game that has no load order.
func (p *Project) Rivals(ctx context.Context, opts Common) (rivals []Rival, _ error) {
	g := games.Named(p.config.Game)
	if g == nil || g.LoadOrder == nil {
		return nil, nil
	}
	mod, err := p.installed(ctx, Options{Common: opts})
	if err != nil {
		return nil, err
	}
	report, err := p.Conflicts(ctx, opts)
	if err != nil {
		return nil, err
	}
	own := make(map[string]bool)
	for _, file := range mod.Files {
		own[names.Fold(file.Path)] = true
	}
	isOwn := func(path string) bool { return own[names.Fold(path)] }
	add := func(path string, wins bool, file string) {
		at := slices.IndexFunc(rivals, func(r Rival) bool { return r.Path == path && r.Wins == wins })
		if at < 0 {
			at, rivals = len(rivals), append(rivals, Rival{Path: path, Wins: wins})
		}
		rivals[at].Files = append(rivals[at].Files, file)
	}
	for _, c := range report.Conflicts {
		if !isOwn(c.Winner) && slices.ContainsFunc(c.Losers, isOwn) {
			add(c.Winner, true, c.Path)
		}
		for _, loser := range c.Losers {
			if isOwn(c.Winner) && !isOwn(loser) {
				add(loser, false, c.Path)
			}
		}
	}
	return rivals, nil
}
