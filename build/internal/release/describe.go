package release

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/manifest"
)

// describeAll returns the targets' artifacts as the release folder takes them.
func (r *run) describeAll() (outputs []*Output, _ error) {
	for _, t := range r.released() {
		out, err := r.describe(t)
		if err != nil {
			return nil, err
		}
		if at := slices.IndexFunc(outputs, func(o *Output) bool { return o.ID != "" && o.ID == out.ID }); at >= 0 {
			return nil, &manifest.Error{
				File:    r.Config.Path,
				Message: fmt.Sprintf("targets %s and %s are both the package %s, so updates could not tell them apart", outputs[at].Target, t.Name, out.ID),
				Hint:    "give each its own Id in its package.toml",
			}
		}
		outputs = append(outputs, out)
	}
	if !slices.ContainsFunc(outputs, func(o *Output) bool { return o.ID != "" || o.Patched }) {
		outputs[0].From = r.opts.From // there are no deltas to make, but an index still has releases to carry on
	}
	return outputs, nil
}

func (r *run) describe(t built) (*Output, error) {
	inputs := t.artifact.Inputs
	if inputs.Package.Version == "" {
		return nil, &manifest.Error{
			File:    r.Config.Path,
			Message: fmt.Sprintf("a release needs a version, and nothing gives target %s one", t.Name),
			Hint:    `use --version 1.0.0, or add a [package] table with version = "1.0.0"`,
		}
	}
	name := inputs.Name.Path
	out := &Output{Target: t.Name, Format: t.Format.Name, Version: inputs.Package.Version, Name: name, Dir: t.artifact.Root()}
	if c := t.Choice; c != nil {
		out.Choice = &index.Choice{Kind: c.Kind, Name: c.Name, Title: c.Title, Description: c.Description, Default: c.Default, Of: t.Base}
	}
	switch {
	case t.artifact.IsFolder():
		for _, f := range inputs.Files {
			out.Paths = append(out.Paths, name+"/"+f.Path)
		}
	case t.Zip:
		out.Paths = []string{name, name + ".zip"}
	default:
		out.Paths = []string{name}
	}
	if t.Format.IsPackage {
		out.ID = inputs.Package.ID
		out.Contents = content.Fingerprint(inputs.Files)
	}
	out.Lacks = r.lackedCompressor(t)
	out.Patched = t.Patched
	if out.ID != "" || out.Patched {
		out.From, out.Last = t.Delta.From, t.Delta.Last
		if len(r.opts.From) > 0 {
			out.From = r.opts.From
		}
	}
	checker := r.Guard().Checker()
	for _, path := range out.Paths {
		if err := checker.Write(filepath.Join(r.Config.Releases, path)); err != nil {
			return nil, err
		}
	}
	return out, nil
}
