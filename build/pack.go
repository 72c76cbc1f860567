package build

import (
	"context"
	"time"

	"github.com/r3build/r3build/build/internal/standalone/pack"
)

// PackOptions steer [Pack].
type PackOptions struct {
	Common
	// Format follows the output's extension if empty. Then .nx gives a package if
	// there is a package.toml.
	Format string
	// Profile is "release" if empty, or else "dev".
	Profile string
	// Include and Exclude choose among the files of each source, as a target's do.
	Include, Exclude []string
	// Recompress decodes what could be copied from an archive as it is stored.
	Recompress bool
	// Force lets the dir format overwrite files. It lets an archive replace a source,
	// a release or a file that is no archive, which is then kept as a backup.
	Force bool
}

// A PackResult tells what Pack wrote.
type PackResult struct {
	Path       string     `json:"path"`
	Format     string     `json:"format"`
	Size       int64      `json:"size"`
	Files      int        `json:"files"`
	Overridden []Override `json:"overridden"`
	Seconds    float64    `json:"seconds"`
}

// An Override is a file that a later source took the place of.
type Override struct {
	Path string `json:"path"`
	From string `json:"from"`
	By   string `json:"by"`
}

// Pack writes one archive, with no configuration and no cache. Each source is a
// folder or an archive, and where two hold the same path the later one wins.
func Pack(ctx context.Context, sources []string, output string, opts PackOptions) (*PackResult, error) {
	start := time.Now()
	packed, err := pack.Run(ctx, sources, output, pack.Options{
		Task: newReporter(opts.Common).Task(""), Format: opts.Format, Profile: opts.Profile, Settings: opts.Settings,
		Include: opts.Include, Exclude: opts.Exclude, Recompress: opts.Recompress, Force: opts.Force,
	})
	if err != nil {
		return nil, err
	}
	result := &PackResult{Path: packed.Path, Format: packed.Format, Size: packed.Size, Files: packed.Files, Overridden: []Override{}}
	for _, override := range packed.Overridden {
		result.Overridden = append(result.Overridden, Override(override))
	}
	result.Seconds = time.Since(start).Seconds()
	return result, nil
}
