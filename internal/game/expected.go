package game

import (
	"path"

	"github.com/r3build/r3build/internal/game/relpath"
)

// An ExpectedFile is a file of a project that init would put in the mod.
type ExpectedFile struct {
	// From is its path in the project.
	From string
	// To is its path in the download, or empty if it goes into an archive.
	To string
}

// ExpectedFiles lists the files of a mod that the game recognised in a project. It leaves
// out subfolders that have a file called configName, since they are projects of their own.
func (g *Game) ExpectedFiles(p *Listing, mod *Mod, configName string) []ExpectedFile {
	var files []ExpectedFile
	expect := func(from, to string) {
		for folder := path.Dir(from); folder != "."; folder = path.Dir(folder) {
			if p.Find(folder, configName) != "" {
				return
			}
		}
		files = append(files, ExpectedFile{From: from, To: to})
	}
	expectArchive := func(source string, patterns []string, extensions ...string) {
		exclude := relpath.Compile(patterns...)
		for _, file := range p.FilesBelow(source, extensions...) {
			if !exclude.Selects(relpath.Below(file, source)) {
				expect(file, "")
			}
		}
	}
	if mod.Package != nil && len(g.Assets) > 0 {
		expectArchive(mod.Package.Source, mod.Package.Exclude, g.Assets...)
	}
	for _, part := range mod.Parts {
		if part.Archive != nil {
			expectArchive(part.Archive.Source, part.Archive.Exclude)
			continue
		}
		for _, d := range mod.Deliveries(p, part) {
			expect(d.From, d.To)
		}
	}
	return files
}
