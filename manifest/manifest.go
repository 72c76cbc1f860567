// Package manifest reads r3build.toml and package.toml: it decodes them as
// people save them, fills in the defaults, and checks them.
package manifest

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/text/human"
)

// The names of a project's configuration files.
const (
	FileName      = "r3build.toml"
	LocalFileName = "r3build.local.toml"
)

// A Config is a checked r3build.toml. Its paths are absolute.
type Config struct {
	Path string
	// Game names the game that the mod is for, or is empty.
	Game string
	// Package is the [package] table, which may be empty.
	Package Package
	// VersionFrom is the mod's own metadata, if Package.Version is read from that.
	VersionFrom string

	Out       string
	Releases  string
	Cache     string
	CacheSize int64

	Profiles map[string]Profile
	// Targets are in the file's order, but each comes after those it adds.
	Targets []*Target
	// Choices are the variants and then the add-ons, in the file's order.
	Choices []*Choice
	// Chosen are the choices whose files [Config.With] has put in the targets, and
	// Asked are the names that it was given.
	Chosen []*Choice
	Asked  []string
	// Check says what the checks keep quiet about.
	Check Check
	// Publish says where releases are uploaded to.
	Publish Publish
	// Vars come from r3build.local.toml.
	Vars map[string]string

	// Written is nil unless the targets were derived from those of that configuration.
	Written *Config
}

// A Package is the [package] table.
type Package struct {
	ID, Version           string
	Name, Author, Summary string
}

// A Profile says how hard to compress.
type Profile struct {
	Name        string
	Compression string // zstd, lz4 or none
	Level       int
	BlockSize   int64
	ChunkSize   int64
	Padding     bool
	// Smallest is set for release and the profiles that inherit from it.
	Smallest bool
	// BlockSizeSet and ChunkSizeSet tell a size that the user chose from a default.
	BlockSizeSet, ChunkSizeSet bool
}

// A Target is one output.
type Target struct {
	Name   string
	Format string
	Source string // empty if everything is added
	Output string // a template, or empty for the format's default
	Zip    bool
	// Optional lets the source be missing or empty. A target that adds this one then
	// gets nothing from it.
	Optional bool
	// SkipRelease is set by release = false: the output is built and not released.
	SkipRelease bool

	Include, Exclude []string
	Add              []Add
	Convert          []Convert

	Deploy string // as written; see Config.Expand
	// DeployFiles deploys the files that the archive holds, in place of the archive.
	DeployFiles bool

	Before, After [][]string
	Watch         []string

	Delta Delta
	// Patched is set for a zip or dir target that gets compact patches.
	Patched bool
	// Settings holds the keys that belong to the format, as written.
	Settings map[string]string

	// FOMOD adds an installer that offers the variants and add-ons.
	FOMOD bool
	// Choice is nil unless the target was derived for it, from the one that Base names.
	Choice *Choice
	Base   string
}

// An Add brings in a file, a folder or another target's output.
type Add struct {
	From   string
	Target string
	// To is a path in the archive. Empty means the name of what is added, and
	// after a final slash a file keeps its name.
	To string

	// Pattern is the part of from that begins with a name that has a wildcard. From is
	// then the folder that it is matched in.
	Pattern string
	// Include and Exclude see the paths inside what is added.
	Include, Exclude []string
	// Flatten keeps only the name of each file, without its folders.
	Flatten bool
	// Optional lets From be missing, or match nothing.
	Optional bool
	// Replaces is set for a choice's files, which take the place of any with their paths.
	Replaces bool
}

// A Convert runs a tool on each matching file, and packs the result instead.
type Convert struct {
	Match     []string
	Extension string // without the dot, or empty to keep it
	Run       []string
	// Inputs are the other files and folders that the tool reads, as absolute paths.
	Inputs []string
}

// Delta says which earlier releases get a delta.
type Delta struct {
	From []string // absolute paths or globs, and URLs
	Last int
}

// A Format is what Load must know of a format that targets may name.
type Format struct {
	Name     string
	Settings []Setting
}

// A Setting is a text key that only some formats take.
type Setting struct {
	Key     string
	Choices []string // if any, the first is the default
}

// Find returns the path of the r3build.toml in dir or the nearest folder above.
func Find(dir string) (string, error) {
	start, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	for dir = start; ; dir = filepath.Dir(dir) {
		path := filepath.Join(dir, FileName)
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
			return path, nil
		}
		if _, err := os.Stat(path + ".txt"); err == nil {
			return "", &Error{File: path + ".txt", Message: "the editor added .txt to this file's name", Hint: "rename it to " + FileName}
		}
		if dir == filepath.Dir(dir) {
			return "", &Error{File: start, Message: "there is no " + FileName + " here or in a folder above", Hint: "run r3build init to write one, or name one with --config"}
		}
	}
}

// Dir returns the project's folder.
func (c *Config) Dir() string { return filepath.Dir(c.Path) }

// Profile finds a profile by its name, in any case.
func (c *Config) Profile(name string) (Profile, error) {
	if p, ok := c.Profiles[strings.ToLower(name)]; ok {
		return p, nil
	}
	return Profile{}, &Error{File: c.Path, Message: fmt.Sprintf("there is no profile %q", name), Hint: human.Suggest(name, slices.Sorted(maps.Keys(c.Profiles)))}
}

// Target finds a target by its name, in any case.
func (c *Config) Target(name string) (*Target, error) {
	for _, t := range c.Targets {
		if strings.EqualFold(t.Name, name) {
			return t, nil
		}
	}
	return nil, &Error{File: c.Path, Message: fmt.Sprintf("there is no target %q", name), Hint: human.Suggest(name, c.targetNames())}
}

func (c *Config) targetNames() (names []string) {
	for _, t := range c.Targets {
		names = append(names, t.Name)
	}
	return names
}

// Profiles returns the built-in profiles, dev and release.
func Profiles() map[string]Profile {
	return map[string]Profile{
		"dev":     {Name: "dev", Compression: "zstd", Level: 2, BlockSize: 1 << 20, ChunkSize: 1 << 20, Padding: true},
		"release": {Name: "release", Compression: "zstd", Level: 22, BlockSize: 16 << 20, ChunkSize: 16 << 20, Padding: true, Smallest: true},
	}
}

// resolve makes a path from the configuration absolute. It may use either slash.
func (c *Config) resolve(path string) string {
	path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	if rest, ok := strings.CutPrefix(path, "~"+string(filepath.Separator)); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	switch {
	case filepath.IsAbs(path):
		return filepath.Clean(path)
	case filepath.VolumeName(path) != "" || strings.HasPrefix(path, `\`):
		if absolute, err := filepath.Abs(path); err == nil { // D:mods, or \mods
			return absolute
		}
	}
	return filepath.Join(c.Dir(), path)
}
