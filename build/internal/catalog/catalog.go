// Package catalog answers the engine's questions about formats and profiles from
// the registry, so that no other package keeps a list of them.
package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"

	// Each of these registers its format.
	_ "github.com/r3build/r3build/formats/mix"
	_ "github.com/r3build/r3build/formats/r3dt"
	_ "github.com/r3build/r3build/formats/r3pk"
	_ "github.com/r3build/r3build/formats/rdar"
	_ "github.com/r3build/r3build/formats/zip"
)

// The formats that r3build chooses when the user names none.
const (
	// Package is a Reloaded3 package, and NX the plain archive that it builds on.
	Package = "r3pk"
	NX      = "nx"
	// Dir is loose files.
	Dir = "dir"
)

// IsLoose reports whether a writable format is loose files, which need no plan.
func IsLoose(f formats.Format) bool { return f.Plan == nil }

// Compressor returns the setting that names a format's compression library, if it needs one.
func Compressor(f formats.Format) (formats.Setting, bool) {
	for _, setting := range f.Settings {
		if setting.IsCompressor {
			return setting, true
		}
	}
	return formats.Setting{}, false
}

// Writable returns the formats that a target may name.
func Writable() []formats.Format {
	archives := slices.DeleteFunc(formats.All(), func(f formats.Format) bool { return f.Plan == nil })
	return append(archives, formats.Format{Name: Dir, Unpacked: true})
}

// Names returns the names of the writable formats, sorted.
func Names() (names []string) {
	for _, f := range Writable() {
		names = append(names, f.Name)
	}
	slices.Sort(names)
	return names
}

// Extensions returns the usual extension of each writable format, sorted.
func Extensions() (extensions []string) {
	for _, f := range Writable() {
		if len(f.Extensions) > 0 {
			extensions = append(extensions, f.Extensions[0])
		}
	}
	slices.Sort(extensions)
	return slices.Compact(extensions)
}

// Named finds a writable format by its name, in any case.
func Named(name string) (formats.Format, error) {
	for _, f := range Writable() {
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	return formats.Format{}, work.Misuse(human.Suggest(name, Names()), "there is no format %q", name)
}

// LoadConfig reads a configuration whose targets may name any writable format. They
// hold the files of the named variant and add-ons, or else of the default ones.
func LoadConfig(path string, with ...string) (*manifest.Config, error) {
	var known []manifest.Format
	for _, f := range Writable() {
		format := manifest.Format{Name: f.Name}
		for _, s := range f.Settings {
			format.Settings = append(format.Settings, manifest.Setting{Key: s.Key, Choices: s.Choices})
		}
		known = append(known, format)
	}
	config, err := manifest.Load(path, known)
	if err != nil {
		return nil, err
	}
	return config.With(with...)
}

// Options returns what a profile and some settings ask of a format.
func Options(p manifest.Profile, settings map[string]string) formats.Options {
	return formats.Options{
		Compression: formats.Compression(p.Compression),
		Level:       p.Level,
		BlockSize:   p.BlockSize,
		ChunkSize:   p.ChunkSize,
		NoPadding:   !p.Padding,
		Smallest:    p.Smallest,
		Settings:    settings,
	}
}

// BuiltInOptions is Options for work that has no configuration. The profile is
// "release" if empty.
func BuiltInOptions(profile string, settings map[string]string) (formats.Options, error) {
	profile = cmp.Or(profile, "release")
	p, ok := manifest.Profiles()[strings.ToLower(profile)]
	if !ok {
		known := slices.Sorted(maps.Keys(manifest.Profiles()))
		return formats.Options{}, work.Misuse(human.Suggest(profile, known), "there is no profile %q", profile)
	}
	return Options(p, settings), nil
}

// NoteWeakEncoder says so when a program built without cgo makes something larger.
func NoteWeakEncoder(task work.Task, format formats.Format, opts formats.Options) {
	const pureGoBest = 11
	_, native := formats.Encoder()
	usesZstd := opts.Compression == formats.Zstd && format.Solid
	if !native && usesZstd && opts.Level > pureGoBest {
		task.Note("weak-encoder", "this r3build was built without cgo, so its packages and deltas are larger than those of a released binary")
	}
}
