package gather

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// A Name is where an output goes in the output folder.
type Name struct {
	// Path has forward slashes.
	Path string
	// BeforeVersion and AfterVersion are the rest of a file name that holds a version.
	BeforeVersion, AfterVersion string
}

func (t *Gatherer) template() string {
	template := "{target}"
	if t.Format.IsPackage {
		template = "{id}-{version}"
	}
	if len(t.Format.Extensions) > 0 {
		template += t.Format.Extensions[0]
	}
	return t.nameForChoice(cmp.Or(t.Output, template))
}

// FixedName returns the output's path, if that does not depend on the package.
func (t *Gatherer) FixedName() (string, bool) {
	name, err := t.outputName(formats.Package{})
	return name.Path, err == nil
}

// Peek finds what it can of a target's package and of its output's path, without
// gathering its files. The path is empty if something that it holds is unknown.
func (t *Gatherer) Peek(ctx context.Context, r Request) Inputs {
	g := &gathering{Gatherer: t, Request: r, ctx: ctx}
	pkg := g.peekPackage()
	name, _ := t.outputName(pkg) // Gather reports what is wrong with it
	return Inputs{Package: pkg, Name: name}
}

// outputName fills in the target's template.
func (t *Gatherer) outputName(pkg formats.Package) (Name, error) {
	template := t.template()
	for _, field := range []struct{ key, value string }{{"id", pkg.ID}, {"version", pkg.Version}} {
		if field.value == "" && strings.Contains(template, "{"+field.key+"}") {
			return Name{}, &manifest.Error{
				File:    t.run.Config.Path,
				Message: fmt.Sprintf("the output of target %s uses {%s}, and nothing gives it", t.Name, field.key),
				Hint:    fmt.Sprintf(`add a [package] table with %s = "..."`, field.key),
			}
		}
	}
	fill := strings.NewReplacer("{id}", pkg.ID, "{version}", pkg.Version, "{target}", t.ConfiguredName()).Replace
	name := Name{Path: fill(template)}
	if err := names.CheckPath(name.Path); err != nil {
		return Name{}, fmt.Errorf("the output cannot be called %s: %w", name.Path, err)
	}
	if before, after, found := strings.Cut(path.Base(template), "{version}"); found {
		name.BeforeVersion, name.AfterVersion = fill(before), fill(after)
	}
	return name, nil
}
