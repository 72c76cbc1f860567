// Package pack writes one archive from folders and other archives, with no
// configuration and no cache.
//
// It makes the same inputs that gathering does for a target, checks them against the
// same kind of guard, and has them encoded the same way, so the bytes are the same.
package pack

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/human"
)

// Options steer [Run].
type Options struct {
	Task work.Task
	// Format follows the output's extension if empty.
	Format   string
	Profile  string
	Settings map[string]string
	// Include and Exclude choose among the files of each source.
	Include, Exclude []string
	// Recompress decodes what could be copied from an archive as it is stored.
	Recompress bool
	// Force overwrites what is in the way.
	Force bool
}

// A Result tells what was written.
type Result struct {
	Path, Format string
	Size         int64
	Files        int
	Overridden   []Override
}

// An Override is a file that a later source took the place of.
type Override struct{ Path, From, By string }

// A packer holds the state of one [Run].
type packer struct {
	Options
	locations []string
	output    string
	format    formats.Format
	options   formats.Options

	filter  *scan.Filter
	sources scan.SourceSet
	// folders has a view for each location that is a folder.
	folders map[string]scan.View
	// archives are the other locations, while they are open.
	archives []*inspect.Archive
	guard    *guard.Guard
}

// Run packs the folders and archives at some locations. Where two hold the same
// path, the later one wins.
func Run(ctx context.Context, locations []string, output string, opts Options) (result *Result, err error) {
	p := &packer{Options: opts, locations: locations}
	p.output, err = filestat.Abs(output)
	if err != nil {
		return nil, err
	}
	if err := p.chooseFormat(); err != nil {
		return nil, err
	}
	if err := p.prepareSources(); err != nil {
		return nil, err
	}
	if err := p.checkPlaces(); err != nil {
		return nil, err
	}
	invalidate := func(f *content.File) { p.sources.InvalidateFile(f.Disk) }
	err = content.Retry(ctx, invalidate, func() (err error) {
		defer p.closeArchives()
		result, err = p.pack(ctx)
		return err
	})
	return result, err
}

// formatFor returns the format with some name or, with none, that of a file's extension.
func formatFor(name, file string) (formats.Format, error) {
	if name != "" {
		return catalog.Named(name)
	}
	if format, known := formats.ForFile(file); known && format.Plan != nil {
		return format, nil
	}
	hint := "end it in " + human.Either(catalog.Extensions()) + ", or use --format with one of: " + strings.Join(catalog.Names(), ", ")
	return formats.Format{}, work.Misuse(hint, "the name %s does not say which format to write", filepath.Base(file))
}

func (p *packer) chooseFormat() (err error) {
	p.format, err = formatFor(p.Format, p.output)
	if err != nil {
		return err
	}
	for _, setting := range p.format.Settings {
		value := p.Settings[setting.Key]
		isChoice := func(choice string) bool { return strings.EqualFold(choice, value) }
		if value != "" && len(setting.Choices) > 0 && !slices.ContainsFunc(setting.Choices, isChoice) {
			return work.Misuse(human.Suggest(value, setting.Choices), "%s cannot be %q", setting.Key, value)
		}
	}
	p.options, err = catalog.BuiltInOptions(p.Profile, p.Settings)
	return err
}

// checkPlaces tells the guard what this run reads and writes.
func (p *packer) checkPlaces() (err error) {
	places := guard.Places{Links: p.sources.Links}
	for _, location := range p.locations {
		if path, err := filestat.Abs(location); err == nil && !remote.IsURL(location) {
			places.Inputs = append(places.Inputs, guard.Input{Path: path, Role: "a source"})
		}
	}
	if catalog.IsLoose(p.format) {
		places.Destinations = []guard.Destination{{Path: p.output, Role: "the folder to write"}}
	}
	p.guard, err = guard.New(places)
	return err
}

func (p *packer) closeArchives() {
	for _, a := range p.archives {
		a.Close()
	}
	p.archives = nil
}
