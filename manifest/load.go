package manifest

import (
	"errors"
	"io/fs"
	"math/bits"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/version"
)

// The keys of each table. A test holds the JSON Schema to them.
var (
	rootKeys    = []string{"config_version", "game", "package", "build", "profile", "target", "variant", "addon", "check", "publish"}
	packageKeys = []string{"id", "version", "version_from", "name", "author", "summary"}
	buildKeys   = []string{"out", "releases", "cache", "cache_size"}
	profileKeys = []string{"inherits", "compression", "level", "block_size", "chunk_size", "padding"}
	targetKeys  = []string{"format", "source", "output", "include", "exclude", "add", "convert", "optional", "deploy", "deploy_files", "before", "after", "watch", "zip", "release", "patches", "delta", "fomod"}
	addKeys     = []string{"from", "target", "to", "include", "exclude", "flatten", "optional"}
	convertKeys = []string{"match", "extension", "run", "inputs"}
	deltaKeys   = []string{"from", "last"}
)

// configVersion is what a file without config_version is written in.
const configVersion = 1

// Load reads the configuration at path, and the r3build.local.toml beside it.
// Its targets may name the given formats. Mistakes come as an [*Error].
func Load(path string, formats []Format) (*Config, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	doc, err := read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &Error{File: path, Message: "the file does not exist", Hint: "check the path, or run r3build init to write one"}
	}
	if err != nil {
		return nil, err
	}
	root := doc.root()
	if v := root.number("config_version", configVersion, 1, 1<<30); v > configVersion {
		root.fail("config_version", "get a newer r3build", "this file is in version %d of the format, and this r3build reads %d", v, configVersion)
	}
	refuseMisplaced(root)
	root.allow(rootKeys...)
	c := &Config{Path: path}
	c.readGame(root)
	c.readPackage(root.table("package").allow(packageKeys...))
	c.readBuild(root.table("build").allow(buildKeys...))
	c.readProfiles(root.table("profile"))
	for name := range c.Profiles {
		if folder := filepath.Join(c.Out, name); names.Within(names.Fold(c.Releases), names.Fold(folder)) {
			root.table("build").fail("releases", "choose a folder outside it", "builds in %s would overwrite the releases", folder)
		}
	}
	c.readTargets(root.table("target"), formats)
	c.readChoices(root)
	c.readCheck(root.table("check").allow(checkKeys...))
	c.readPublish(root.table("publish").allow(publishKeys...))
	if doc.err != nil {
		return nil, doc.err
	}
	if err := c.readVars(); err != nil {
		return nil, err
	}
	c.readVersion(root.table("package"))
	if doc.err != nil {
		if mistake, ok := errors.AsType[*Error](doc.err); ok && filestat.Exists(c.VersionFrom) {
			c.Package.Version = ""
			mistake.unversioned = c
		}
		return nil, doc.err
	}
	return c, nil
}

func read(path string) (*document, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(path, data)
}

func (c *Config) readPackage(t table) {
	c.Package = Package{
		ID: t.text("id", ""), Version: t.text("version", ""),
		Name: t.prose("name"), Author: t.prose("author"), Summary: t.prose("summary"),
	}
	if t.has("id") {
		checkID(t, "id", c.Package.ID)
	}
}

func checkID(t table, key, id string) {
	if err := names.CheckName(id); err != nil {
		t.fail(key, "use something like game.type.name.author", "the package ID must be a valid file name: %v", err)
	}
}

func checkVersion(t table, key, v string) {
	if err := version.Check(v); err != nil {
		t.fail(key, `use three numbers with no "v" in front`, "%v", err)
	}
}

func (c *Config) readBuild(t table) {
	c.Out = c.resolve(t.text("out", "dist"))
	c.Releases = c.resolve(t.text("releases", "releases"))
	c.Cache = c.resolve(t.text("cache", ".r3build"))
	if dir := os.Getenv("R3BUILD_CACHE"); dir != "" {
		c.Cache = c.resolve(dir)
	}
	c.CacheSize = t.size("cache_size", 10<<30)
}

func (c *Config) readProfiles(all table) {
	c.Profiles = Profiles()
	// The built-in ones first, since the others inherit what they become.
	for _, builtIn := range []bool{true, false} {
		for _, key := range all.keys() {
			name := strings.ToLower(key)
			if builtIn != (name == "dev" || name == "release") {
				continue
			}
			t, parent := all.table(key).allow(profileKeys...), "dev"
			if builtIn {
				parent = name
			}
			if err := names.CheckName(name); err != nil || name[0] == '.' {
				t.fail("", "use letters, digits and dashes", "a profile's name must suit a folder, and %q does not", key)
			}
			c.Profiles[name] = readProfile(t, name, c.Profiles[t.choice("inherits", parent, "dev", "release")])
		}
	}
}

func readProfile(t table, name string, p Profile) Profile {
	p.Name = name
	p.Compression = t.choice("compression", p.Compression, "zstd", "lz4", "none")
	p.Level = t.number("level", p.Level, -7, 22)
	p.Padding = t.flag("padding", p.Padding)
	p.BlockSizeSet = p.BlockSizeSet || t.has("block_size")
	p.ChunkSizeSet = p.ChunkSizeSet || t.has("chunk_size")
	p.BlockSize = t.size("block_size", p.BlockSize)
	if p.BlockSize < 1 || p.BlockSize > 64<<20 {
		t.fail("block_size", `use a size from "1B" to "64MiB"`, "block_size is out of range")
		return p
	}
	// A block cannot be larger than a chunk, so the chunk follows unless it is set.
	p.ChunkSize = t.size("chunk_size", max(p.ChunkSize, 1<<bits.Len64(uint64(p.BlockSize-1))))
	if p.ChunkSize < 512 || p.ChunkSize > 128<<20 || bits.OnesCount64(uint64(p.ChunkSize)) != 1 {
		t.fail("chunk_size", `for example: chunk_size = "16MiB"`, "chunk_size must be a power of two from 512B to 128MiB")
	}
	return p
}
