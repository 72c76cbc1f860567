package build

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/manifest"
)

// addMetadata returns a package's files with the package.toml to pack, which is
// the source's own, stamped, or else made from [package].
func (s *session) addMetadata(ctx context.Context, t *target, files []*content.File) ([]*content.File, error) {
	at, found := content.Find(files, r3pk.MetadataPath)
	var metadata *manifest.Metadata
	var err error
	if found {
		metadata, err = s.parseMetadata(ctx, t, files[at])
	} else {
		metadata, err = s.generateMetadata(t, files)
	}
	if err != nil {
		return nil, err
	}
	t.pkg = formats.Package{ID: metadata.ID, Version: metadata.Version}
	if found {
		files[at] = content.FromBytes(r3pk.MetadataPath, metadata.Data, files[at].Source())
	} else {
		files = slices.Insert(files, at, content.FromBytes(r3pk.MetadataPath, metadata.Data, s.config.Path))
	}
	warnOfMetadata(t.task, metadata, files)
	return files, nil
}

// stampLooseMetadata gives a release's version to a package that is in a zip or a
// folder. A package.toml that is not Reloaded3's is left alone.
func (s *session) stampLooseMetadata(ctx context.Context, t *target, files []*content.File) {
	if at, found := content.Find(files, r3pk.MetadataPath); found && s.stamp != (manifest.Stamp{}) {
		if metadata, err := s.parseMetadata(ctx, t, files[at]); err == nil {
			files[at] = content.FromBytes(r3pk.MetadataPath, metadata.Data, files[at].Source())
		}
	}
}

func warnOfMetadata(task work.Task, metadata *manifest.Metadata, files []*content.File) {
	has := func(path string) bool {
		_, found := content.Find(files, path)
		return found
	}
	for _, warning := range metadata.Warnings(has) {
		task.Warn("%s", warning)
	}
}

func (s *session) parseMetadata(ctx context.Context, t *target, f *content.File) (*manifest.Metadata, error) {
	data, err := s.readMetadata(ctx, f)
	if err != nil {
		return nil, err
	}
	configured, stamp := s.config.Package, s.stamp
	stamp.Version = cmp.Or(stamp.Version, configured.Version)
	// With several packages, [package] cannot be naming each of them.
	if len(s.packageTargets()) <= 1 {
		stamp.ID = configured.ID
	}
	if own, err := manifest.ParseMetadata(f.Source(), data, manifest.Stamp{}); err == nil {
		if stamp.ID != "" && stamp.ID != own.ID || s.stamp.Version == "" && stamp.Version != "" && stamp.Version != own.Version {
			t.task.Warn("[package] in %s overrides %s %s in %s; remove one of the two", filepath.Base(s.config.Path), own.ID, own.Version, f.Source())
		}
	}
	return manifest.ParseMetadata(f.Source(), data, stamp)
}

// readMetadata keeps a copy in the cache, so that a build with nothing to do
// opens no source file at all.
func (s *session) readMetadata(ctx context.Context, f *content.File) ([]byte, error) {
	if s.cache == nil {
		return source.ReadMetadata(ctx, f)
	}
	note := "metadata " + f.Source()
	if data := s.cache.Load(note); data != nil && xxh3.Hash(data) == f.Hash {
		return data, nil
	}
	data, err := source.ReadMetadata(ctx, f)
	if err == nil {
		_ = s.cache.Save(note, data) // without it, the file is read again
	}
	return data, err
}

func (s *session) generateMetadata(t *target, files []*content.File) (*manifest.Metadata, error) {
	pkg := s.config.Package
	pkg.Version = cmp.Or(s.stamp.Version, pkg.Version)
	if pkg.ID != "" && pkg.Version != "" {
		return manifest.ParseMetadata(s.config.Path, pkg.Metadata(), s.stamp)
	}
	return nil, &manifest.Error{
		File: s.config.Path, Message: fmt.Sprintf("target %s is a Reloaded3 package, and %s has no package.toml", t.Name, cmp.Or(t.Source, "it")),
		Hint: metadataHint(files, "add one that is not excluded, or a [package] table with id and version"),
	}
}

// metadataHint points at a file that was probably meant as the package.toml.
func metadataHint(files []*content.File, otherwise string) string {
	for _, f := range files {
		if path := strings.ToLower(f.Path); path == r3pk.MetadataPath || path == r3pk.MetadataPath+".txt" {
			return "rename " + f.Path + " to " + r3pk.MetadataPath
		}
	}
	return otherwise
}

func (s *session) packageTargets() []*manifest.Target {
	return slices.DeleteFunc(slices.Clone(s.config.Targets), func(t *manifest.Target) bool { return t.Format != packageFormat })
}

// peekPackage finds what it can of the ID and version that apply to a target,
// without building anything.
func (s *session) peekPackage(ctx context.Context, t *target) formats.Package {
	pkg := formats.Package{ID: s.config.Package.ID, Version: cmp.Or(s.stamp.Version, s.config.Package.Version)}
	for _, spec := range append([]*manifest.Target{t.Target}, s.packageTargets()...) {
		if spec.Source == "" || pkg.ID != "" && pkg.Version != "" {
			continue
		}
		f, err := s.fileAt(ctx, t, filepath.Join(spec.Source, r3pk.MetadataPath))
		if err != nil {
			continue
		}
		if metadata, err := s.parseMetadata(ctx, t, f); err == nil {
			return formats.Package{ID: metadata.ID, Version: metadata.Version}
		}
	}
	return pkg
}
