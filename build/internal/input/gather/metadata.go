package gather

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/manifest"
)

// withMetadata returns the sorted files with the package.toml to pack, and the
// package that applies to them. A Reloaded3 package has the source's own, stamped,
// or else one made from [package].
func (g *gathering) withMetadata(files []*content.File) ([]*content.File, formats.Package, error) {
	if !g.Format.IsPackage {
		return g.stampLooseMetadata(files), g.peekPackage(), nil
	}
	var metadata *manifest.Metadata
	var err error
	from := g.run.Config.Path
	if at, found := content.Find(files, r3pk.MetadataPath); found {
		from = files[at].Source()
		metadata, err = g.parseMetadata(files[at])
	} else {
		metadata, err = g.generateMetadata(files)
	}
	if err != nil {
		return nil, formats.Package{}, err
	}
	files, pkg := AsPackage(g.Task, files, metadata, from)
	return files, pkg, nil
}

// AsPackage puts metadata among sorted files as their package.toml, and warns of
// what is amiss in it. From names its source.
func AsPackage(task work.Task, files []*content.File, metadata *manifest.Metadata, from string) ([]*content.File, formats.Package) {
	files = putMetadata(files, metadata, from)
	has := func(path string) bool {
		_, found := content.Find(files, path)
		return found
	}
	for _, d := range metadata.Diagnostics(has) {
		task.Report(d)
	}
	return files, formats.Package{ID: metadata.ID, Version: metadata.Version}
}

func putMetadata(files []*content.File, metadata *manifest.Metadata, from string) []*content.File {
	file := content.FromBytes(r3pk.MetadataPath, metadata.Data, from)
	at, found := content.Find(files, r3pk.MetadataPath)
	if !found {
		return slices.Insert(files, at, file)
	}
	files[at] = file
	return files
}

// stampLooseMetadata gives a release's version to a package that is in a zip or a
// folder. A package.toml that is not Reloaded3's is left alone.
func (g *gathering) stampLooseMetadata(files []*content.File) []*content.File {
	at, found := content.Find(files, r3pk.MetadataPath)
	if !found || g.run.Stamp == (manifest.Stamp{}) {
		return files
	}
	metadata, err := g.parseMetadata(files[at])
	if err != nil {
		return files
	}
	return putMetadata(files, metadata, files[at].Source())
}

func (g *gathering) parseMetadata(f *content.File) (*manifest.Metadata, error) {
	data, err := g.readMetadata(f)
	if err != nil {
		return nil, err
	}
	config, stamp := g.run.Config, g.run.Stamp
	versionIsConfigured := stamp.Version == "" && config.Package.Version != ""
	if versionIsConfigured {
		stamp.Version = config.Package.Version
	}
	// With several packages, [package] cannot be naming each of them.
	if len(g.packageTargets()) <= 1 {
		stamp.ID = config.Package.ID
	}
	if own, err := manifest.ParseMetadata(f.Source(), data, manifest.Stamp{}); err == nil {
		if stamp.ID != "" && stamp.ID != own.ID || versionIsConfigured && stamp.Version != own.Version {
			g.Task.Report(diag.Warningf("package-overridden", "[package] in %s overrides %s %s in %s", filepath.Base(config.Path), own.ID, own.Version, f.Source()).
				WithFix("remove one of the two"))
		}
	}
	return manifest.ParseMetadata(f.Source(), data, stamp)
}

// readMetadata keeps a copy in the cache, so that a build with nothing to do
// opens no source file at all.
func (g *gathering) readMetadata(f *content.File) ([]byte, error) {
	if g.Cache == nil {
		return f.ReadMetadata(g.ctx)
	}
	note := "metadata " + f.Source()
	if data := g.Cache.Load(note); data != nil && xxh3.Hash(data) == f.Hash {
		return data, nil
	}
	data, err := f.ReadMetadata(g.ctx)
	if err == nil {
		_ = g.Cache.Save(note, data) // without it, the file is read again
	}
	return data, err
}

func (g *gathering) generateMetadata(files []*content.File) (*manifest.Metadata, error) {
	config := g.run.Config
	pkg := config.Package
	pkg.Version = cmp.Or(g.run.Stamp.Version, pkg.Version)
	if pkg.ID != "" && pkg.Version != "" {
		return manifest.ParseMetadata(config.Path, pkg.Metadata(), g.run.Stamp)
	}
	return nil, &manifest.Error{
		File:    config.Path,
		Message: fmt.Sprintf("target %s is a Reloaded3 package, and %s has no package.toml", g.Name, cmp.Or(g.Source, "it")),
		Hint:    MetadataHint(files, "add one that is not excluded, or a [package] table with id and version"),
	}
}

// MetadataHint points at a file that was probably meant as the package.toml.
func MetadataHint(files []*content.File, otherwise string) string {
	for _, f := range files {
		if path := strings.ToLower(f.Path); path == r3pk.MetadataPath || path == r3pk.MetadataPath+".txt" {
			return "rename " + f.Path + " to " + r3pk.MetadataPath
		}
	}
	return otherwise
}

func (g *gathering) packageTargets() []*manifest.Target {
	return slices.DeleteFunc(slices.Clone(g.run.Config.Targets), func(t *manifest.Target) bool {
		format, _ := formats.Named(t.Format)
		return !format.IsPackage
	})
}

// peekPackage finds what it can of the ID and version that apply to the target.
func (g *gathering) peekPackage() formats.Package {
	configured := g.run.Config.Package
	pkg := formats.Package{ID: configured.ID, Version: cmp.Or(g.run.Stamp.Version, configured.Version)}
	if pkg.ID != "" && pkg.Version != "" {
		return pkg
	}
	for _, spec := range append([]*manifest.Target{g.Target}, g.packageTargets()...) {
		if spec.Source == "" {
			continue
		}
		f, err := g.readFile(filepath.Join(spec.Source, r3pk.MetadataPath))
		if err != nil {
			continue
		}
		if metadata, err := g.parseMetadata(f); err == nil {
			return formats.Package{ID: metadata.ID, Version: metadata.Version}
		}
	}
	return pkg
}
