// Package download says what a project's downloads hold, how that differs from the last
// release, and what is left out. It also changes r3build.toml to move a file in or out.
package download

import (
	"cmp"
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/manifest"
)

// A File is a download, or a file in one.
type File struct {
	Path string
	// Size is before compression. That of an archive which a target makes is the sum of its files'.
	Size int64
	// Hash is the content's XXH3, or 0 if that is not known.
	Hash uint64
	// From is the source's path, from the project's folder if it is in there.
	From string
	// Target names the target that makes this archive, if one does.
	Target string
	// Files is not nil for an archive.
	Files []File
	// Change is set by [Compare].
	Change string

	// key maps the paths that are one member of this archive to one string.
	key func(path string) string
}

// A Preview is what building a project would pack.
type Preview struct {
	config *manifest.Config
	opts   engine.Options
	plans  map[string]engine.Plan
}

// Look reads the sources. It runs no tool and writes nothing.
func Look(ctx context.Context, config *manifest.Config, opts engine.Options) (*Preview, error) {
	config = config.Downloads()
	plans, err := engine.Preview(ctx, config, opts)
	if err != nil {
		return nil, err
	}
	p := &Preview{config: config, opts: opts, plans: make(map[string]engine.Plan)}
	for _, plan := range plans {
		p.plans[plan.Target] = plan
	}
	return p, nil
}

// Settings returns what the targets' formats are given, such as a library that reading needs too.
func (p *Preview) Settings() map[string]string {
	settings := make(map[string]string)
	maps.Copy(settings, p.opts.Settings)
	for _, t := range p.config.Targets {
		for key, value := range p.plans[t.Name].Inputs.Options.Settings {
			settings[key] = cmp.Or(value, settings[key])
		}
	}
	return settings
}

// downloads returns the targets that a release holds.
func (p *Preview) downloads() []*manifest.Target {
	return slices.DeleteFunc(slices.Clone(p.config.Targets), func(t *manifest.Target) bool {
		_, isPlanned := p.plans[t.Name]
		return t.SkipRelease || !isPlanned
	})
}

// within returns some targets, and all those that they add.
func (p *Preview) within(targets ...*manifest.Target) []*manifest.Target {
	all := slices.Clone(targets)
	for i := 0; i < len(all); i++ {
		for _, add := range all[i].Add {
			if inner, err := p.config.Target(add.Target); err == nil && !slices.Contains(all, inner) {
				all = append(all, inner)
			}
		}
	}
	return all
}

// Downloads returns each download with its files.
func (p *Preview) Downloads(ctx context.Context) (downloads []File) {
	for _, t := range p.downloads() {
		downloads = append(downloads, p.archive(ctx, t.Name, p.plans[t.Name].Inputs.Name.Path))
	}
	return downloads
}

func (p *Preview) archive(ctx context.Context, target, path string) File {
	inputs := p.plans[target].Inputs
	archive := File{Path: path, Target: target, Files: make([]File, 0, len(inputs.Files)), key: keyOf(inputs.Format, inputs.Options)}
	converted, extensions := p.convertedBy(target), archiveExtensions()
	for _, f := range inputs.Files {
		file := File{Path: f.Path, Size: f.Size, Hash: f.Hash, From: p.relative(f.Disk)}
		if inner := f.Maker(); inner != "" {
			file = p.archive(ctx, inner, f.Path)
		} else if len(converted) > 0 && converted.Selects(filepath.ToSlash(file.From)) {
			file.Hash = 0 // only the tool knows what it would write
		} else if format, isArchive := extensions[strings.ToLower(filepath.Ext(f.Path))]; isArchive && f.Disk != "" {
			file.Files, file.key = p.members(ctx, f.Disk), keyOf(*format, formats.Options{})
		}
		archive.Size += file.Size
		archive.Files = append(archive.Files, file)
	}
	return archive
}

// archiveExtensions spares asking the registry about each of a great many files.
func archiveExtensions() map[string]*formats.Format {
	known := make(map[string]*formats.Format)
	for _, format := range formats.All() {
		for _, extension := range format.Extensions {
			if usual, ok := formats.ForFile("a" + extension); ok {
				known[extension] = &usual
			}
		}
	}
	return known
}

func keyOf(format formats.Format, opts formats.Options) func(string) string {
	if format.Key == nil {
		return names.Fold
	}
	return func(path string) string { return format.Key(path, opts) }
}

// convertedBy returns patterns that match the name of each file that a target may convert.
func (p *Preview) convertedBy(name string) pattern.List {
	target, _ := p.config.Target(name) // it has a plan
	var patterns []string
	for _, t := range p.within(target) {
		for _, rule := range t.Convert {
			for _, match := range rule.Match {
				if match != "" && match[0] != '!' {
					patterns = append(patterns, filepath.Base(match))
				}
			}
		}
	}
	list, _ := pattern.Compile(patterns) // loading the configuration has checked them
	return list
}

// members lists an archive that is among the sources. One that cannot be read is a plain file.
func (p *Preview) members(ctx context.Context, disk string) []File {
	archive, err := inspect.Open(ctx, disk, p.opts.Settings)
	if err != nil {
		return nil
	}
	defer archive.Close()
	files, hasHashes := []File{}, archive.Describe().Hash == formats.XXH3
	for _, entry := range archive.Entries() {
		file := File{Path: entry.Path, Size: entry.Size}
		if hasHashes {
			file.Hash = entry.Hash
		}
		files = append(files, file)
	}
	return files
}

// relative returns a path from the project's folder, with slashes, if it is in there.
func (p *Preview) relative(disk string) string {
	if rest, _ := names.Below(disk, p.config.Dir()); rest != "" {
		return rest
	}
	return disk
}
