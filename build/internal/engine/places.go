package engine

import (
	"maps"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/engine/depfile"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/input/convert"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/work/workspace"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/manifest"
)

// An area is where a session puts its outputs.
type area int

const (
	writesOutputs area = iota
	writesReleases
)

// checkPlaces sets up the guard with all that the session reads and writes, and
// has scans leave out what it writes.
func (s *Session) checkPlaces(writes area) error {
	places := guard.Places{Config: s.Config.Path, Output: filepath.Join(s.Config.Out, s.profile.Name), Links: s.Sources.Links}
	places.Inputs = []guard.Input{
		{Path: s.Config.Path, Role: "the project's configuration"},
		{Path: filepath.Join(s.Config.Dir(), manifest.LocalFileName), Role: "the project's configuration"},
	}
	if s.Config.VersionFrom != "" {
		places.Inputs = append(places.Inputs, guard.Input{Path: s.Config.VersionFrom, Role: "where the version is read from"})
	}
	for _, t := range s.all {
		places.Inputs = append(places.Inputs, t.inputs(s.Config.Dir())...)
	}
	for _, choice := range s.Config.Choices {
		places.Inputs = append(places.Inputs, choiceInputs(choice)...)
	}
	destinations, err := s.destinationsOf(writes)
	if err != nil {
		return err
	}
	places.Destinations = destinations
	// The release folder is checked as a destination first. To a run that does not
	// release, it then is one more input.
	releases := guard.Destination{
		Path: s.Config.Releases, Role: "the release folder", Unused: writes != writesReleases,
		Established: filestat.Exists(filepath.Join(s.Config.Releases, guard.ReleaseIndex)),
	}
	withReleases := places
	withReleases.Destinations = append(slices.Clone(places.Destinations), releases)
	for _, d := range withReleases.Destinations {
		s.Sources.Exclude(d.Path)
	}
	s.guard, err = guard.New(withReleases)
	if err != nil || writes == writesReleases {
		return err
	}
	places.Inputs = append(places.Inputs, s.earlierReleases()...)
	s.guard, err = guard.New(places)
	return err
}

// inputs returns the files and folders that the target's configuration names.
func (t *Target) inputs(project string) (inputs []guard.Input) {
	add := func(role string, paths ...string) {
		for _, path := range paths {
			if path != "" {
				inputs = append(inputs, guard.Input{Path: path, Role: role + " target " + t.Name})
			}
		}
	}
	add("the source of", t.Source)
	for _, added := range t.Add {
		add("added to", added.From)
	}
	add("watched by", t.Watch...)
	for i := range t.Convert {
		add("read by a converter of", t.Convert[i].Inputs...)
		add("read by a converter of", slices.DeleteFunc(convert.NamedFiles(project, &t.Convert[i]), isAbsent)...)
	}
	for _, setting := range t.Format.Settings {
		if value, err := t.Setting(setting); err == nil && setting.IsPath && filepath.IsAbs(value) {
			add("the "+setting.Key+" of", value)
		}
	}
	return inputs
}

// choiceInputs returns a variant's or add-on's files and folders, which count whether or not it is chosen.
func choiceInputs(choice *manifest.Choice) (inputs []guard.Input) {
	paths := []string{choice.Picture}
	for _, adds := range choice.Add {
		for _, add := range adds {
			paths = append(paths, add.From)
		}
	}
	slices.Sort(paths)
	for _, path := range paths {
		if path != "" {
			inputs = append(inputs, guard.Input{Path: path, Role: "a part of " + choice.Title})
		}
	}
	return inputs
}

func isAbsent(path string) bool { return !filestat.Exists(path) }

func (s *Session) earlierReleases() []guard.Input {
	inputs := []guard.Input{{Path: s.Config.Releases, Role: "the release folder"}}
	for _, t := range s.all {
		for _, from := range t.Delta.From {
			if !filepath.IsAbs(from) {
				continue // it is on a server
			}
			matches, _ := filepath.Glob(from) // a release reports a bad pattern
			for _, path := range append(matches, from) {
				inputs = append(inputs, guard.Input{Path: path, Role: "an earlier release of target " + t.Name})
			}
		}
	}
	return inputs
}

// destinationsOf returns every place that r3build writes for the project, but for
// the release folder.
func (s *Session) destinationsOf(writes area) ([]guard.Destination, error) {
	config := s.Config
	built := filestat.Exists(filepath.Join(config.Out, output.RecordsName))
	out := guard.Destination{Path: config.Out, Role: "the output folder", Established: built, Unused: writes != writesOutputs}
	var all []guard.Destination
	for _, name := range slices.Sorted(maps.Keys(config.Profiles)) {
		folder := out
		folder.Path = filepath.Join(config.Out, name)
		folder.Unused = out.Unused || name != s.profile.Name
		all = append(all, folder)
	}
	cache := guard.Destination{Path: config.Cache, Role: "the cache folder", Established: workspace.HasCache(config.Cache)}
	// These two get only folders of r3build's own, so they may be shared with the
	// project itself or with its releases.
	for _, d := range []guard.Destination{out, cache} {
		if !sameFolder(d.Path, config.Dir()) && !sameFolder(d.Path, config.Releases) {
			all = append(all, d)
		}
	}
	for _, t := range s.all {
		if t.deployFolder != "" {
			all = append(all, guard.Destination{
				Path: t.deployFolder, Role: "the deploy folder of target " + t.Name,
				Established: output.WasDeployedTo(config, t.deployFolder), Unused: !s.opts.Deploy || !slices.Contains(s.Targets, t),
			})
		}
	}
	if s.opts.Depfile == "" {
		return all, nil
	}
	path, err := filestat.Abs(s.opts.Depfile)
	if err != nil {
		return nil, err
	}
	return append(all, guard.Destination{Path: path, Role: "the depfile", Transient: true}), depfile.Check(path)
}

func sameFolder(a, b string) bool { return filestat.Resolve(a) == filestat.Resolve(b) }
