// Package scaffold starts a project: it works out what kind of mod a folder
// holds, and writes a configuration for it.
package scaffold

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/manifest"
)

// A Project is what a folder was taken for. Its paths are relative, with slashes.
type Project struct {
	Found  string
	Format string

	Name   string // fit for a target, a file and an ID
	Source string
	// Resources is a WolvenKit project's folder of loose files, if it has one.
	Resources   string
	IsWolvenKit bool
	HasMetadata bool
	IsNew       bool

	dir string
}

// maxLooked bounds the time that a huge folder takes.
const maxLooked = 50_000

// Survey looks at dir, which need not exist. Format may be empty.
func Survey(dir, format string) (*Project, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if config := filepath.Join(dir, manifest.FileName); exists(config) {
		return nil, fmt.Errorf("%s exists already, and is left as it is; edit it, or remove it first", config)
	}
	p := &Project{dir: dir, Name: slug(filepath.Base(dir)), Source: "."}
	paths := listing(dir)
	find := func(matches func(lower string) bool) []string {
		return slices.DeleteFunc(slices.Clone(paths), func(path string) bool { return !matches(strings.ToLower(path)) })
	}
	withExtension := func(extensions ...string) []string {
		return find(func(p string) bool { return slices.Contains(extensions, path.Ext(p)) })
	}
	metadata := find(func(p string) bool { return path.Base(p) == "package.toml" && strings.Count(p, "/") <= 2 })
	slices.SortStableFunc(metadata, func(a, b string) int { return strings.Count(a, "/") - strings.Count(b, "/") })
	archive := find(func(p string) bool { return p == "source/archive/" })
	projects := withExtension(".cpmodproj")
	maps := withExtension(".ldd", ".lsd", ".w3d")

	switch {
	case len(archive)+len(projects) > 0:
		p.Found, p.Format, p.IsWolvenKit = "a WolvenKit project", "rdar", true
		p.Source = "source/archive"
		if len(archive) > 0 {
			p.Source = path.Clean(archive[0])
		}
		if len(projects) > 0 {
			p.Name = slug(strings.TrimSuffix(path.Base(projects[0]), path.Ext(projects[0])))
			if len(archive) == 0 {
				p.Source = path.Join(path.Dir(projects[0]), p.Source)
			}
		}
		resources := strings.ToLower(path.Dir(p.Source)) + "/resources/"
		if found := find(func(p string) bool { return p == resources }); len(found) > 0 {
			p.Resources = path.Clean(found[0])
		}
	case len(metadata) > 0:
		p.Found, p.Format, p.Source, p.HasMetadata = "a Reloaded3 package", "r3pk", path.Dir(metadata[0]), true
	case len(maps) > 0:
		p.Found, p.Format = "a Renegade map", "mix"
		p.Source = commonFolder(find(func(p string) bool {
			return !strings.HasSuffix(p, "/") && (strings.Contains(p, "/") || !isPaperwork(p))
		}))
		// The game looks for a map's level files under the archive's own name.
		if levels := withExtension(".ldd", ".lsd"); len(levels) > 0 {
			if name := strings.TrimSuffix(path.Base(levels[0]), path.Ext(levels[0])); names.CheckName(name) == nil && !strings.ContainsAny(name, "{}") {
				p.Name = name
			}
		}
	case len(find(func(p string) bool { return !isPaperwork(p) })) == 0:
		p.Found, p.Format, p.Source, p.IsNew = "an empty folder", "r3pk", "mod", true
	default:
		p.Found, p.Format = "a folder of files", "r3pk"
	}
	p.Format = cmp.Or(format, p.Format)
	return p, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// listing returns what is in dir and not hidden. Folders end in a slash.
func listing(dir string) (paths []string) {
	// What cannot be listed, the first build reports.
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == ".":
		case len(paths) == maxLooked:
			return fs.SkipAll
		case entry.IsDir() && (entry.Name()[0] == '.' || path == "dist" || path == "releases"):
			return fs.SkipDir
		case entry.IsDir():
			paths = append(paths, path+"/")
		case entry.Name()[0] != '.':
			paths = append(paths, path)
		}
		return nil //nolint:nilerr // as above
	})
	return paths
}

// isPaperwork reports whether a lower-case path is no part of any mod.
func isPaperwork(path string) bool {
	stem, _, _ := strings.Cut(path, ".")
	return slices.Contains([]string{"readme", "license", "licence", "r3build", "desktop", "thumbs"}, stem)
}

func commonFolder(paths []string) string {
	folder := path.Dir(paths[0])
	for folder != "." && slices.ContainsFunc(paths, func(p string) bool { return !names.Within(p, folder) }) {
		folder = path.Dir(folder)
	}
	return folder
}

var notSlug = regexp.MustCompile(`[^a-z0-9_]+`)

func slug(name string) string {
	name = strings.Trim(notSlug.ReplaceAllString(strings.ToLower(name), "-"), "-")
	if names.CheckName(name) != nil || len(name) > 64 {
		return "my-mod"
	}
	return name
}
