package scan

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/pattern"
)

// Narrow has a new filter take only what glob matches, unless that is empty, and leave
// out what exclude matches. Both see paths from the root, and come before the
// patterns that the filter has already.
func (f *Filter) Narrow(glob string, exclude []string) (err error) {
	if f.ownExclude, err = pattern.Compile(exclude); err != nil || glob == "" {
		return err
	}
	if f.glob, err = pattern.Compile([]string{"/" + glob}); err != nil {
		return err
	}
	f.named = slices.Concat(f.named, f.glob.Naming(f.litter))
	var folders []string
	for at, c := range glob {
		if c == '/' {
			folders = append(folders, "/"+glob[:at+1])
		}
	}
	f.globFolders, err = pattern.Compile(folders)
	return err
}

// reaches reports whether the glob matches a file, or can match something in a folder.
// Folders that it cannot reach are never listed.
func (f *Filter) reaches(folder, name string, isFolder bool) bool {
	switch {
	case len(f.glob) == 0:
		return true
	case isFolder:
		return f.globFolders.Match(folder, name, true) != nil || f.glob.Selects(folder+name+"/")
	}
	return f.glob.Selects(folder + name)
}

// Explain tells whether the view would take a file at an absolute path. If the file is
// below the root and is not taken, it also says why. It reads nothing that a scan
// changes, so any goroutine may call it.
func (v View) Explain(disk string) (taken bool, reason string) {
	root, path := names.Fold(v.Root), names.Fold(disk)
	if !names.Within(path, root) || path == root {
		return path == root, ""
	}
	rest, _ := filepath.Rel(root, path) // it is below the root
	rest = filepath.ToSlash(rest)
	included := false
	for start := 0; ; {
		name, _, isFolder := strings.Cut(rest[start:], "/")
		judged := v.filter.judge(rest[:start], name, isFolder, included)
		if !judged.takes(isFolder) {
			return false, judged.reason()
		}
		if !isFolder {
			return true, ""
		}
		included = judged.included
		start += len(name) + 1
	}
}

// IsLitter reports whether a file or folder of this name is left out by default.
func IsLitter(name string, isFolder bool) bool {
	return litter.Match("", names.Fold(name), isFolder) != nil
}
