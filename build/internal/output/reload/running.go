package reload

// The plugin acts only on what arrives in its inbox while the game runs, and does not look
// there when the game starts. So a file goes there only if the game is running, and a
// virus scanner that has an archive open for a moment must not pass for the game.

import (
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/sys/process"
)

// Holds reports whether the running game has a file open. Where its process cannot be
// seen, a hold that lasts is taken for the game's, and IsAssumed then reports true.
func (p *Plugin) Holds(file string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !filestat.HasReaders(file) {
		p.isAssumed = p.isAssumed && file != p.assumedFrom
		return false
	}
	if process.IsRunning(p.Program) {
		p.isAssumed = false
		return true
	}
	if !p.isAssumed || !filestat.HasReaders(p.assumedFrom) {
		filestat.Persist(func() bool {
			p.isAssumed = filestat.HasReaders(file)
			return !p.isAssumed
		})
		p.assumedFrom = file
	}
	return p.isAssumed
}

// IsRunning reports whether the game is, for a file that it does not keep open. The
// archives beside that file tell, or else the game's process.
func (p *Plugin) IsRunning(file string) bool {
	if process.IsRunning(p.Program) {
		return true
	}
	dir := filepath.Dir(file)
	held := slices.DeleteFunc(game.FilesIn(dir), func(name string) bool {
		other := filepath.Join(dir, name)
		return !p.matches(p.Takes, other) || !filestat.HasReaders(other)
	})
	return len(held) > 0 && p.Holds(filepath.Join(dir, held[0]))
}

// IsAssumed reports whether the game was last taken to be running without being seen.
func (p *Plugin) IsAssumed() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.isAssumed
}
