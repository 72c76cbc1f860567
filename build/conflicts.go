package build

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/project/conflict"
	"github.com/r3build/r3build/internal/game/games"
)

// A ConflictReport lists the files that several of a game's archives hold. Its
// archives are named by their paths below Folder, with slashes.
type ConflictReport struct {
	Game   string `json:"game"`
	Folder string `json:"folder"`
	// Archives are those that were read, in the order in which the game loads them.
	Archives  []string         `json:"archives"`
	Conflicts []Conflict       `json:"conflicts"`
	Skipped   []SkippedArchive `json:"skipped"`
}

// A Conflict is one file that several archives hold.
type Conflict struct {
	// Path is the file's hash in decimal and ".bin" if no archive has its name.
	Path string `json:"path"`
	// Hash is the number under which the game looks for it, in hexadecimal.
	Hash string `json:"hash"`
	// Winner is the archive, or the loose file, that the game uses.
	Winner string   `json:"winner"`
	Losers []string `json:"losers"`
}

// A SkippedArchive is one that could not be read.
type SkippedArchive struct {
	Path  string `json:"path"`
	Error string `json:"error"`
}

// Conflicts compares the archives in a game's folder, or in any one folder, in the
// game's load order. With no folder, it takes the current one if that has archives,
// and else the one game that is installed.
func Conflicts(ctx context.Context, folder string, opts Common) (*ConflictReport, error) {
	find := conflict.Anywhere
	if folder != "" {
		find = func() (*conflict.Scope, error) { return conflict.InFolder(folder) }
	}
	scope, err := find()
	if err != nil {
		return nil, err
	}
	found, err := conflict.Find(ctx, scope.Providers, scope.Game.ArchiveFormat, opts.Jobs)
	if err != nil {
		return nil, err
	}
	report := newConflictReport(scope, found)
	task := newReporter(opts).Task("")
	for _, skipped := range report.Skipped {
		task.Warn("archive-skipped", "%s is skipped: %s", skipped.Path, skipped.Error)
	}
	for _, doubt := range scope.Doubts {
		task.Note("load-order-unsure", "%s", doubt)
	}
	return report, nil
}

// Conflicts compares the archives of the project's game. If the project names no
// game that has archives, it is [Conflicts] with no folder.
func (p *Project) Conflicts(ctx context.Context, opts Common) (*ConflictReport, error) {
	g := games.Named(p.config.Game)
	if g == nil || g.LoadOrder == nil {
		return Conflicts(ctx, "", opts)
	}
	folder, err := p.config.Expand(g.Reference())
	if err != nil {
		return nil, err
	}
	return Conflicts(ctx, folder, opts)
}

func newConflictReport(scope *conflict.Scope, found *conflict.Report) *ConflictReport {
	shown := make(map[string]string)
	for _, provider := range scope.Providers {
		relative, _ := filepath.Rel(scope.Folder, provider.Path) // each is below the folder
		shown[provider.Path] = filepath.ToSlash(relative)
	}
	show := func(paths []string) []string {
		relative := make([]string, len(paths))
		for i, path := range paths {
			relative[i] = shown[path]
		}
		return relative
	}
	report := &ConflictReport{
		Game: scope.Game.Name, Folder: scope.Folder, Archives: show(found.Archives),
		Conflicts: []Conflict{}, Skipped: []SkippedArchive{},
	}
	for _, c := range found.Conflicts {
		holders := show(c.Providers)
		report.Conflicts = append(report.Conflicts, Conflict{Path: c.Path, Hash: fmt.Sprintf("%016x", c.Hash), Winner: holders[0], Losers: holders[1:]})
	}
	for _, skipped := range found.Skipped {
		report.Skipped = append(report.Skipped, SkippedArchive{Path: shown[skipped.Path], Error: skipped.Err.Error()})
	}
	return report
}
