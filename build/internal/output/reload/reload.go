// Package reload hands deployed files to a plugin that loads them into the running
// game, such as RedHotTools.
package reload

import (
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
)

// A Plugin is a game's reloader, which may or may not be installed at any moment.
// The nil Plugin never is.
type Plugin struct {
	*game.Reloader
	// folder is the game's.
	folder string

	mu sync.Mutex
	// isAssumed is set while the file assumedFrom stays open in a program that cannot be seen.
	isAssumed   bool
	assumedFrom string
}

// For returns the reloader of the named game if a deploy folder is in that game's
// folder, and otherwise nil.
func For(gameName, deployFolder string) *Plugin {
	g := games.Named(gameName)
	if g == nil || g.Reloader == nil {
		return nil
	}
	folder := g.FolderAbove(deployFolder)
	if folder == "" {
		return nil
	}
	return &Plugin{Reloader: g.Reloader, folder: folder}
}

// matches reports whether the plugin is installed, and patterns for paths in the game's
// folder match any of the files.
func (p *Plugin) matches(patterns []string, files ...string) bool {
	list, _ := pattern.Compile(patterns) // those of a game are valid
	isMatch := func(file string) bool {
		relative, err := filepath.Rel(p.folder, file)
		return err == nil && names.Within(file, p.folder) && list.Selects(filepath.ToSlash(relative))
	}
	return slices.ContainsFunc(files, isMatch) && game.Has(p.folder, p.Proof)
}

// InboxFolder returns the folder that the plugin watches.
func (p *Plugin) InboxFolder() string {
	inbox, _ := game.Find(p.folder, p.Inbox)
	return inbox
}

// InboxFor returns where the next version of a file goes while the game holds the
// file, or "" if the plugin would not take it.
func (p *Plugin) InboxFor(file string) string { return p.inInbox(p.Takes, file) }

// CopyFor returns where a copy of a changed file goes to have the game read it again, or
// "" if it needs none.
func (p *Plugin) CopyFor(file string) string { return p.inInbox(p.Rereads, file) }

func (p *Plugin) inInbox(patterns []string, file string) string {
	// Every deployed file is asked about, and few have such an extension.
	hasExtension := func(pattern string) bool { return strings.EqualFold(path.Ext(pattern), filepath.Ext(file)) }
	if !slices.ContainsFunc(patterns, hasExtension) || !p.matches(patterns, file) {
		return ""
	}
	return filepath.Join(p.InboxFolder(), filepath.Base(file))
}

// Trigger sets off the reloads that some changed files call for, and names the kinds of
// file that are reloaded.
func (p *Plugin) Trigger(checker *guard.Checker, changed []string) (kinds []string, _ error) {
	if p == nil {
		return nil, nil
	}
	if p.matches([]string{"/" + p.Inbox + "/"}, changed...) {
		kinds = append(kinds, "archives") // arriving there is their trigger
	}
	for _, trigger := range p.Triggers {
		if !p.matches(trigger.For, changed...) {
			continue
		}
		path, _ := game.Find(p.folder, trigger.Path)
		// One that holds something is another tool's, and sets off the reload as well.
		if stamp, err := filestat.Stat(path); err != nil || stamp.Size == 0 {
			if err := checker.Write(path); err != nil {
				return kinds, err
			}
			if err := safefile.WriteBytes(path, safefile.Quick, nil); err != nil {
				return kinds, err
			}
		}
		kinds = append(kinds, trigger.Kind)
	}
	return kinds, nil
}
