// Package window serves the page in which a modder sees their mod, its problems and its
// download. It is a client of package build, and knows nothing of mods itself.
//
// All that the page shows is one [state], which every tab is sent anew when it changes. A
// reload or a second tab therefore has nothing to catch up on. The page's requests change
// that state, and only the lists that may be large are fetched apart from it.
package window

import (
	"context"
	"errors"
	"net/http"
	"path/filepath"
	"sync"
	"time"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/cmd/r3build/internal/window/gate"
	"github.com/r3build/r3build/cmd/r3build/internal/window/instance"
	"github.com/r3build/r3build/cmd/r3build/internal/window/settings"
)

// Options steer [Run].
type Options struct {
	// Common is for every operation. Its Events are not used.
	Common build.Common
	// Start is an absolute folder. Unless IsChosen is set, it is only where the program was started,
	// and may have nothing to do with a mod.
	Start    string
	IsChosen bool
	// SettingsDir is where what the user has opened and approved is kept.
	SettingsDir string
	// Show gives the user an address: this window's, or that of one that has the mod open.
	Show func(address string, isOther bool)
	// Reveal shows a file in its folder.
	Reveal func(path string) error
	// Explain, if set, adds advice to an error's text.
	Explain func(error) string
}

// A window is one run.
type window struct {
	Options
	ctx     context.Context
	quit    context.CancelFunc
	address string
	store   settings.Store

	// acting makes the page's requests take turns, and guards the two fields below it.
	acting sync.Mutex
	claim  *instance.Claim
	// mod is nil while a folder is being chosen.
	mod *mod

	// mu guards all that is sent to the page.
	mu    sync.Mutex
	state state
	// changed is closed, and replaced, when the state changes.
	changed chan struct{}
}

// Run serves the page until ctx ends or the user quits. If another window has the mod open,
// it shows that one's address and returns at once.
func Run(ctx context.Context, opts Options) error {
	port, err := gate.Listen()
	if err != nil {
		return err
	}
	defer port.Close()
	w := &window{Options: opts, address: port.Address(), store: settings.Store{Dir: opts.SettingsDir}, changed: make(chan struct{})}
	w.Common.Events = nil
	w.ctx, w.quit = context.WithCancel(ctx)
	defer w.quit()
	w.state = state{Games: describeGames(), StartedIn: opts.Start, Separator: string(filepath.Separator)}

	w.acting.Lock()
	err = w.open(w.firstFolder())
	w.acting.Unlock()
	if taken, ok := errors.AsType[*instance.TakenError](err); ok {
		opts.Show(taken.Address, true)
		return nil
	}
	if err != nil {
		return err
	}
	defer w.close()

	server := &http.Server{Handler: port.Handler(pageFiles(), w.routes()), ReadHeaderTimeout: time.Minute}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(port) }()
	opts.Show(w.address, false)
	select {
	case err = <-failed:
	case <-w.ctx.Done():
	}
	w.quit()
	// The answer to Quit is still on its way.
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 200*time.Millisecond)
	defer cancel()
	_ = server.Shutdown(grace) // a connection that the browser opened in advance never ends
	server.Close()
	return err
}

func (w *window) close() {
	w.acting.Lock()
	defer w.acting.Unlock()
	w.mod.close()
	w.claim.Release()
}

// update changes what the page shows.
func (w *window) update(change func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change()
	w.state.Serial++
	close(w.changed)
	w.changed = make(chan struct{})
}

// read looks at what the page shows.
func (w *window) read(look func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	look()
}
