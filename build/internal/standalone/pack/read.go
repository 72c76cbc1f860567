package pack

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/human"
)

// A selection is what the filter makes of one source.
type selection struct {
	files  []*content.File
	litter []scan.LeftOut
}

// prepareSources compiles the filter, and makes a view of each location that is a folder.
func (p *packer) prepareSources() error {
	filter, err := scan.NewFilter("", gather.Include(p.Include, p.mayBePackage()), p.Exclude)
	if err != nil {
		return work.Misuse("", "%v", err)
	}
	p.filter = filter
	// The last run's output may be among the files. An archive replaces a link, so
	// what that leads to is no output.
	if catalog.IsLoose(p.format) || !filestat.IsLink(p.output) {
		p.sources.Exclude(p.output)
	}
	p.folders = make(map[string]scan.View)
	for _, location := range p.locations {
		if open.IsFolder(location) {
			p.folders[location] = p.sources.View(filepath.Clean(location), filter)
		}
	}
	return nil
}

// readAll returns the files of each location, and tells the user what is missing from them.
func (p *packer) readAll(ctx context.Context) (layers [][]*content.File, _ error) {
	var litter []scan.LeftOut
	for _, location := range p.locations {
		read := p.readArchive
		if _, isFolder := p.folders[location]; isFolder {
			read = p.readFolder
		}
		selected, err := read(ctx, location)
		if err != nil {
			return nil, err
		}
		if len(selected.files) == 0 {
			p.Task.Warn("no-files", "there is no file to pack in %s", human.Redact(location))
		}
		layers = append(layers, selected.files)
		litter = append(litter, selected.litter...)
	}
	if line := scan.DescribeLitter(litter); line != "" {
		p.Task.Report(diag.Notef("litter-left-out", "%s", line).WithFix("to pack such a file, name it in --exclude after a !"))
	}
	for _, pattern := range p.filter.Unmatched(slices.Concat(layers...)) {
		if slices.Contains(p.Include, pattern) {
			p.Task.Warn("pattern-unmatched", "--include %q matches nothing", pattern)
		}
	}
	return layers, nil
}

func (p *packer) readFolder(ctx context.Context, location string) (selection, error) {
	view := p.folders[location]
	files, err := view.Files(ctx, p.Task)
	return selection{files, view.Litter()}, err
}

func (p *packer) readArchive(ctx context.Context, location string) (selection, error) {
	a, err := inspect.Open(ctx, location, p.Settings)
	if err != nil {
		return selection{}, err
	}
	p.archives = append(p.archives, a)
	if a.IsDelta() {
		return selection{}, fmt.Errorf("%s: %w", a.File.Name, open.ErrDelta)
	}
	selected := p.chooseFrom(a)
	for i := range selected.litter {
		selected.litter[i].Path = a.File.Name + "/" + selected.litter[i].Path
	}
	selected.files, err = open.DropRepeats(ctx, p.Task, selected.files)
	if err != nil {
		return selection{}, fmt.Errorf("%s: %w", a.File.Name, err)
	}
	return selected, nil
}
