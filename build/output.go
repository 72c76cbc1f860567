package build

import (
	"slices"

	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/output"
)

// An Output tells what became of one target.
type Output struct {
	Target string `json:"target"`
	Format string `json:"format"`
	Path   string `json:"path"`
	// Choice is set in a release, for a variant, an add-on or an installer.
	Choice *Choice `json:"choice,omitempty"`
	// Zip is the path of the zipped copy, for zip = true.
	Zip   string `json:"zip,omitempty"`
	Size  int64  `json:"size"`
	Files int    `json:"files"`
	// Written is false if the output was up to date, and so was not touched.
	Written bool `json:"written"`

	// FilesChanged counts Changes, which compares with the last build.
	FilesChanged int      `json:"files_changed"`
	Changes      []Change `json:"changes,omitempty"`
	// Reasons are why else the output was written.
	Reasons []string `json:"reasons,omitempty"`
	// FilesRead counts the source files that had to be hashed.
	FilesRead int `json:"files_read"`
	// Converted lists the files that a converter was run on.
	Converted    []string `json:"converted,omitempty"`
	Blocks       int      `json:"blocks"`
	BlocksReused int      `json:"blocks_reused"`

	Deployed *Deployment `json:"deployed,omitempty"`
	Plan     *Plan       `json:"plan,omitempty"`
	Seconds  float64     `json:"seconds"`
}

// A Choice says which of a mod's downloads an output is.
type Choice struct {
	// Kind is "variant", "addon" or "installer".
	Kind        string `json:"kind"`
	Name        string `json:"name"`
	Title       string `json:"title"`
	Description string `json:"description,omitempty"`
	Default     bool   `json:"default,omitempty"`
}

// A Change is a file in an output that differs from the last build's.
type Change struct {
	Path string `json:"path"`
	// Kind is "added", "changed" or "removed".
	Kind string `json:"kind"`
}

// A Deployment tells what was done in a target's deploy folder.
type Deployment struct {
	To      string   `json:"to"`
	Written []string `json:"written,omitempty"`
	Removed []string `json:"removed,omitempty"`
	// Held lists the files that another program has open, and are out of date.
	Held []string `json:"held,omitempty"`
	// Reloaded names the kinds of file that the running game was asked to load again:
	// "archives", "scripts" or "tweaks".
	Reloaded []string `json:"reloaded,omitempty"`
}

// A Plan is what a dry run found.
type Plan struct {
	Packed  []Packed  `json:"packed"`
	LeftOut []LeftOut `json:"left_out"`
}

// Packed is a file that would be in an output.
type Packed struct {
	Path string `json:"path"`
	From string `json:"from"`
	// Size is that of the source, which a converter may change.
	Size int64 `json:"size"`
	// Target is set if the file is the archive of another target. Its size is then not known, and is 0.
	Target string `json:"target,omitempty"`
}

// LeftOut is a source file or folder that would not be in an output.
type LeftOut struct {
	Path   string `json:"path"`
	Reason string `json:"reason"`
}

func convertAll[From, To any](all []From, convert func(From) To) (converted []To) {
	converted = slices.Grow(converted, len(all))
	for _, one := range all {
		converted = append(converted, convert(one))
	}
	return converted
}

func builtOutput(r engine.Result) Output {
	out := describeWork(r, r.Changes)
	out.Path, out.Zip, out.Size, out.Written = r.Artifact.Path, r.Zip, r.Artifact.Size, r.Written
	out.Reasons, out.Blocks, out.BlocksReused = r.Reasons, r.Blocks, r.BlocksReused
	return out
}

func deployedOutput(r engine.Result) Output { return describeWork(r, r.Saved) }

func describeWork(r engine.Result, changes []output.Change) Output {
	out := Output{
		Target: r.Target, Format: r.Inputs.Format.Name, Files: len(r.Inputs.Files),
		FilesChanged: len(changes), FilesRead: r.FilesRead, Converted: r.Converted, Seconds: r.Duration.Seconds(),
	}
	out.Changes = convertAll(changes, func(c output.Change) Change { return Change(c) })
	if d := r.Deployed; d != nil {
		out.Deployed = &Deployment{To: d.Folder, Written: d.Written, Removed: d.Removed, Held: d.Held, Reloaded: d.Reloaded}
	}
	return out
}

func plannedOutput(p engine.Plan) Output {
	plan := &Plan{Packed: []Packed{}, LeftOut: []LeftOut{}}
	for _, f := range p.Inputs.Files {
		plan.Packed = append(plan.Packed, Packed{f.Path, f.Source(), f.Size, f.Maker()})
	}
	for _, left := range p.LeftOut {
		plan.LeftOut = append(plan.LeftOut, LeftOut{left.Disk, left.Verdict.String()})
	}
	return Output{Target: p.Target, Format: p.Inputs.Format.Name, Path: p.Path, Files: len(p.Inputs.Files), Plan: plan}
}
