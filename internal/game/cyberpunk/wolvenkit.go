package cyberpunk

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/game/resourcetype"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/textfile"
)

// A wolvenKit is a project of WolvenKit, the editor for the game's resources.
type wolvenKit struct {
	folder string
	file   string // its .cpmodproj, if it has one
	err    error  // why that cannot be read
	// nameOnDisk is what its files say that its archive is called, if they do.
	nameOnDisk string

	Name, ModName, Version string
}

func (kit *wolvenKit) read(disk string) error {
	text, err := textfile.Read(disk)
	if err != nil {
		return err
	}
	err = textfile.NewXMLDecoder(text).Decode(kit)
	kit.Name = strings.TrimSpace(kit.Name)
	kit.ModName = strings.TrimSpace(kit.ModName)
	kit.Version = strings.TrimSpace(kit.Version)
	return err
}

func wolvenKitVersion(file string) (string, error) {
	var kit wolvenKit
	err := kit.read(file)
	return kit.Version, err
}

// findWolvenKits returns the projects at any depth, the shallowest first.
func findWolvenKits(p *game.Listing) []wolvenKit {
	var kits []wolvenKit
	isKnown := func(folder string) bool {
		return slices.ContainsFunc(kits, func(kit wolvenKit) bool {
			return kit.folder == folder || relpath.Within(folder, p.Spell(kit.folder, "source"))
		})
	}
	for _, file := range p.Sources(".", ".cpmodproj") {
		if !isKnown(path.Dir(file)) {
			kit := wolvenKit{folder: path.Dir(file), file: file, nameOnDisk: relpath.Stem(file)}
			kit.err = kit.read(p.Disk(file))
			kits = append(kits, kit)
		}
	}
	for _, source := range p.Folders {
		if folder := path.Dir(source); isWolvenKitSource(p, source) && !isKnown(folder) {
			kits = append(kits, wolvenKit{folder: folder, nameOnDisk: earlierArchiveName(p, folder)})
		}
	}
	sorting.Stable(kits, func(a, b wolvenKit) int { return cmp.Compare(relpath.Level(a.folder), relpath.Level(b.folder)) })
	return kits
}

func isWolvenKitSource(p *game.Listing, source string) bool {
	if !relpath.IsNamed(source, "source") || p.IsSetAside(source) {
		return false
	}
	if p.Find(source, "archive") != "" {
		return p.Find(source, "archive/pc/mod") == "" // that would be the game's layout
	}
	resources := p.Find(source, "resources")
	return resources != "" && (p.Find(resources, "r6") != "" || len(p.FilesBelow(resources, ".xl")) > 0)
}

// earlierArchiveName finds the name under which a project without a .cpmodproj was
// packed: that of the archive in packed, or of its NAME.archive.xl.
func earlierArchiveName(p *game.Listing, folder string) string {
	if packed := p.FilesBelow(p.Spell(folder, "packed"), ".archive"); len(packed) == 1 {
		return relpath.Stem(packed[0])
	}
	companions := slices.DeleteFunc(p.FilesBelow(p.Spell(folder, "source"), ".xl"), func(file string) bool {
		return !relpath.HasExtension(relpath.Stem(file), ".archive")
	})
	if len(companions) == 1 {
		return relpath.Stem(relpath.Stem(companions[0]))
	}
	return ""
}

// archiveName is exact wherever it can be, because it sets the load order.
func (s *survey) archiveName(kit wolvenKit) string {
	if name := cmp.Or(kit.ModName, kit.Name, kit.nameOnDisk); name != "" {
		return game.FileName(name, s.mod.ID)
	}
	guess := s.archiveGuess()
	if !isGenericName(kit.folder) {
		guess = game.FileName(path.Base(kit.folder), guess)
	}
	return s.nameOfPacked(s.archiveFolderOf(kit), guess)
}

// sourceOf returns the folder that has a project's archive, resources and raw folders.
// Some repositories keep them beside the .cpmodproj.
func (s *survey) sourceOf(kit wolvenKit) string {
	if s.Find(kit.folder, "source") == "" && holdsResources(s.Listing, s.Find(kit.folder, "archive")) {
		return kit.folder
	}
	return s.Spell(kit.folder, "source")
}

// archiveFolderOf returns the folder that a project's archive is packed from. A project
// with no such folder, as early versions made, has it where base or ep1 is.
func (s *survey) archiveFolderOf(kit wolvenKit) string {
	usual := s.Spell(s.sourceOf(kit), "archive")
	if s.Find(kit.folder, "source") != "" || s.Find(usual) != "" {
		return usual
	}
	for _, folder := range s.Folders {
		above := path.Dir(folder)
		isOwn := above != kit.folder && relpath.Within(above, kit.folder) && relpath.Level(above) <= relpath.Level(kit.folder)+2 && !relpath.IsNamed(above, "raw")
		if isOwn && relpath.IsNamed(folder, "base", "ep1") && !s.IsSetAside(folder) && !s.isClaimed(folder) && holdsResources(s.Listing, folder) {
			return above
		}
	}
	return usual
}

// addWolvenKits lays projects out as WolvenKit's Pack does by default.
func (s *survey) addWolvenKits(kits []wolvenKit) {
	for _, kit := range kits {
		name := s.archiveName(kit)
		if kit.err != nil {
			s.mod.Report(diag.Warningf("metadata-unreadable", "%s cannot be read (%v), so the archive is called %s.archive", kit.file, kit.err, name).In(kit.file).
				WithFix("change that name if it is wrong"))
			if s.mod.VersionFrom == kit.file {
				s.mod.VersionFrom = ""
			}
		}
		source := s.sourceOf(kit)
		if slices.ContainsFunc(s.mod.Archives, func(other *game.Archive) bool { return strings.EqualFold(other.Output, name+".archive") }) {
			s.leaveOut(kit.folder, "another project makes "+name+".archive")
			s.mod.Report(diag.Warningf("same-path", "two WolvenKit projects make %s.archive, so the one in %s is left out", name, kit.folder).In(kit.folder))
			continue
		}
		s.addArchive(s.archiveFolderOf(kit), name)
		if kit.err == nil && cmp.Or(kit.ModName, kit.Name) != "" {
			s.mod.Archives[len(s.mod.Archives)-1].NamedBy = kit.file
		}
		s.addResources(s.Spell(source, "resources"), name)
		s.warnOfRawOnly(s.Find(source, "raw"))
		s.leaveOut(s.Find(source, "raw"), "WolvenKit packs only what is imported into source/archive")
		s.leaveOut(s.Find(kit.folder, "packed"), game.EarlierOutput)
		s.leaveOut(s.Find(kit.folder, kit.Name+".zip"), game.EarlierOutput)
		for _, file := range []string{"fileTreeState.json", "layout.xml", "install_log.xml", "custom_refs.txt"} {
			s.leaveOut(s.Find(kit.folder, file), game.OwnSettings)
		}
		if len(kits) == 1 {
			s.saw("a WolvenKit project")
		} else {
			s.saw(fmt.Sprintf("%d WolvenKit projects", len(kits)))
		}
	}
}

// warnOfRawOnly tells of a project whose latest archive is empty, though there is something to import.
func (s *survey) warnOfRawOnly(raw string) {
	archive := s.mod.Archives[len(s.mod.Archives)-1]
	isInDepot := func(file string) bool { return path.Dir(file) != raw && !relpath.IsHidden(file) }
	if raw != "" && archive.IsEmpty && slices.ContainsFunc(s.FilesBelow(raw), isInDepot) {
		s.mod.Report(diag.Warningf("archive-without-source", "the download has no archive, because %s has files and %s has none", raw, archive.Source).In(raw).
			WithFix("if the mod needs them, import them in WolvenKit"))
	}
}

func (s *survey) addArchive(folder, name string) {
	archive := &game.Archive{
		Target: "archive", Source: folder, Output: name + ".archive", Exclude: s.skipOtherTypes(folder),
		IsEmpty: !slices.ContainsFunc(s.FilesBelow(folder), resourcetype.Known),
	}
	if count := len(s.mod.Archives); count > 0 {
		archive.Target = fmt.Sprint("archive-", count+1)
	}
	s.mod.Archives = append(s.mod.Archives, archive)
	s.add(game.Part{What: "the archive", Archive: archive, To: archiveFolder})
	if len(s.FilesBelow(folder, ".xl")) > 0 {
		s.add(game.Part{What: "ArchiveXL files, beside the archive", From: folder, Glob: "**/*.xl", To: archiveFolder, Flatten: true})
	}
	s.claim(folder)
}

// skipOtherTypes returns patterns for the files in an archive's folder that are no
// resources, which WolvenKit skips too.
func (s *survey) skipOtherTypes(folder string) []string {
	patterns := []string{".*", "*.xl"}
	for _, file := range s.FilesBelow(folder) {
		if resourcetype.Known(file) || relpath.IsHidden(file) {
			continue
		}
		s.mod.LeaveOut(file, "an archive has no use for this type of file")
		if extension := strings.ToLower(path.Ext(file)); extension == "" {
			patterns = append(patterns, s.Anchored(file, folder))
		} else {
			patterns = append(patterns, "*"+relpath.Escape(extension))
		}
	}
	return relpath.Unique(patterns)
}

// notLoose are the files in resources that Pack does not copy to the mod's top.
var notLoose = []string{"*.xl", "*.tweak", "*.script", "*.ws", "info.json", "/.*"}

func (s *survey) addResources(folder, name string) {
	s.add(game.Part{What: "ArchiveXL files, beside the archive", From: folder, Glob: "**/*.xl", To: archiveFolder, Flatten: true, Optional: true})
	loose := game.Part{What: "the other resources, laid out as in the game", From: folder, To: "/", Exclude: slices.Clone(notLoose), Optional: true}
	// WolvenKit moves these when it opens a project of an older version.
	if slices.ContainsFunc(s.Children(folder), func(file string) bool { return relpath.HasExtension(file, ".yaml") }) {
		s.add(game.Part{What: "TweakXL files", From: folder, Glob: "*.yaml", To: tweakFolder + name + "/"})
		loose.Exclude = append(loose.Exclude, "/*.yaml")
	}
	s.add(loose)
	s.claim(folder)
	for _, file := range s.FilesBelow(folder) {
		if relpath.HasExtension(file, ".tweak", ".script", ".ws") || relpath.IsNamed(file, "info.json") {
			s.mod.LeaveOut(file, "WolvenKit's Pack leaves out .tweak, .script, .ws and info.json too")
		}
	}
}

func notPackedByWolvenKit(file string) string {
	file = "/" + strings.ToLower(file)
	switch {
	case strings.Contains(file, "/source/raw/"):
		return "the game cannot use what is in source/raw, so import it in WolvenKit, which puts the result in source/archive"
	case strings.Contains(file, "/packed/"):
		return "packed is WolvenKit's output, so change the file in source"
	}
	return ""
}
