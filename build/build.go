// Package build is r3build as a library. [Load] reads a project, whose methods
// build, watch and release it. [Pack], [Inspect], [Extract], [Verify], [Diff],
// [Apply] and [Update] work on archives and need no project.
//
// Each target goes through the same stages: Before (its hooks), Gather, Encode,
// Deploy, Write, Zip and After. An output is whole or absent, and the same files
// give the same bytes whatever the cache holds. A mistake in a configuration or a request is a [*manifest.Error].
//
// Structs here may gain fields, so name the fields in their literals.
package build

import (
	"context"
	"io"
	"os"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/manifest"
)

// A Project is a loaded r3build.toml.
type Project struct {
	config *manifest.Config
}

// Load reads the configuration at path. Given a folder, it looks for
// r3build.toml there and in the folders above.
func Load(path string) (*Project, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		if path, err = manifest.Find(path); err != nil {
			return nil, err
		}
	}
	config, err := catalog.LoadConfig(path)
	if err != nil {
		return nil, err
	}
	return &Project{config}, nil
}

// With returns the project with a variant and add-ons, which are named, in place of the
// default ones. That decides what is built and deployed. A release has all of them.
func (p *Project) With(names ...string) (*Project, error) {
	config, err := p.config.With(names...)
	if err != nil {
		return nil, err
	}
	return &Project{config}, nil
}

// Config returns the project's configuration. Do not change it.
func (p *Project) Config() *manifest.Config { return p.config }

// Common holds the options that every operation takes.
type Common struct {
	// Jobs is how many cores to use, or 0 for all.
	Jobs int
	// Events, if set, is told what happens. Calls never overlap.
	Events func(Event)
	// Settings holds values for formats' own keys, such as "kraken". A target's
	// own value comes first.
	Settings map[string]string
}

// Options steer [Project.Build] and [Project.Watch].
type Options struct {
	Common
	// Targets are built with those that they add. None means all.
	Targets []string
	// Profile is "dev" if empty.
	Profile string
	// HookOutput receives what hooks print. If nil, it only appears in errors.
	HookOutput io.Writer
	// Rehash reads every source file, whatever the cache says of it.
	Rehash bool

	// The rest are for Build alone, or for Watch alone.

	// Deploy also delivers the outputs, as Watch always does.
	Deploy bool
	// DryRun fills in each output's Plan. It runs no tool and writes nothing.
	DryRun bool
	// Depfile names a file to write the outputs' inputs to, for Make or Ninja.
	Depfile string
	// Poll has Watch look for changes rather than wait to be told of them.
	Poll bool
	// Live has Watch send a [Building] event for each target that is due, and then repeat
	// the target's warnings that still apply. A display can so drop those that are mended.
	Live bool
	// Accept, if set, is shown each configuration that Watch reads, before anything in it
	// runs. An error from it counts as a mistake in that configuration.
	Accept func(*Project) error
}

// Build brings the targets up to date. When one fails, those that do not need it
// are still built: it returns their outputs along with the error.
func (p *Project) Build(ctx context.Context, opts Options) ([]Output, error) {
	if opts.DryRun {
		plans, err := engine.Preview(ctx, p.config, opts.forEngine())
		return convertAll(plans, plannedOutput), err
	}
	results, err := engine.Build(ctx, p.config, opts.forEngine())
	p.checkBuilt(ctx, results, opts.Common)
	return convertAll(results, builtOutput), err
}

func (opts Options) forEngine() engine.Options {
	return engine.Options{
		Reporter: newReporter(opts.Common), Settings: opts.Settings, Targets: opts.Targets, Profile: opts.Profile,
		HookOutput: opts.HookOutput, Rehash: opts.Rehash, Deploy: opts.Deploy, Depfile: opts.Depfile,
	}
}
