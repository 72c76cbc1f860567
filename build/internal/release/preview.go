package release

import (
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/manifest"
)

// AsReleased returns the options with which [engine.Preview] gives the files that a release would pack.
func AsReleased(config *manifest.Config, opts engine.Options) engine.Options {
	opts.Finish = newFinisher(config).finish
	return opts
}
