package update

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/update/installed"
	"github.com/r3build/r3build/internal/fs/names"
)

// adviseOnFolder is for a folder that has none of a mod's files. It names a folder
// nearby that has, or else returns the usual advice.
func (u *updater) adviseOnFolder(members []installed.Member, usual string) string {
	// So many folders or files are enough for a hint.
	const most = 100
	members = slices.DeleteFunc(slices.Clone(members), func(m installed.Member) bool { return installed.IsCommonplace(m.Path) })
	members = members[:min(most, len(members))]
	for _, dir := range u.foldersNearby(most) {
		isThere := func(m installed.Member) bool {
			info, err := os.Stat(filepath.Join(dir, filepath.FromSlash(m.Path)))
			return err == nil && info.Size() == m.Size
		}
		if slices.ContainsFunc(members, isThere) {
			return fmt.Sprintf("the mod seems to be in %s, so name that folder", dir)
		}
	}
	return usual
}

// foldersNearby returns those above the old folder that are in the game, and then the
// first few in it.
func (u *updater) foldersNearby(few int) (folders []string) {
	if !u.Replace {
		return nil
	}
	for dir := u.dest.named; u.dest.game != nil && len(dir) > len(u.dest.gameFolder); {
		dir = filepath.Dir(dir)
		folders = append(folders, dir)
	}
	entries, _ := os.ReadDir(u.dest.named) // a folder that cannot be listed gives no hint
	for _, entry := range entries {
		if entry.IsDir() && len(folders) < few {
			folders = append(folders, filepath.Join(u.dest.named, entry.Name()))
		}
	}
	return folders
}

// strangersAmong returns the files that a release lacks in the folders which the game
// loads as that mod. They are the player's, or are left from the old version.
func (u *updater) strangersAmong(latest []*content.File) (strangers []string) {
	if u.dest.game == nil {
		return nil
	}
	isReleased := make(map[string]bool)
	isModFolder := make(map[string]bool)
	for _, f := range latest {
		isReleased[names.Fold(f.Path)] = true
		for dir := f.Path; dir != "."; {
			dir = path.Dir(dir)
			if _, isKnown := isModFolder[dir]; !isKnown {
				isModFolder[dir] = u.dest.game.HoldsModFolders(filepath.Dir(filepath.Join(u.dest.named, dir)))
			}
		}
	}
	for dir, is := range isModFolder {
		if !is {
			continue
		}
		installed.At(u.Task, filepath.Join(u.dest.named, dir)).Every(func(file string) bool {
			if file = path.Join(dir, file); !isReleased[names.Fold(file)] {
				strangers = append(strangers, file)
			}
			return true
		})
	}
	slices.Sort(strangers)
	return slices.Compact(strangers)
}
