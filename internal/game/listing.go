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
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

// A Listing is the content of a folder that may hold a mod. Its paths are relative
// to that folder and have slashes, and the folder itself is ".".
type Listing struct {
	// Dir is the folder's absolute path.
	Dir string
	// IsCutShort is set if the folder held too much to be listed whole.
	IsCutShort bool
	// Archives, if set, lets what archives hold count as evidence.
	Archives ArchiveReader
	// IsOneMod is set if the user has said that the folder holds no separate mods.
	IsOneMod bool

	// Files and Folders have the shallowest first.
	Files, Folders []string
	// Links are those of the folders that are links to others.
	Links  []string
	byFold map[string]string // from the folded form of each path to its spelling
	// submodules are the folders that are checkouts of other projects.
	submodules []string
	// newerVersion maps the folder of an earlier version of the mod to that of the newest.
	newerVersion map[string]string
	// GitIgnored is the .gitignore at the top.
	GitIgnored pattern.List
	// IsLenient is set in the view that [Listing.Leniently] returns.
	IsLenient bool
	// removed holds the paths that this view lacks, with all that is below them.
	removed map[string]bool
	// texts and lowerTexts keep the files that were read, by their paths on disk.
	texts, lowerTexts map[string]string
}

// maxListed bounds the time that a huge folder takes.
const maxListed = 200_000

// List lists dir, which need not exist. It goes level by level, so that a
// listing that is cut short has the top, where metadata is.
func List(dir string) *Listing {
	p := &Listing{Dir: dir, byFold: map[string]string{".": "."}, texts: make(map[string]string), lowerTexts: make(map[string]string)}
	for queue := []string{"."}; len(queue) > 0; queue = queue[1:] {
		if len(p.byFold) > maxListed {
			p.IsCutShort = true
			break
		}
		queue = append(queue, p.listFolder(queue[0])...)
	}
	p.newerVersion = p.findEarlierVersions()
	// Without a list that can be read, nothing counts as ignored.
	gitignore, _ := textfile.Read(p.Disk(".gitignore"))
	p.GitIgnored, _ = pattern.Compile(strings.Split(strings.ReplaceAll(gitignore, "\r", ""), "\n"))
	return p
}

// listFolder records what a folder holds, and returns the subfolders to list too.
func (p *Listing) listFolder(folder string) (subfolders []string) {
	for _, entry := range ReadDir(p.Disk(folder)) {
		name := entry.Name()
		child := path.Join(folder, name)
		p.byFold[names.Fold(child)] = child
		if name == ".git" && folder != "." {
			p.submodules = append(p.submodules, folder)
		}
		isLink := entry.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0
		if !entry.IsDir() && (!isLink || !IsDir(p.Disk(child))) {
			p.Files = append(p.Files, child)
			continue
		}
		p.Folders = append(p.Folders, child)
		if name[0] == '.' || name == "node_modules" || isLink && p.loops(child) {
			continue
		}
		subfolders = append(subfolders, child)
		if isLink {
			p.Links = append(p.Links, child)
		}
	}
	return subfolders
}

// loops reports whether a linked folder is one of those above it.
func (p *Listing) loops(link string) bool {
	for above := filepath.Dir(p.Disk(link)); above != filepath.Dir(above); above = filepath.Dir(above) {
		if SameFolder(above, p.Disk(link)) {
			return true
		}
	}
	return false
}

// Disk returns a path as the system spells it.
func (p *Listing) Disk(file string) string { return filepath.Join(p.Dir, filepath.FromSlash(file)) }

// Find joins a path and returns its spelling on disk, or "" if it does not exist.
func (p *Listing) Find(elements ...string) string {
	return p.byFold[names.Fold(path.Join(elements...))]
}

// Spell is like Find, but returns a path that does not exist as it was given.
func (p *Listing) Spell(elements ...string) string {
	if found := p.Find(elements...); found != "" {
		return found
	}
	return path.Join(elements...)
}

// FilesBelow returns the files in a folder and its subfolders. Given extensions in
// lower case, it returns only the files that have one.
func (p *Listing) FilesBelow(folder string, extensions ...string) []string {
	var files []string
	for _, file := range p.Files {
		if relpath.Within(file, folder) && (len(extensions) == 0 || relpath.HasExtension(file, extensions...)) {
			files = append(files, file)
		}
	}
	return files
}

// Sources is like FilesBelow, without the files that are set aside.
func (p *Listing) Sources(folder string, extensions ...string) []string {
	return slices.DeleteFunc(p.FilesBelow(folder, extensions...), p.IsSetAside)
}

// Named returns the files of a name that are not set aside, the shallowest first.
func (p *Listing) Named(name string) []string {
	var files []string
	for _, file := range p.Files {
		if strings.EqualFold(path.Base(file), name) && !p.IsSetAside(file) {
			files = append(files, file)
		}
	}
	return files
}

// Children returns the folders and files directly in a folder, sorted.
func (p *Listing) Children(folder string) []string {
	var children []string
	for _, entry := range ReadDir(p.Disk(folder)) {
		if child := path.Join(folder, entry.Name()); !p.isRemoved(child) {
			children = append(children, child)
		}
	}
	return children
}

// IsFolder reports whether a path is a folder.
func (p *Listing) IsFolder(entry string) bool { return entry != "" && IsDir(p.Disk(entry)) }

// IsEmpty reports whether the folder holds nothing that could be part of a mod.
func (p *Listing) IsEmpty() bool {
	return !slices.ContainsFunc(p.Children("."), func(entry string) bool {
		return entry[0] != '.' && !isPaperwork(entry) && entry != "dist" && entry != "releases"
	})
}

// Describe says in words what a folder holds in which no mod was recognised.
func (p *Listing) Describe() string {
	if p.IsEmpty() {
		return "an empty folder"
	}
	return "a folder of files"
}

// ContentFolder returns the deepest folder that holds every file but paperwork,
// hidden files and what is set aside.
func (p *Listing) ContentFolder() string {
	files := slices.DeleteFunc(p.Sources("."), func(file string) bool {
		return relpath.IsHidden(file) || relpath.Depth(file) == 0 && isPaperwork(file)
	})
	return relpath.CommonFolder(files)
}

// Name returns the name of the project's folder, made fit to name a mod's files.
func (p *Listing) Name() string {
	name := filepath.Base(p.Dir)
	// GitHub adds the branch to the name of a folder that is downloaded as a zip.
	name = strings.TrimSuffix(strings.TrimSuffix(name, "-main"), "-master")
	return FileName(name, "my-mod")
}

var notSlug = regexp.MustCompile(`[^a-z0-9_]+`)

// Slug returns the name of the project's folder in small letters, digits and dashes.
func (p *Listing) Slug() string {
	name := strings.Trim(notSlug.ReplaceAllString(strings.ToLower(filepath.Base(p.Dir)), "-"), "-")
	if names.CheckName(name) != nil || len(name) > 64 {
		return "my-mod"
	}
	return name
}

// HoldsR3build reports whether r3build's own program is in the project's folder.
func (p *Listing) HoldsR3build() bool {
	return slices.ContainsFunc([]string{"r3build", "r3build.exe"}, func(name string) bool {
		_, err := os.Lstat(p.Disk(name))
		return err == nil
	})
}

var notInNames = regexp.MustCompile(`[<>:"/\\|?*{}\x00-\x1f]+`)

// FileName keeps a name as it is, but for what a file's name cannot hold or the
// configuration would read as a placeholder. If nothing is left, it returns fallback.
func FileName(name, fallback string) string {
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

// Anchored returns a pattern for one file or folder below folder.
func (p *Listing) Anchored(entry, folder string) string {
	if p.IsFolder(entry) {
		return "/" + relpath.Escape(relpath.Below(entry, folder)) + "/"
	}
	return "/" + relpath.Escape(relpath.Below(entry, folder))
}
