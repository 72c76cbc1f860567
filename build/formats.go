package build

import (
	"maps"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/manifest"

	// Each of these registers its format.
	_ "github.com/r3build/r3build/formats/mix"
	_ "github.com/r3build/r3build/formats/r3dt"
	_ "github.com/r3build/r3build/formats/r3pk"
	_ "github.com/r3build/r3build/formats/rdar"
	_ "github.com/r3build/r3build/formats/zip"
)

// The two formats that the engine itself knows about.
const (
	packageFormat = "r3pk"
	dirFormat     = "dir" // loose files, so no archive format at all
)

// RegisterFormat makes a format known to every operation, and to each
// configuration loaded afterwards. It panics if the name is empty or taken.
func RegisterFormat(f formats.Format) { formats.Register(f) }

// Formats returns the names of the formats that can be written.
func Formats() (names []string) {
	for _, f := range writableFormats() {
		names = append(names, f.Name)
	}
	slices.Sort(names)
	return names
}

func writableFormats() (writable []manifest.Format) {
	for _, f := range formats.All() {
		if f.Plan == nil {
			continue
		}
		format := manifest.Format{Name: f.Name}
		for _, s := range f.Settings {
			format.Settings = append(format.Settings, manifest.Setting{Key: s.Key, Choices: s.Choices})
		}
		writable = append(writable, format)
	}
	return append(writable, manifest.Format{Name: dirFormat})
}

func formatNamed(name string) (formats.Format, error) {
	if strings.EqualFold(name, dirFormat) {
		return formats.Format{Name: dirFormat}, nil
	}
	if f, ok := formats.Named(name); ok && f.Plan != nil {
		return f, nil
	}
	return formats.Format{}, work.Misuse(human.Suggest(name, Formats()), "there is no format %q", name)
}

func formatOptions(p manifest.Profile, settings map[string]string) formats.Options {
	return formats.Options{
		Compression: formats.Compression(p.Compression), Level: p.Level, BlockSize: p.BlockSize, ChunkSize: p.ChunkSize,
		NoPadding: !p.Padding, Smallest: p.Smallest, Settings: settings,
	}
}

// builtInOptions is for operations that have no configuration.
func builtInOptions(profile string, settings map[string]string) (formats.Options, error) {
	if profile == "" {
		profile = "release"
	}
	p, ok := manifest.Profiles()[strings.ToLower(profile)]
	if !ok {
		return formats.Options{}, work.Misuse(human.Suggest(profile, slices.Sorted(maps.Keys(manifest.Profiles()))), "there is no profile %q", profile)
	}
	return formatOptions(p, settings), nil
}

// noteWeakEncoder tells when a binary without cgo makes something larger.
func noteWeakEncoder(task work.Task, format string, opts formats.Options) {
	const pureGoBest = 11
	if _, native := formats.Encoder(); !native && opts.Compression == formats.Zstd && opts.Level > pureGoBest && (format == "nx" || format == packageFormat) {
		task.Note("this r3build was built without cgo, so its packages and deltas are larger than those of a released binary")
	}
}
