package gamelog

import (
	"context"
	"slices"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
)

// Logs are polled, because Windows does not announce a write to a file that stays open.
const (
	// idlePause is the time between two looks at logs that do not grow.
	idlePause = 500 * time.Millisecond
	// busyPause is how long an entry may take to be written whole.
	busyPause = 100 * time.Millisecond
)

// A Follower reads what is added to the logs from now on. It is for one goroutine.
type Follower struct {
	logs  []*log
	found []diag.Diagnostic
}

// A Change says how the logs' diagnostics differ from those at the last one.
type Change struct{ All, New, Gone []diag.Diagnostic }

// SetMod says what the mod is now, or with nil that it is in no game. A log that was
// not being followed is followed from its present end.
func (f *Follower) SetMod(mod *game.Installed) {
	known := f.logs
	f.logs = nil
	if mod == nil {
		return
	}
	for _, spec := range mod.Game.Logs(mod) {
		at := slices.IndexFunc(known, func(l *log) bool {
			return l.program == spec.Program && l.subject == spec.Subject && l.tails[0].Root == spec.Files[0].Root
		})
		l := newLog(spec)
		if at >= 0 {
			l = known[at]
		}
		for i, t := range l.tails {
			t.LogFile = spec.Files[i]
			if at < 0 {
				t.skip()
			}
		}
		l.journal.Mod = mod
		f.logs = append(f.logs, l)
	}
}

// Poll reads what is new. It returns the change, if there is one, and how long to wait
// before the next call. A file's last entry counts once the file has stopped growing.
func (f *Follower) Poll(ctx context.Context) (*Change, time.Duration) {
	pause := idlePause
	var found []diag.Diagnostic
	for _, l := range f.logs {
		l.failure = nil
		for _, t := range l.tails {
			grew, err := t.advance(ctx)
			if err != nil && !filestat.Absent(err) {
				l.failure = err
			}
			if grew {
				pause = busyPause
			} else {
				t.endEntry()
			}
		}
		found = append(found, l.diagnostics()...)
	}
	if ctx.Err() != nil {
		return nil, pause
	}
	change := &Change{All: []diag.Diagnostic{}}
	for _, d := range found {
		// One that is known keeps its source line, which a save may have moved since.
		if at := slices.IndexFunc(f.found, isSame(d)); at >= 0 {
			d = f.found[at]
		} else {
			change.New = append(change.New, d)
		}
		change.All = append(change.All, d)
	}
	for _, d := range f.found {
		if !slices.ContainsFunc(found, isSame(d)) {
			change.Gone = append(change.Gone, d)
		}
	}
	f.found = change.All
	if len(change.New)+len(change.Gone) == 0 {
		return nil, pause
	}
	return change, pause
}

func isSame(a diag.Diagnostic) func(diag.Diagnostic) bool {
	return func(b diag.Diagnostic) bool { return a.Line == b.Line && a.File == b.File && a.Message == b.Message }
}
