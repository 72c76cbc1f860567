package cyberpunk

import (
	"io"
	"os"
	"path"
	"regexp"
	"slices"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/game/resourcetype"
)

// foldersOf returns the folders that some files are directly in, each once.
func foldersOf(files []string) []string {
	var folders []string
	for _, file := range files {
		folders = append(folders, path.Dir(file))
	}
	return relpath.Unique(folders)
}

// addLooseArchives takes the archives that were packed elsewhere, and .xl files.
func (s *survey) addLooseArchives() {
	s.addBesideArchives(".archive", "packed archives")
	s.addBesideArchives(".xl", "ArchiveXL files")
}

func (s *survey) addBesideArchives(extension, what string) {
	files := s.unclaimed(s.Sources(".", extension))
	for _, folder := range foldersOf(files) {
		part := game.Part{What: what, From: folder, Glob: "*" + extension, To: archiveFolder, MayBeCopy: true}
		for _, file := range s.Children(folder) {
			if relpath.HasExtension(file, extension) && !slices.Contains(files, file) {
				part.Exclude = append(part.Exclude, s.Anchored(file, folder))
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
	return resourcetype.Known(file) && !relpath.HasExtension(file, ".json", ".csv", ".bin", ".dat", ".env", ".app", ".fnt", ".game")
}

// isCooked notices a resource whose extension other files have too, such as a translation's .json.
func isCooked(p *game.Listing, file string) bool {
	if !resourcetype.Known(file) {
		return false
	}
	opened, err := os.Open(p.Disk(file))
	if err != nil {
		return false
	}
	defer opened.Close()
	var magic [4]byte
	_, err = io.ReadFull(opened, magic[:])
	return err == nil && string(magic[:]) == "CR2W"
}

func holdsResources(p *game.Listing, folder string) bool {
	return folder != "" && slices.ContainsFunc(p.FilesBelow(folder), func(file string) bool { return isResource(file) || isCooked(p, file) })
}

// addResourceFolder packs a folder called archive that is in no WolvenKit project.
// Resources in any other folder may be the game's own, kept for reference.
func (s *survey) addResourceFolder() {
	for _, folder := range s.Folders {
		isFree := relpath.IsNamed(folder, "archive") && !s.isClaimed(folder) && !s.IsSetAside(folder) && len(s.othersIn(folder)) == 0
		if isFree && len(s.mod.Archives) == 0 && holdsResources(s.Listing, folder) {
			s.saw("a folder of the game's resources")
			s.addArchive(folder, s.nameOfPacked(folder, s.archiveGuess()))
		}
	}
}

// archiveGuess names an archive after its mod or its choice, so that the two do not collide.
func (s *survey) archiveGuess() string {
	if s.isChoice {
		return s.Name()
	}
	return s.mod.ID
}

// nameOfPacked returns the name for the archive of a folder of resources. A packed copy of
// that folder has the name that players know, and is then left out.
func (s *survey) nameOfPacked(folder, guess string) string {
	for _, file := range s.FilesBelow(".", ".archive") {
		if (!s.IsSetAside(file) || s.isInEarlierOutput(file)) && s.IsPackedFrom(file, folder) {
			s.leaveOut(file, game.EarlierOutput)
			return game.FileName(relpath.Stem(file), guess)
		}
	}
	return s.spelledArchive(guess)
}

var inputBindings = regexp.MustCompile(`<bindings[\s>]`)

// addInputs takes the key bindings in a folder called input, which Input Loader reads.
func (s *survey) addInputs() {
	files := slices.DeleteFunc(s.unclaimed(s.Sources(".", ".xml")), func(file string) bool {
		return !relpath.IsNamed(path.Dir(file), "input", "inputs", "input_loader", "inputloader") || !s.HoldsText(file, inputBindings)
	})
	for _, file := range files {
		s.saw("key bindings")
		s.add(game.Part{What: "key bindings, for Input Loader", From: file, To: inputFolder})
	}
	s.claim(files...)
}
