package installed

import (
	"context"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
)

// RenamedCopies returns the paths of files that are a missing one of the mod under a longer
// name, as players give an archive to change the load order.
func (f *Folder) RenamedCopies(ctx context.Context, installed Stack) (paths []string, _ error) {
	own := installed.own()
	listings := make(map[string][]os.DirEntry)
	for _, in := range installed {
		for _, entry := range in.Entries {
			if entry.File != nil || f.root == "" {
				continue
			}
			dir := path.Dir(entry.Path)
			if _, isListed := listings[dir]; !isListed {
				listings[dir], _ = os.ReadDir(filepath.Join(f.root, filepath.FromSlash(f.speller.Below(f.root, dir)))) // it may have gone too
			}
			for _, other := range listings[dir] {
				candidate := path.Join(dir, other.Name())
				if !isLongerName(candidate, entry.Path) || own[names.Fold(candidate)] != nil {
					continue
				}
				isCopy, err := f.hasVersionOf(ctx, in, entry.Path, candidate)
				if err != nil {
					return nil, err
				}
				if isCopy {
					paths = append(paths, candidate)
				}
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// isLongerName reports whether a file has another's extension, and its name within its own.
func isLongerName(file, other string) bool {
	file, other = names.Fold(path.Base(file)), names.Fold(path.Base(other))
	extension := path.Ext(other)
	return path.Ext(file) == extension && strings.Contains(file, strings.TrimSuffix(other, extension))
}

// hasVersionOf reports whether the file at candidate is what some version has at released.
func (f *Folder) hasVersionOf(ctx context.Context, in *Installation, released, candidate string) (bool, error) {
	for _, fit := range in.versions {
		entry, file := fit.byKey[names.Fold(released)], f.find(candidate)
		if entry == nil || file == nil || file.Size != entry.Size {
			continue
		}
		if _, err := f.Read(ctx, []string{candidate}); err != nil {
			return false, err
		}
		if isSame, err := f.describes(ctx, entry.Member, file); isSame || err != nil {
			return isSame, err
		}
	}
	return false, nil
}
