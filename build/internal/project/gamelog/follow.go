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
	found []game.Finding
	// hasTold is set once there has been a change.
	hasTold bool
	// isOff, if set, reports whether a diagnostic is not wanted.
	isOff func(diag.Diagnostic) bool
}

// A Change says how the logs' diagnostics differ from those at the last one. What a new run
// says again is both gone and new.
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
	var found []game.Finding
	for _, l := range f.logs {
		if l.poll(ctx) {
			pause = busyPause
		}
		found = append(found, l.shown...)
	}
	if ctx.Err() != nil {
		return nil, pause
	}
	return f.update(found), pause
}

// update returns how some findings differ from the last ones, or nil.
func (f *Follower) update(found []game.Finding) *Change {
	var change Change
	var all []game.Finding
	for _, one := range found {
		if f.isOff != nil && f.isOff(one.Diagnostic) {
			continue
		}
		// One that is known keeps its source line, which a save may have moved since.
		if at := slices.IndexFunc(f.found, isSame(one)); at >= 0 {
			one = f.found[at]
		} else {
			change.New = append(change.New, one.Diagnostic)
		}
		all = append(all, one)
	}
	for _, one := range f.found {
		if !slices.ContainsFunc(all, isSame(one)) {
			change.Gone = append(change.Gone, one.Diagnostic)
		}
	}
	f.found = all
	// The first run is news even with no findings, for whoever shows those of the run before.
	isFirstRun := !f.hasTold && slices.ContainsFunc(f.logs, func(l *log) bool { return l.journal.HasRestarted })
	if len(change.New)+len(change.Gone) == 0 && !isFirstRun {
		return nil
	}
	f.hasTold = true
	change.All = diagnostics(all)
	return &change
}

func (l *log) poll(ctx context.Context) (grew bool) {
	isStale := l.failure != nil
	l.failure = nil
	for _, t := range l.tails {
		hasMore, err := t.advance(ctx)
		if err != nil && !filestat.Absent(err) {
			l.failure = err
		}
		isStale = isStale || hasMore || l.failure != nil || len(t.entry) > 0
		if !hasMore {
			t.endEntry()
		}
		grew = grew || hasMore
	}
	if isStale {
		l.shown = l.findings()
	}
	return grew
}

func isSame(a game.Finding) func(game.Finding) bool {
	return func(b game.Finding) bool { return a.Serial == b.Serial && a.File == b.File && a.Message == b.Message }
}
