package window

import (
	"context"
	"sync"
	"time"

	"github.com/r3build/r3build/diag"
)

// An examiner runs doctor's checks between saves. They hold the project's lock and read all
// of the game's archives, so they run only when they may find something new, and a save
// stops them.
type examiner struct {
	*mod
	wake chan struct{}

	guard sync.Mutex
	// isDue is set while the last findings may be out of date.
	isDue bool
	// cancel stops the checks that are running or waiting.
	cancel context.CancelFunc
}

func newExaminer(m *mod) *examiner {
	return &examiner{mod: m, wake: make(chan struct{}, 1), isDue: true, cancel: func() {}}
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (e *examiner) outdate() {
	e.guard.Lock()
	defer e.guard.Unlock()
	e.isDue = true
}

func (e *examiner) giveWay() {
	e.guard.Lock()
	defer e.guard.Unlock()
	e.cancel()
}

func (e *examiner) resume() { signal(e.wake) }

func (e *examiner) run(ctx context.Context) {
	const leastRest = 300 * time.Millisecond
	for rest := leastRest; ; {
		select {
		case <-ctx.Done():
			return
		case <-e.wake:
		case <-e.examineNow:
			e.outdate()
			rest = 0
		}
		turn, cancel := context.WithCancel(ctx)
		e.guard.Lock()
		isDue := e.isDue
		e.isDue, e.cancel = false, cancel
		e.guard.Unlock()
		if isDue && sleep(turn, rest) {
			start := time.Now()
			e.examine(turn)
			rest = min(max(leastRest, 2*time.Since(start)), 10*time.Second)
		}
		if isDue && turn.Err() != nil {
			e.outdate()
		}
		cancel()
	}
}

func (e *examiner) examine(ctx context.Context) {
	project, err := e.project()
	if err != nil {
		return // the watch reports that
	}
	var deploys bool
	e.update(func() { e.Problems.IsExamining, deploys = true, e.About.Deploys })
	var found []diag.Diagnostic
	var passed []string
	findings, err := project.Doctor(ctx, e.Common)
	for _, f := range findings {
		switch {
		case f.Check == "mod": // the watch has these sooner
		case f.Status == "ok":
			passed = append(passed, f.Message)
		case f.Check == "deployed" && !deploys: // the status says that, and it may be as it should
		default:
			found = append(found, f.Diagnostic)
		}
	}
	if err != nil {
		found = append(found, *e.diagnose(err))
	}
	var rivals []rival
	all, _ := project.Rivals(ctx, e.Common) // doctor has said what keeps the game's archives from being read
	for _, r := range first(all, mostDiagnostics) {
		count := len(r.Files)
		r.Files = first(r.Files, mostPaths)
		rivals = append(rivals, rival{Rival: r, Count: count})
	}
	e.update(func() {
		e.Problems.IsExamining = false
		if ctx.Err() == nil {
			e.Problems.Doctor, e.Problems.Passed, e.Problems.Rivals = shortened(found), passed, rivals
		}
	})
}

func (m *mod) examine(struct{}) error {
	signal(m.examineNow)
	return nil
}
