package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/engine/watch"
	"github.com/r3build/r3build/build/internal/input/notify"
)

// Watch builds and deploys, and does so again after every change, until ctx ends;
// then it returns nil. It follows changes to the configuration too. What fails
// after the start is a [Failed] event, and the last good output stays.
//
// With the dev profile, a large NX output may differ from a clean build's in
// layout, though never in content.
func (p *Project) Watch(ctx context.Context, opts Options) error {
	return watch.Run(ctx, p.config, opts.forWatch())
}

func (opts Options) forWatch() watch.Options {
	opts.Depfile = ""
	w := watch.Options{Engine: opts.forEngine(), Reporter: newReporter(opts.Common)}
	if !opts.Poll {
		w.Backend = notify.Open
	}
	return w
}
