package game

import (
	"path"
	"path/filepath"
	"slices"
)

// FoldersOfMods returns the folders in which the game has no file of its own, given any
// folder that mods are deployed to.
func (g *Game) FoldersOfMods(deployFolder string) (folders []string) {
	install := g.FolderAbove(deployFolder)
	if g.Rewritten != "" && Has(deployFolder, g.Rewritten) {
		install = deployFolder // it is one mod's own
	}
	if install == "" {
		return nil
	}
	for _, folder := range slices.Concat(g.ModFolders, g.SharedByMods) {
		disk, _ := Find(install, path.Clean(folder))
		folders = append(folders, filepath.Clean(disk))
	}
	return folders
}
