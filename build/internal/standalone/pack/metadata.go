package pack

import (
	"context"
	"fmt"
	"io/fs"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/manifest"
)

// mayBePackage reports whether a package.toml among the files makes a package.
func (p *packer) mayBePackage() bool {
	return p.format.IsPackage || p.Format == "" && p.format.Solid
}

// chooseFrom filters an archive's files. Zipping a package's folder puts that folder
// around it, so where a package is wanted and nothing else is there, the folder is
// taken off.
func (p *packer) chooseFrom(a *inspect.Archive) selection {
	files := a.Files(p.Task)
	metadata := topmostMetadata(files)
	if p.mayBePackage() && metadata != nil && metadata.Path != r3pk.MetadataPath {
		wrapper := strings.TrimSuffix(metadata.Path, r3pk.MetadataPath)
		inside, outside := splitAt(wrapper, files)
		strays, litter := p.filter.Choose(outside)
		if len(strays) == 0 && isReloaded3Metadata(a, metadata) {
			p.Task.Note("package-wrapped", "%s has its package inside %s, so that folder's content is packed", a.File.Name, wrapper)
			taken, innerLitter := p.filter.Choose(inside)
			for _, left := range innerLitter {
				left.Path = wrapper + left.Path
				litter = append(litter, left)
			}
			return selection{taken, litter}
		}
	}
	taken, litter := p.filter.Choose(files)
	return selection{taken, litter}
}

// topmostMetadata returns the package.toml that is in the fewest folders, or nil.
func topmostMetadata(files []*content.File) (topmost *content.File) {
	depth := func(f *content.File) int { return strings.Count(f.Path, "/") }
	for _, f := range files {
		isMetadata := f.Path == r3pk.MetadataPath || strings.HasSuffix(f.Path, "/"+r3pk.MetadataPath)
		if isMetadata && (topmost == nil || depth(f) < depth(topmost)) {
			topmost = f
		}
	}
	return topmost
}

// splitAt returns the files in a folder, with their paths from it, and the others.
func splitAt(folder string, files []*content.File) (inside, outside []*content.File) {
	for _, f := range files {
		if rest, ok := strings.CutPrefix(f.Path, folder); ok {
			inside = append(inside, f.At(rest))
		} else {
			outside = append(outside, f)
		}
	}
	return inside, outside
}

// isReloaded3Metadata tells Reloaded3's package.toml from another program's.
func isReloaded3Metadata(a *inspect.Archive, f *content.File) bool {
	const largestLikely = 1 << 20
	if f.Size > largestLikely {
		return false
	}
	data, err := fs.ReadFile(a.Archive, f.Path)
	if err != nil {
		return false
	}
	_, err = manifest.ParseMetadata(f.Source(), data, manifest.Stamp{})
	return err == nil
}

// inputs returns what to write. A package.toml among the files may make it a package.
func (p *packer) inputs(ctx context.Context, files []*content.File, spool *content.Spool) (gather.Inputs, error) {
	in := gather.Inputs{Format: p.format, Options: p.options, Files: files}
	if !p.mayBePackage() {
		return in, nil
	}
	at, found := content.Find(files, r3pk.MetadataPath)
	if !found {
		return in, p.explainNoPackage(files)
	}
	from := files[at].Source()
	if err := spool.Decode(ctx, files[at:at+1], 1); err != nil {
		return in, fmt.Errorf("%s: %w", from, err)
	}
	data, err := files[at].ReadMetadata(ctx)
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

// explainNoPackage is for files with no package.toml at the top. That is an error if
// the user asked for a package, and worth a warning if there is one further down.
func (p *packer) explainNoPackage(files []*content.File) error {
	hint := "add one"
	deeper := topmostMetadata(files)
	if deeper != nil {
		hint = "for a package, pack only the folder that holds " + deeper.Source()
	}
	if p.format.IsPackage {
		hint = gather.MetadataHint(files, hint+", or use --format "+catalog.NX)
		return work.Misuse(hint, "a Reloaded3 package needs a package.toml, and the sources have none at the top")
	}
	if deeper != nil {
		p.Task.Report(diag.Warningf("no-package-metadata", "there is no package.toml at the top, so this is a plain NX archive").
			WithFix("%s; to say that this is right, use --format %s", hint, catalog.NX))
	}
	return nil
}
