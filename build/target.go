package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/convert"
	"github.com/r3build/r3build/build/internal/encode"
	"github.com/r3build/r3build/build/internal/publish"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/manifest"
)

// A target is a configured output, with what a session knows of it.
type target struct {
	*manifest.Target
	format    formats.Format
	task      work.Task
	inputs    []input
	converter convert.Converter
	nested    bool // another target holds its output

	deployTo  string
	deployErr error

	// These tell of the last attempt to build it.
	failed bool
	name   string // of the output, in the output folder
	pkg    formats.Package
	files  []*content.File
	// seen holds each tree that was used, with its count of changes then.
	seen map[*scan.Tree]int

	record record
	image  encode.Image
	asFile *content.File // the output, for a target that holds it
	live   publish.Live
	// outputDoubted is set when the output was not what its digest said.
	outputDoubted bool
}

// An input is a target's source, or something that it adds.
type input struct {
	manifest.Add
	view  scan.View
	inner *target
}

// metadataRule is in every package's include, since there is no package without it.
const metadataRule = "/" + r3pk.MetadataPath

func (s *session) newTarget(spec *manifest.Target, earlier []*target) (*target, error) {
	format, err := formatNamed(spec.Format)
	if err != nil {
		return nil, err
	}
	t := &target{Target: spec, format: format, task: s.report.task(spec.Name), seen: make(map[*scan.Tree]int)}
	t.converter = convert.Converter{Dir: s.config.Dir(), Rules: spec.Convert, Hash: func(ctx context.Context, disk string) (uint64, error) {
		files, err := t.filesOf(ctx, s.sources.Whole(disk))
		return content.Fingerprint(files), err
	}}
	if spec.Deploy != "" {
		if t.deployTo, t.deployErr = s.config.Expand(spec.Deploy); t.deployErr == nil {
			s.sources.Exclude(t.deployTo)
		}
	}
	// The configuration may go by another name than the usual one.
	configName := strings.NewReplacer("[", "[[]", "{", "[{]").Replace(filepath.Base(s.config.Path))
	adds := spec.Add
	if spec.Source != "" {
		adds = slices.Insert(slices.Clone(adds), 0, manifest.Add{From: spec.Source, To: "/"})
	}
	for i, add := range adds {
		in := input{Add: add}
		if add.Target != "" {
			in.inner = earlier[slices.IndexFunc(earlier, func(t *target) bool { return t.Name == add.Target })]
		} else {
			var include []string
			if i == 0 && spec.Source != "" {
				if include = spec.Include; len(include) > 0 && format.Name == packageFormat {
					include = slices.Concat([]string{metadataRule}, include)
				}
			}
			filter, err := scan.NewFilter(folderFor(add, filepath.Base(add.From)), include, spec.Exclude, configName)
			if err != nil {
				return nil, err
			}
			in.view = s.sources.View(add.From, filter)
		}
		t.inputs = append(t.inputs, in)
	}
	return t, nil
}

func (t *target) isDir() bool { return t.format.Name == dirFormat }

func (t *target) inners() (inners []*target) {
	for _, in := range t.inputs {
		if in.inner != nil {
			inners = append(inners, in.inner)
		}
	}
	return inners
}

func (t *target) lacksInner() bool {
	return slices.ContainsFunc(t.inners(), func(inner *target) bool { return inner.failed })
}

// blame names the target in an error, unless that shows a file's line.
func (t *target) blame(err error) error {
	if _, shown := errors.AsType[*manifest.Error](err); shown || err == nil {
		return err
	}
	return fmt.Errorf("target %s: %w", t.Name, err)
}

func overlaps(a, b *target) bool {
	within := func(a, b *target) bool {
		x, y := names.Fold(a.name), names.Fold(b.name)
		return names.Within(x, y) || b.Zip && names.Within(x, y+".zip")
	}
	return within(a, b) || within(b, a)
}

// outputName fills in the target's template.
func (s *session) outputName(t *target, pkg formats.Package) (string, error) {
	template := "{target}"
	if t.format.Name == packageFormat {
		template = "{id}-{version}"
	}
	if len(t.format.Extensions) > 0 {
		template += t.format.Extensions[0]
	}
	template = cmp.Or(t.Output, template)
	for _, field := range [][2]string{{"id", pkg.ID}, {"version", pkg.Version}} {
		if field[1] == "" && strings.Contains(template, "{"+field[0]+"}") {
			return "", &manifest.Error{
				File: s.config.Path, Message: fmt.Sprintf("the output of target %s uses {%s}, and nothing gives it", t.Name, field[0]),
				Hint: fmt.Sprintf(`add a [package] table with %s = "..."`, field[0]),
			}
		}
	}
	name := strings.NewReplacer("{id}", pkg.ID, "{version}", pkg.Version, "{target}", t.Name).Replace(template)
	if err := names.CheckPath(name); err != nil {
		return "", fmt.Errorf("the output cannot be called %s: %w", name, err)
	}
	return name, nil
}

func (s *session) outputPath(name string) string {
	return filepath.Join(s.out.Root, filepath.FromSlash(name))
}

// build takes one target through every step. It returns the output, if that is
// in place, even when a later step fails.
func (s *session) build(ctx context.Context, t *target, hooks hookPolicy) (*Output, error) {
	start := time.Now()
	if hooks.before {
		if err := s.runBefore(ctx, t); err != nil {
			return nil, err
		}
	}
	out, reads := &Output{Target: t.Name, Format: t.format.Name}, s.sources.Reads()
	err := content.Retry(ctx, s.doubt, func() error {
		if err := s.make(ctx, t, out); err != nil {
			return err
		}
		out.Path = s.outputPath(t.name)
		if err := s.deploy(ctx, t, out); err != nil {
			return err
		}
		return s.wrapInZip(ctx, t, out)
	})
	out.FilesRead = s.sources.Reads() - reads
	if out.Path == "" {
		return nil, err
	}
	if err == nil && hooks.after && (hooks.always || out.Written) {
		err = s.runAfter(ctx, t, out.Path)
	}
	out.Seconds = time.Since(start).Seconds()
	return out, err
}
