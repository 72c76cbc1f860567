package game

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/text/textfile"
)

// A Project is the listing of a folder that may hold a mod. Its paths are relative
// to that folder and have slashes, and the folder itself is ".".
type Project struct {
	// Dir is the folder's absolute path.
	Dir string
	// IsCutShort is set if the folder held too much to be listed whole.
	IsCutShort bool
	// IsPackedFrom, if set, reports whether most of an archive on disk is files of these
	// paths. The caller supplies it, since this package reads no archives.
	IsPackedFrom func(archive string, paths []string) bool

	files   []string // the shallowest first
	folders []string
	byFold  map[string]string // from the folded form of each path to its spelling
	// submodules are the folders that are checkouts of other projects.
	submodules []string
	// newerVersion maps the folder of an earlier version of the mod to that of the newest.
	newerVersion map[string]string
	// gitIgnored is the .gitignore at the top.
	gitIgnored pattern.List
	isLenient  bool
}

// maxListed bounds the time that a huge folder takes.
const maxListed = 200_000

// ListProject lists dir, which need not exist. It goes level by level, so that a
// listing that is cut short has the top, where metadata is.
func ListProject(dir string) *Project {
	p := &Project{Dir: dir, byFold: map[string]string{".": "."}}
	for queue := []string{"."}; len(queue) > 0; queue = queue[1:] {
		if len(p.byFold) > maxListed {
			p.IsCutShort = true
			break
		}
		queue = append(queue, p.listFolder(queue[0])...)
	}
	p.newerVersion = p.findEarlierVersions()
	// Without a list that can be read, nothing counts as ignored.
	gitignore, _ := textfile.Read(p.disk(".gitignore"))
	p.gitIgnored, _ = pattern.Compile(strings.Split(strings.ReplaceAll(gitignore, "\r", ""), "\n"))
	return p
}

// listFolder records what a folder holds, and returns the subfolders to list too.
func (p *Project) listFolder(folder string) (subfolders []string) {
	for _, entry := range list(p.disk(folder)) {
		name := entry.Name()
		child := path.Join(folder, name)
		p.byFold[names.Fold(child)] = child
		if name == ".git" && folder != "." {
			p.submodules = append(p.submodules, folder)
		}
		isLink := entry.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0
		if !entry.IsDir() && (!isLink || !isFolder(p.disk(child))) {
			p.files = append(p.files, child)
			continue
		}
		p.folders = append(p.folders, child)
		if name[0] != '.' && name != "node_modules" && (!isLink || !p.loops(child)) {
			subfolders = append(subfolders, child)
		}
	}
	return subfolders
}

// loops reports whether a linked folder is one of those above it.
func (p *Project) loops(link string) bool {
	for above := filepath.Dir(p.disk(link)); above != filepath.Dir(above); above = filepath.Dir(above) {
		if SameFolder(above, p.disk(link)) {
			return true
		}
	}
	return false
}

func (p *Project) disk(file string) string { return filepath.Join(p.Dir, filepath.FromSlash(file)) }

// find joins a path and returns its spelling on disk, or "" if it does not exist.
func (p *Project) find(elements ...string) string {
	return p.byFold[names.Fold(path.Join(elements...))]
}

// spell is like find, but returns a path that does not exist as it was given.
func (p *Project) spell(elements ...string) string {
	if found := p.find(elements...); found != "" {
		return found
	}
	return path.Join(elements...)
}

// filesBelow returns the files in a folder and its subfolders. Given extensions in
// lower case, it returns only the files that have one.
func (p *Project) filesBelow(folder string, extensions ...string) []string {
	var files []string
	for _, file := range p.files {
		if within(file, folder) && (len(extensions) == 0 || hasExtension(file, extensions...)) {
			files = append(files, file)
		}
	}
	return files
}

// sources is like filesBelow, without the files that are set aside.
func (p *Project) sources(folder string, extensions ...string) []string {
	return slices.DeleteFunc(p.filesBelow(folder, extensions...), p.isSetAside)
}

// named returns the files of a name that are not set aside, the shallowest first.
func (p *Project) named(name string) []string {
	var files []string
	for _, file := range p.files {
		if strings.EqualFold(path.Base(file), name) && !p.isSetAside(file) {
			files = append(files, file)
		}
	}
	return files
}

// children returns the folders and files directly in a folder, sorted.
func (p *Project) children(folder string) []string {
	var children []string
	for _, entry := range list(p.disk(folder)) {
		children = append(children, path.Join(folder, entry.Name()))
	}
	return children
}

func (p *Project) isFolder(entry string) bool { return isFolder(p.disk(entry)) }

// IsEmpty reports whether the folder holds nothing that could be part of a mod.
func (p *Project) IsEmpty() bool {
	return !slices.ContainsFunc(p.children("."), func(entry string) bool {
		return entry[0] != '.' && !isPaperwork(entry) && entry != "dist" && entry != "releases"
	})
}

func (p *Project) describe() string {
	if p.IsEmpty() {
		return "an empty folder"
	}
	return "a folder of files"
}

// ContentFolder returns the deepest folder that holds every file but paperwork,
// hidden files and what is set aside.
func (p *Project) ContentFolder() string {
	files := slices.DeleteFunc(p.sources("."), func(file string) bool {
		return isHidden(file) || depth(file) == 0 && isPaperwork(file)
	})
	return commonFolder(files)
}

// Name returns the name of the project's folder, made fit to name a mod's files.
func (p *Project) Name() string {
	name := filepath.Base(p.Dir)
	// GitHub adds the branch to the name of a folder that is downloaded as a zip.
	name = strings.TrimSuffix(strings.TrimSuffix(name, "-main"), "-master")
	return fileName(name, "my-mod")
}

var notSlug = regexp.MustCompile(`[^a-z0-9_]+`)

// Slug returns the name of the project's folder in small letters, digits and dashes.
func (p *Project) Slug() string {
	name := strings.Trim(notSlug.ReplaceAllString(strings.ToLower(filepath.Base(p.Dir)), "-"), "-")
	if names.CheckName(name) != nil || len(name) > 64 {
		return "my-mod"
	}
	return name
}

// HoldsR3build reports whether r3build's own program is in the project's folder.
func (p *Project) HoldsR3build() bool {
	return slices.ContainsFunc([]string{"r3build", "r3build.exe"}, func(name string) bool {
		_, err := os.Lstat(p.disk(name))
		return err == nil
	})
}

var notInNames = regexp.MustCompile(`[<>:"/\\|?*{}\x00-\x1f]+`)

// fileName keeps a name as it is, but for what a file's name cannot hold or the
// configuration would read as a placeholder. If nothing is left, it returns fallback.
func fileName(name, fallback string) string {
	name = strings.Trim(notInNames.ReplaceAllString(name, "_"), " .")
	if names.CheckName(name) != nil {
		return fallback
	}
	return name
}

// isPaperwork reports whether a file at the top of a project is no part of any mod.
func isPaperwork(name string) bool {
	first, _, _ := strings.Cut(strings.ToLower(name), ".")
	return slices.Contains([]string{"readme", "license", "licence", "changelog", "r3build", "desktop", "thumbs"}, first)
}
