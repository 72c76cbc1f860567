package game

import (
	"path"

	"github.com/r3build/r3build/internal/game/relpath"
)

// ConfigName is the name of a project's configuration.
const ConfigName = "r3build.toml"

// An ExpectedFile is a file of a project that init would put in the mod.
type ExpectedFile struct {
	// From is its path in the project.
	From string
	// To is its path in the download, or empty if it goes into an archive.
	To string
}

// IsInOwnProject reports whether a file is in a subfolder that has a configuration of its own.
func (p *Listing) IsInOwnProject(file string) bool {
	for folder := path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if p.Find(folder, ConfigName) != "" {
			return true
		}
	}
	return false
}

// ExpectedFiles lists the files of a mod that the game recognised in a project, with those
// of its variants and add-ons.
func (g *Game) ExpectedFiles(p *Listing, mod *Mod) []ExpectedFile {
	var files []ExpectedFile
	expectArchive := func(source string, patterns []string, extensions ...string) {
		exclude := relpath.Compile(patterns...)
		for _, file := range p.FilesBelow(source, extensions...) {
			if !exclude.Selects(relpath.Below(file, source)) {
				files = append(files, ExpectedFile{From: file})
			}
		}
	}
	if mod.Package != nil && len(g.Assets) > 0 {
		expectArchive(mod.Package.Source, mod.Package.Exclude, g.Assets...)
	}
	for _, part := range mod.allParts() {
		if part.Archive != nil {
			expectArchive(part.Archive.Source, part.Archive.Exclude)
			continue
		}
		for _, d := range mod.Deliveries(p, part) {
			files = append(files, ExpectedFile(d))
		}
	}
	return files
}
