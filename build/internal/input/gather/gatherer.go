package gather

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/manifest"
)

// A Run holds what all the targets of one run share.
type Run struct {
	Config  *manifest.Config
	Profile manifest.Profile
	// Settings holds values for formats' keys, for the targets that set none.
	Settings map[string]string
	// Stamp holds what a release puts in each package.toml.
	Stamp   manifest.Stamp
	Sources *scan.SourceSet

	// gameCompressor is looked for once, since that means asking the stores.
	findCompressor sync.Once
	gameCompressor string
}

// A Gatherer knows where a configured target's files come from. It never changes.
type Gatherer struct {
	*manifest.Target
	Format formats.Format

	run     *Run
	parts   []part
	watched []scan.View
}

// NewGatherer adds a target's sources to the run's set, and reads nothing.
func (r *Run) NewGatherer(spec *manifest.Target) (*Gatherer, error) {
	format, err := catalog.Named(spec.Format)
	if err != nil {
		return nil, err
	}
	t := &Gatherer{Target: spec, Format: format, run: r}
	if spec.Source != "" {
		source := manifest.Add{From: spec.Source, To: "/", Include: Include(spec.Include, format.IsPackage), Optional: spec.Optional}
		if err := t.addPart(source); err != nil {
			return nil, err
		}
	}
	for _, add := range spec.Add {
		if err := t.addPart(add); err != nil {
			return nil, err
		}
	}
	for _, path := range spec.Watch {
		view, err := r.watchedView(path)
		if err != nil {
			return nil, fmt.Errorf("the watch key of target %s: %w", spec.Name, err)
		}
		t.watched = append(t.watched, view)
	}
	return t, nil
}

// watchedView takes a path of the watch key, whose last name may be a pattern. That lets
// a hook follow the new files in a folder that it also writes below.
func (r *Run) watchedView(path string) (scan.View, error) {
	name := filepath.Base(path)
	if !strings.ContainsAny(name, "*?") || filestat.Exists(path) {
		return r.Sources.Whole(path), nil
	}
	filter := new(scan.Filter)
	if err := filter.Narrow(name, nil); err != nil {
		return scan.View{}, err
	}
	return r.Sources.View(filepath.Dir(path), filter), nil
}

// Watched returns what the target's watch key names.
func (t *Gatherer) Watched() []scan.View { return slices.Clone(t.watched) }

func (t *Gatherer) addPart(add manifest.Add) error {
	p := part{Add: add}
	if add.Target == "" {
		// The configuration may go by another name than the usual one.
		configName := strings.NewReplacer("[", "[[]", "{", "[{]").Replace(filepath.Base(t.run.Config.Path))
		filter, err := scan.NewFilter(p.folderPrefix(filepath.Base(add.From)), add.Include, t.Exclude, configName)
		if err != nil {
			return err
		}
		if err := filter.Narrow(add.Pattern, slices.Concat(add.Exclude, choiceExcludes(t.run.Config, add))); err != nil {
			return err
		}
		p.view = t.run.Sources.View(add.From, filter)
	}
	t.parts = append(t.parts, p)
	return nil
}

// metadataPattern is in every package's include, since there is no package without it.
const metadataPattern = "/" + r3pk.MetadataPath

// Include returns the patterns that choose among the files of a source.
func Include(patterns []string, isPackage bool) []string {
	if len(patterns) == 0 || !isPackage {
		return patterns
	}
	return slices.Concat([]string{metadataPattern}, patterns)
}

// Views returns the target's source, and the files and folders that it adds.
func (t *Gatherer) Views() (views []scan.View) {
	for _, p := range t.parts {
		if p.Target == "" {
			views = append(views, p.view)
		}
	}
	return views
}

// ConfiguredName returns the name of the target's table, which a target for a choice shares with others.
func (t *Gatherer) ConfiguredName() string { return cmp.Or(t.Base, t.Name) }

// IsLoose reports whether the output is a folder of files.
func (t *Gatherer) IsLoose() bool { return catalog.IsLoose(t.Format) }

// DeploysFiles reports whether the deploy folder gets the target's files one by one.
func (t *Gatherer) DeploysFiles() bool { return t.DeployFiles || t.IsLoose() }
