package build

import (
	"context"

	checks "github.com/r3build/r3build/build/internal/check"
	"github.com/r3build/r3build/build/internal/engine/watch"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/notify"
	"github.com/r3build/r3build/manifest"
)

// Watch builds and deploys, and does so again after every change, until ctx ends;
// then it returns nil. It follows changes to the configuration too. What fails
// after the start is a [Failed] event, and the last good output stays. What the
// game logs about the mod meanwhile comes as [Logged] events. The checks run
// beside it, once a save is in the game, and send [Checked] events.
//
// With the dev profile, a large archive may differ from a clean build's in
// layout, though never in content.
func (p *Project) Watch(ctx context.Context, opts Options) error {
	r := newReporter(opts.Common)
	logs := newLogWatcher(r)
	defer logs.Close()
	w := opts.forWatch(r)
	follower := checks.Follow(ctx, opts.Jobs, r.Checked)
	defer follower.Close()
	w.Gathered = func(config *manifest.Config, inputs map[string]gather.Inputs) {
		follower.Submit(config, inputs)
		logs.gathered(config, inputs)
	}
	return watch.Run(ctx, p.config, w)
}

func (opts Options) forWatch(r *reporter) watch.Options {
	opts.Depfile = ""
	w := watch.Options{Engine: opts.forEngine(), Reporter: r}
	if opts.Accept != nil {
		w.Accept = func(config *manifest.Config) error { return opts.Accept(&Project{config}) }
	}
	if opts.Live {
		w.CaughtUp = func() { r.send(Event{Kind: CaughtUp}) }
		w.Building = func(target string) {
			r.ForgetWarnings()
			r.send(Event{Kind: Building, Target: target})
		}
	}
	if !opts.Poll {
		w.Backend = notify.Open
	}
	return w
}
