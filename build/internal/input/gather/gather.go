// Package gather works out what goes into a target's output: its files, its name
// and the options of its format.
//
// Gathering takes values and returns a value. It reads the sources, and changes
// neither the target nor anything outside the cache, so a dry run, a look ahead at
// another target and a real build all take this one path.
package gather

import (
	"context"
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/convert"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// Inputs are all that an output depends on.
type Inputs struct {
	// Name is the output's path in the output folder, with slashes.
	Name    Name
	Format  formats.Format
	Options formats.Options
	// Recipe stands for the format, its options and the libraries that they name.
	Recipe  string
	Package formats.Package
	// Files are in order of path.
	Files []*content.File
	// Converted lists the files that a tool had to be run on.
	Converted []string
	// Optional is set if having no files is no cause for a warning.
	Optional bool
}

// A Converter replaces files with what tools make of them.
type Converter interface {
	Apply(ctx context.Context, task work.Task, files []*content.File, read convert.ReadFunc) (converted []*content.File, ran []string, err error)
}

// A Request holds what one gathering works with.
type Request struct {
	Task      work.Task
	Converter Converter
	// Inner holds the output of each target that this one adds, by the target's name.
	Inner map[string]Inner
	// Cache, if set, keeps a copy of package.toml.
	Cache *cache.Cache
}

// Inner is another target's output. The zero Inner adds nothing.
type Inner struct {
	Name string
	// Files are what it holds. They may be missing beside an Archive, unless [Gatherer.Unpacks].
	Files []*content.File
	// Archive is nil if the output is a folder.
	Archive *content.File
}

// StandIn returns an empty file in place of a target's archive, with a hash that stands for the target.
func StandIn(target string) *content.File {
	return content.MadeBy(target, "", cache.Digest{Hash: xxh3.HashString(target)})
}

// A gathering is one call of Gather.
type gathering struct {
	*Gatherer
	Request
	ctx   context.Context
	usage scan.Usage
}

// Gather returns the target's inputs. It returns what it read even when it fails,
// since a change there is the reason to try again.
func (t *Gatherer) Gather(ctx context.Context, r Request) (Inputs, scan.Usage, error) {
	g := &gathering{Gatherer: t, Request: r, ctx: ctx}
	inputs, err := g.inputs()
	return inputs, g.usage, err
}

func (g *gathering) inputs() (Inputs, error) {
	in := Inputs{Format: g.Format, Optional: g.Optional}
	files, converted, err := g.files()
	if err != nil {
		return Inputs{}, err
	}
	in.Converted = converted
	if in.Files, in.Package, err = g.withMetadata(files); err != nil {
		return Inputs{}, err
	}
	if in.Name, err = g.outputName(in.Package); err != nil {
		return Inputs{}, err
	}
	in.Options, in.Recipe, err = g.options(in.Package)
	return in, err
}

// files returns the target's files in order of path, and the paths that a tool was run for.
func (g *gathering) files() (files []*content.File, converted []string, err error) {
	if g.Unpacks() {
		files, err = g.installerFiles()
		return files, nil, err
	}
	files, chosen, err := g.sourceFiles()
	if err != nil {
		return nil, nil, err
	}
	if len(g.Convert) > 0 {
		if files, converted, err = g.Converter.Apply(g.ctx, g.Task, files, g.read); err != nil {
			return nil, nil, err
		}
	}
	files = g.withInnerFiles(files, chosen)
	if len(g.parts) > 1 || len(g.Convert) > 0 {
		content.Sort(files)
	}
	return files, converted, nil
}

// read returns a file, or a folder's files, that the output depends on.
func (g *gathering) read(disk string) ([]*content.File, error) {
	return g.usage.Files(g.ctx, g.Task, g.run.Sources.Whole(disk))
}

// readFile is read for what must be a single file.
func (g *gathering) readFile(disk string) (*content.File, error) {
	if stamp, err := filestat.Stat(disk); err == nil && stamp.Kind == filestat.Folder {
		return nil, fmt.Errorf("%s is a folder, and a file is needed here", disk)
	}
	files, err := g.read(disk)
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, &content.ChangedError{File: &content.File{Disk: disk}}
	}
	return files[0], nil
}
