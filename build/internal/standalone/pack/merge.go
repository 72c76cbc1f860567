package pack

import (
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/names"
)

// merge returns the sorted files of all the sources, each of which wins over those
// before it. A clash within one source is refused.
func (p *packer) merge(layers [][]*content.File) (merged []*content.File, overridden []Override, _ error) {
	for _, files := range layers {
		later := make(map[string]*content.File)
		for _, f := range files {
			later[p.memberKey(f)] = f
		}
		merged = slices.DeleteFunc(merged, func(f *content.File) bool {
			winner := later[p.memberKey(f)]
			if winner != nil {
				overridden = append(overridden, Override{Path: winner.Path, From: f.Source(), By: winner.Source()})
			}
			return winner != nil
		})
		merged = append(merged, files...)
	}
	content.Sort(merged)
	// Folders that differ only in case are a mistake in one source folder, which the
	// user can mend, and are to be expected among other people's files.
	foldersMerge := len(layers) > 1 || len(p.archives) > 0
	return merged, overridden, content.CheckPaths(merged, names.Set{FoldersMerge: foldersMerge})
}

// memberKey is the same for files that would be one member of the archive.
func (p *packer) memberKey(f *content.File) string {
	if p.format.Key != nil {
		return p.format.Key(f.Path, p.options)
	}
	return names.Fold(f.Path)
}
