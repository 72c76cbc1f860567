package guard

import (
	"fmt"
	"maps"
	"path/filepath"
	"sync"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// A Checker checks one batch of writes and removals. It resolves each folder once,
// so it must not outlive the batch. It is safe for concurrent use.
type Checker struct {
	guard *Guard
	known func() map[string]place

	mu      sync.Mutex
	folders map[string]string // resolved
}

// Checker starts a batch. That costs nothing until something is checked.
func (g *Guard) Checker() *Checker {
	return &Checker{guard: g, known: sync.OnceValue(g.withLinks), folders: make(map[string]string)}
}

func (g *Guard) withLinks() map[string]place {
	if g.places.Links == nil {
		return g.known
	}
	known := maps.Clone(g.known)
	for _, target := range g.places.Links() {
		key := names.Fold(target)
		if known[key].input == nil {
			known[key] = place{&Input{target, "where a link in a source leads"}, g.isInOutput(key)}
		}
	}
	return known
}

// ReadsOutputs reports whether any input is in the output folder.
func (g *Guard) ReadsOutputs() bool {
	for _, p := range g.withLinks() {
		if p.generated {
			return true
		}
	}
	return false
}

// Resolve returns where a name really is, without following the name itself.
func (c *Checker) Resolve(path string) string {
	dir, name := filepath.Split(path)
	c.mu.Lock()
	defer c.mu.Unlock()
	resolved, ok := c.folders[dir]
	if !ok {
		resolved = filestat.Resolve(filepath.Clean(dir))
		c.folders[dir] = resolved
	}
	return filepath.Join(resolved, name)
}

// Write returns an error unless r3build may create a file at an absolute path, or
// replace or remove one of its own there.
func (c *Checker) Write(path string) error {
	if _, p := innermost(c.known(), names.Fold(c.Resolve(path))); p.input != nil && !p.generated {
		return c.refuse(path, p.input)
	}
	return nil
}

// Displace returns an error unless r3build may move or replace someone else's
// file, folder or link at an absolute path.
func (c *Checker) Displace(path string) error {
	for _, key := range []string{names.Fold(c.Resolve(path)), key(path)} {
		if _, p := innermost(c.known(), key); p.input != nil {
			return c.refuse(path, p.input)
		}
		for inputKey, p := range c.known() {
			if p.input != nil && names.Within(inputKey, key) {
				return c.refuse(path, p.input)
			}
		}
	}
	return nil
}

func (c *Checker) refuse(path string, input *Input) error {
	message := fmt.Sprintf("writing %s would change %s, which is %s", path, input.Path, input.Role)
	hint := "r3build never writes where it reads, so keep the two apart"
	switch {
	case path == input.Path:
		message = fmt.Sprintf("%s would be replaced, and it is %s", path, input.Role)
	case !names.Within(names.Fold(path), names.Fold(input.Path)) && !names.Within(names.Fold(input.Path), names.Fold(path)):
		hint = "a link leads from one to the other, and r3build never writes where it reads, so remove that link"
	}
	return &manifest.Error{File: c.guard.places.Config, Message: message, Hint: hint}
}
