package gamelog

import (
	"context"
	"sync"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
)

// A Watcher runs a [Follower] in the background.
type Watcher struct {
	// Changed is called, from that goroutine, with each change.
	Changed func(Change)

	mu sync.Mutex
	// describe is set while a newer description of the mod waits to be taken.
	describe func() *game.Installed
	isOff    func(diag.Diagnostic) bool
	stop     context.CancelFunc
	running  sync.WaitGroup
}

// SetMod takes a function that returns the mod, or nil if it has no logs. The first mod
// is taken at once, so that no entry after this call is missed. Later ones are taken in
// the background, so that no save waits. What isOff reports true for is left out.
func (w *Watcher) SetMod(describe func() *game.Installed, isOff func(diag.Diagnostic) bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.isOff = isOff
	if w.stop != nil {
		w.describe = describe
		return
	}
	mod := describe()
	if mod == nil {
		return
	}
	var f Follower
	f.SetMod(mod)
	ctx, stop := context.WithCancel(context.Background())
	w.stop = stop
	w.running.Go(func() { w.run(ctx, &f) })
}

func (w *Watcher) run(ctx context.Context, f *Follower) {
	for pause := idlePause; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
		w.mu.Lock()
		describe := w.describe
		w.describe = nil
		f.isOff = w.isOff
		w.mu.Unlock()
		if describe != nil {
			f.SetMod(describe())
		}
		var change *Change
		if change, pause = f.Poll(ctx); change != nil {
			w.Changed(*change)
		}
	}
}

// Close returns once Changed will not be called again.
func (w *Watcher) Close() {
	if w.stop != nil {
		w.stop()
	}
	w.running.Wait()
}
