package packing

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/gather"
	"github.com/r3build/r3build/build/internal/inspect"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/manifest"
)

// addFolders makes a view of each location that is a folder.
func (p *packer) addFolders() error {
	filter, err := scan.NewFilter("", gather.Include(p.Include, p.mayBePackage()), p.Exclude)
	if err != nil {
		return work.Misuse("", "%v", err)
	}
	p.sources.Exclude(p.output) // the last run's output may be among the files
	p.folders = make(map[string]scan.View)
	for _, location := range p.locations {
		if source.IsFolder(location) {
			p.folders[location] = p.sources.View(filepath.Clean(location), filter)
		}
	}
	return nil
}

// merge returns the sorted files of all the locations.
func (p *packer) merge(ctx context.Context) (merged []*content.File, overridden []Override, _ error) {
	for _, location := range p.locations {
		files, err := p.read(ctx, location)
		if err != nil {
			return nil, nil, err
		}
		// A clash within one source is left for the checks to refuse.
		later := make(map[string]*content.File)
		for _, f := range files {
			later[p.memberKey(f)] = f
		}
		merged = slices.DeleteFunc(merged, func(f *content.File) bool {
			winner := later[p.memberKey(f)]
			if winner != nil {
				overridden = append(overridden, Override{winner.Path, f.Source(), winner.Source()})
			}
			return winner != nil
		})
		merged = append(merged, files...)
	}
	content.Sort(merged)
	return merged, overridden, content.CheckPaths(merged, names.Set{FoldersMerge: len(p.locations) > 1 || len(p.archives) > 0})
}

// memberKey is the same for files that would be one member of the archive.
func (p *packer) memberKey(f *content.File) string {
	if p.format.Key != nil {
		return p.format.Key(f.Path, p.options)
	}
	return names.Fold(f.Path)
}

func (p *packer) read(ctx context.Context, location string) ([]*content.File, error) {
	if view, isFolder := p.folders[location]; isFolder {
		files, err := view.Files(ctx, p.Task)
		if err == nil && len(files) == 0 {
			p.Task.Warn("there is no file to pack in %s", location)
		}
		return files, err
	}
	a, err := inspect.Open(ctx, location, p.Settings)
	if err != nil {
		return nil, err
	}
	p.archives = append(p.archives, a)
	if a.IsDelta() {
		return nil, fmt.Errorf("%s: %w", a.File.Name, source.ErrDelta)
	}
	return a.Files(p.Task), nil
}

// inputs returns what to write. A package.toml among the files may make it a package.
func (p *packer) inputs(ctx context.Context, files []*content.File, spool *content.Spool) (gather.Inputs, error) {
	in := gather.Inputs{Format: p.format, Options: p.options, Files: files}
	at, found := content.Find(files, r3pk.MetadataPath)
	if !found && p.format.Name == catalog.Package {
		hint := gather.MetadataHint(files, "add one, or use --format "+catalog.NX)
		return in, work.Misuse(hint, "a Reloaded3 package needs a package.toml, and the sources have none")
	}
	if !found || !p.mayBePackage() {
		return in, nil
	}
	from := files[at].Source()
	if err := spool.Decode(ctx, files[at:at+1], 1); err != nil {
		return in, fmt.Errorf("%s: %w", from, err)
	}
	data, err := source.ReadMetadata(ctx, files[at])
	if err != nil {
		return in, err
	}
	metadata, err := manifest.ParseMetadata(from, data, manifest.Stamp{})
	if err != nil {
		return in, err
	}
	in.Format = r3pk.Format()
	in.Files, in.Package = gather.AsPackage(p.Task, files, metadata, from)
	in.Options.Package = in.Package
	return in, nil
}
