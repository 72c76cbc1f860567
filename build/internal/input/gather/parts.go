package gather

import (
	"cmp"
	"errors"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/manifest"
)

// A part is a target's source, or something that it adds.
type part struct {
	manifest.Add
	// view is unset for another target's output.
	view scan.View
}

// sourceFiles returns the files of the source, and of the files and folders added.
// Chosen lists those among them that come from a variant or an add-on.
func (g *gathering) sourceFiles() (files, chosen []*content.File, _ error) {
	for _, p := range g.parts {
		if p.Target != "" {
			continue
		}
		found, err := g.usage.Files(g.ctx, g.Task, p.view)
		if _, isMissing := errors.AsType[*scan.MissingError](err); isMissing && p.Optional {
			continue
		}
		if err != nil {
			return nil, nil, err
		}
		g.warnOfUnmatched(p, found)
		if name := filepath.Base(p.From); p.view.IsFile() {
			found = []*content.File{found[0].At(p.filePath(name))}
		} else {
			found = p.place(name, found)
		}
		if p.Replaces {
			files = g.without(files, found)
			chosen = append(chosen, found...)
		}
		if files == nil {
			files = found // which spares a copy of a long list
		} else {
			files = append(files, found...)
		}
	}
	return files, chosen, nil
}

func (g *gathering) warnOfUnmatched(p part, found []*content.File) {
	if p.Optional {
		return
	}
	if p.Pattern != "" && len(found) == 0 {
		g.Task.Report(diag.Warningf("pattern-unmatched", "target %s adds %s, which matches nothing", g.Name, filepath.Join(p.From, p.Pattern)).
			WithFix("if that is as it should be, give the add optional = true"))
	}
	if p.Replaces && len(found) == 0 && p.Pattern == "" && len(p.Include) == 0 {
		g.Task.Report(diag.Warningf("no-files", "a variant or add-on of target %s gets no files from %s", cmp.Or(g.Base, g.Name), p.From).
			WithFix("put its files in that folder, and see that no exclude leaves them out"))
	}
	for _, pattern := range p.view.Unmatched(found) {
		if pattern != metadataPattern || !g.Format.IsPackage {
			g.Task.Warn("pattern-unmatched", "include %q of target %s matches nothing in %s", pattern, g.Name, p.From)
		}
	}
}

// withInnerFiles adds the other targets' outputs, but for what the chosen files replace.
func (g *gathering) withInnerFiles(files, chosen []*content.File) []*content.File {
	for _, p := range g.parts {
		if p.Target == "" {
			continue
		}
		inner := g.Inner[p.Target]
		name := path.Base(inner.Name)
		var added []*content.File
		if inner.Archive != nil {
			added = []*content.File{inner.Archive.At(p.filePath(name))}
		} else {
			added = slices.Clone(p.place(name, p.choose(inner.Files)))
		}
		if p.Replaces {
			files = g.without(files, added)
		} else {
			added = g.without(added, chosen)
		}
		files = append(files, added...)
	}
	return files
}

// choose applies an add's patterns to the files of another target, which no scan has filtered.
func (p part) choose(files []*content.File) []*content.File {
	if len(p.Include)+len(p.Exclude) == 0 {
		return files
	}
	include, _ := pattern.Compile(p.Include) // loading the configuration has checked both
	exclude, _ := pattern.Compile(p.Exclude)
	return slices.DeleteFunc(slices.Clone(files), func(f *content.File) bool {
		return len(include) > 0 && !include.Selects(f.Path) || exclude.Selects(f.Path)
	})
}

// place gives the files of an added folder of some name their paths in the output.
func (p part) place(name string, files []*content.File) []*content.File {
	prefix := p.folderPrefix(name)
	if prefix == "" && !p.Flatten {
		return files
	}
	moved := make([]*content.File, len(files))
	for i, f := range files {
		if p.Flatten {
			moved[i] = f.At(prefix + path.Base(f.Path))
		} else {
			moved[i] = f.At(prefix + f.Path)
		}
	}
	if p.Flatten {
		content.Sort(moved)
	}
	return moved
}

// folderPrefix returns what goes before the files of an added folder of some name.
func (p part) folderPrefix(name string) string {
	switch {
	case p.To == "/", p.To == "" && (p.Pattern != "" || p.Flatten):
		return ""
	case p.To == "":
		return name + "/"
	}
	return strings.TrimSuffix(p.To, "/") + "/"
}

// filePath returns the path of an added file of some name.
func (p part) filePath(name string) string {
	if p.To == "" || strings.HasSuffix(p.To, "/") {
		return strings.TrimPrefix(p.To, "/") + name
	}
	return p.To
}

// SoleFolder returns the folder that a target's files all come from, and its path in
// the output, if the target takes one folder as it is and nothing else.
func (t *Gatherer) SoleFolder() (disk, prefix string, ok bool) {
	if len(t.parts) != 1 || len(t.Convert) > 0 {
		return "", "", false
	}
	p := t.parts[0]
	return p.From, p.folderPrefix(filepath.Base(p.From)), p.Target == "" && p.Pattern == "" && !p.Flatten
}
