// Package folders lists the folders that a user chooses among, since a browser never
// tells a page where a folder is. It shows no file's name or content.
package folders

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/manifest"
)

// mostShown keeps a folder with a great many others from stalling the page.
const mostShown = 2000

// A Folder is one that can be chosen.
type Folder struct {
	Name string `json:"name"`
	Path string `json:"path"`
	// IsProject is set if it holds a mod that is set up.
	IsProject bool `json:"isProject"`
}

// A Listing is what one folder holds.
type Listing struct {
	Path string `json:"path"`
	// Parent is empty at the top of a drive.
	Parent  string   `json:"parent"`
	Folders []Folder `json:"folders"`
	// More counts the folders that are not listed.
	More int `json:"more"`
	// Places are the usual ones to start from.
	Places []Folder `json:"places"`
}

// Find returns the folder at a path that a user has typed or pasted. For a file, that is
// the folder which holds it.
func Find(typed string) (string, error) {
	path := typed
	if !filestat.Exists(path) {
		path = unwrap(typed)
	}
	if !filepath.IsAbs(path) {
		return "", fmt.Errorf("%s is not the whole path of a folder; copy one from the address bar of a folder's window", typed)
	}
	info, err := os.Stat(path)
	if filestat.Absent(err) {
		return "", fmt.Errorf("there is no folder %s; check the path", path)
	}
	if err != nil {
		return "", err
	}
	if !info.IsDir() {
		return filepath.Dir(path), nil
	}
	return filepath.Clean(path), nil
}

// unwrap reads a path as r3build.local.toml would, which allows for the quotes and the
// other wrapping that copying adds.
func unwrap(typed string) string {
	// With no folder for the project, what is not a whole path stays relative.
	config := manifest.Config{Vars: map[string]string{"PASTED": typed}}
	path, err := config.Expand("${PASTED}")
	if err != nil {
		return typed
	}
	return path
}

// List returns the folders in one, or with "" in the user's own.
func List(typed string) (*Listing, error) {
	places := usualPlaces()
	if strings.TrimSpace(typed) == "" {
		typed = places[0].Path
	}
	dir, err := Find(typed)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	listing := &Listing{Path: dir, Folders: []Folder{}, Places: places}
	if parent := filepath.Dir(dir); parent != dir {
		listing.Parent = parent
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		isHidden := strings.HasPrefix(e.Name(), ".") || strings.HasPrefix(e.Name(), "$")
		return isHidden || e.Type().IsRegular() || !e.IsDir() && !isFolder(filepath.Join(dir, e.Name()))
	})
	sorting.Stable(entries, func(a, b os.DirEntry) int { return strings.Compare(names.Fold(a.Name()), names.Fold(b.Name())) })
	listing.More = max(0, len(entries)-mostShown)
	for _, entry := range entries[:len(entries)-listing.More] {
		path := filepath.Join(dir, entry.Name())
		listing.Folders = append(listing.Folders, Folder{Name: entry.Name(), Path: path, IsProject: IsProject(path)})
	}
	return listing, nil
}

// IsProject reports whether a folder holds a mod that is set up.
func IsProject(folder string) bool { return filestat.Exists(filepath.Join(folder, manifest.FileName)) }

// IsUsualPlace reports whether a folder is one such as Downloads, or the top of a drive.
func IsUsualPlace(folder string) bool {
	return slices.ContainsFunc(usualPlaces(), func(place Folder) bool { return names.Fold(place.Path) == names.Fold(folder) })
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func usualPlaces() (places []Folder) {
	if home, err := os.UserHomeDir(); err == nil && isFolder(home) {
		places = append(places, Folder{Name: "Home", Path: home})
		for _, name := range []string{"Desktop", "Documents", "Downloads"} {
			if path := filepath.Join(home, name); isFolder(path) {
				places = append(places, Folder{Name: name, Path: path})
			}
		}
	}
	return append(places, drives()...)
}
