package game

import (
	"path"
	"regexp"
	"slices"

	"github.com/r3build/r3build/internal/game/resourcetype"
	"github.com/r3build/r3build/internal/text/textfile"
)

// foldersOf returns the folders that some files are directly in, each once.
func foldersOf(files []string) []string {
	var folders []string
	for _, file := range files {
		folders = append(folders, path.Dir(file))
	}
	return withoutRepeats(folders)
}

// addLooseArchives takes the archives that were packed elsewhere, and .xl files.
func (s *cyberpunkSurvey) addLooseArchives() {
	s.addBesideArchives(".archive", "packed archives")
	s.addBesideArchives(".xl", "ArchiveXL files")
}

func (s *cyberpunkSurvey) addBesideArchives(extension, what string) {
	files := s.unclaimed(s.sources(".", extension))
	for _, folder := range foldersOf(files) {
		part := Part{What: what, From: folder, Glob: "*" + extension, To: archiveFolder, mayBeCopy: true}
		for _, file := range s.children(folder) {
			if hasExtension(file, extension) && !slices.Contains(files, file) {
				part.Exclude = append(part.Exclude, s.anchored(file, folder))
			}
		}
		s.add(part)
	}
	if len(files) > 0 && len(s.mod.Archives) == 0 {
		s.saw(what)
	}
	s.claim(files...)
}

// isResource reports whether a file's type is one that only the game's archives have.
func isResource(file string) bool {
	return resourcetype.Known(file) && !hasExtension(file, ".json", ".csv", ".bin", ".dat", ".env", ".app", ".fnt", ".game")
}

func (p *Project) holdsResources(folder string) bool {
	return folder != "" && slices.ContainsFunc(p.filesBelow(folder), isResource)
}

// addResourceFolder packs a folder called archive that is in no WolvenKit project.
// Resources in any other folder may be the game's own, kept for reference.
func (s *cyberpunkSurvey) addResourceFolder() {
	for _, folder := range s.folders {
		isFree := isNamed(folder, "archive") && !s.isClaimed(folder) && !s.isSetAside(folder) && len(s.othersIn(folder)) == 0
		if isFree && len(s.mod.Archives) == 0 && s.holdsResources(folder) {
			s.saw("a folder of the game's resources")
			s.addArchive(folder, s.mod.ID)
		}
	}
	for _, file := range s.sources(".") {
		if isResource(file) && !s.isClaimed(file) {
			s.reasons[file] = "resources are packed only from a WolvenKit project's source/archive"
		}
	}
}

var inputBindings = regexp.MustCompile(`<bindings[\s>]`)

// addInputs takes the key bindings in a folder called input, which Input Loader reads.
func (s *cyberpunkSurvey) addInputs() {
	files := slices.DeleteFunc(s.unclaimed(s.sources(".", ".xml")), func(file string) bool {
		return !isNamed(path.Dir(file), "input", "inputs", "input_loader", "inputloader") || !s.holdsText(file, inputBindings)
	})
	for _, file := range files {
		s.saw("key bindings")
		s.add(Part{What: "key bindings, for Input Loader", From: file, To: inputFolder})
	}
	s.claim(files...)
}

func (p *Project) holdsText(file string, text *regexp.Regexp) bool {
	content, _ := textfile.Read(p.disk(file)) // a file that cannot be read is evidence of nothing
	return text.MatchString(content)
}
