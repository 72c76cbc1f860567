package check

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/manifest"
)

// A Follower checks a project after each of a watch's passes, beside the watch, so that no
// save waits for a check. If passes come faster than it checks, it takes only the latest.
type Follower struct {
	jobs   int
	report func(all, fresh, gone []diag.Diagnostic)
	latest chan pass
	done   chan struct{}

	checker *Checker
	shown   []diag.Diagnostic
	savedAt time.Time
}

type pass struct {
	config *manifest.Config
	inputs Inputs
}

// Follow returns a follower, which must be closed. It reports whenever the findings differ
// from those that it last reported.
func Follow(ctx context.Context, jobs int, report func(all, fresh, gone []diag.Diagnostic)) *Follower {
	f := &Follower{jobs: jobs, report: report, latest: make(chan pass, 1), done: make(chan struct{})}
	go func() {
		defer close(f.done)
		for p := range f.latest {
			f.check(ctx, p)
		}
		if f.checker != nil {
			f.checker.Close()
		}
	}()
	return f
}

// Submit returns at once. It is for one goroutine.
func (f *Follower) Submit(config *manifest.Config, inputs Inputs) {
	select {
	case <-f.latest:
	default:
	}
	f.latest <- pass{config, inputs}
}

// Close returns once no more is reported.
func (f *Follower) Close() {
	close(f.latest)
	<-f.done
}

func (f *Follower) check(ctx context.Context, p pass) {
	if f.checker != nil && f.checker.config != p.config {
		f.checker.Close()
		f.checker = nil
	}
	if f.checker == nil {
		f.checker = New(p.config, f.jobs)
	}
	found, err := f.checker.Check(ctx, p.inputs)
	if _, isSavedAgain := errors.AsType[*content.ChangedError](err); isSavedAgain || ctx.Err() != nil {
		return
	}
	if err != nil {
		found = slices.DeleteFunc(slices.Clone(f.shown), func(d diag.Diagnostic) bool { return d.Code == uncheckedCode })
		found = append(found, Unchecked(err))
	}
	if len(found)+len(f.shown) > 0 && !reflect.DeepEqual(found, f.shown) {
		f.report(found, Lacking(found, f.shown), Lacking(f.shown, found))
		f.shown = found
	}
	if time.Since(f.savedAt) > time.Minute {
		f.checker.memory.Flush()
		f.savedAt = time.Now()
	}
}

const uncheckedCode = "unchecked"

// Unchecked tells of the error that kept a build's checks from finishing.
func Unchecked(err error) diag.Diagnostic {
	return diag.Notef(uncheckedCode, "the mod could not be checked: %v", err)
}
