package release

import (
	"context"

	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/manifest"
)

// Preview returns what a release would pack, of a configuration from [manifest.Config.Downloads].
// It runs no tool and writes nothing.
func Preview(ctx context.Context, config *manifest.Config, opts engine.Options) ([]engine.Plan, error) {
	opts.Finish = newFinisher(config).finish
	return engine.Preview(ctx, config, opts)
}
