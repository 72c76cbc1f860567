package game

// An author who shipped the mod before has left scripts and zips that show how.

import (
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/version"
)

// An ArchiveReader looks inside archives on disk, which this package cannot. An archive
// that cannot be read has nothing in it.
type ArchiveReader interface {
	// Paths lists the files in a zip.
	Paths(zip string) []string
	// Resources lists the hashes by which one of the game's archives knows its files.
	Resources(archive string) []uint64
	// Hash returns that hash for a path.
	Hash(path string) uint64
}

var versionInName = regexp.MustCompile(`\d+(\.\d+)+`)

// maxZips bounds the time that a folder of old releases takes.
const maxZips = 8

// EarlierZip returns the newest zip in the project that is a download of the mod, and its
// files. The game's function tells a download by those.
func (p *Listing) EarlierZip(isDownload func(files []string) bool) (zip string, files []string) {
	if p.Archives == nil {
		return "", nil
	}
	zips := slices.DeleteFunc(p.FilesBelow(".", ".zip"), func(file string) bool {
		const deepest = 2
		kind := p.AsideKind(path.Dir(file))
		return relpath.Depth(file) > deepest || relpath.Depth(file) > 0 && (kind == nil || kind.Why != EarlierOutput)
	})
	sorting.Stable(zips, func(a, b string) int {
		return version.Compare(versionInName.FindString(path.Base(b)), versionInName.FindString(path.Base(a)))
	})
	for _, zip := range zips[:min(len(zips), maxZips)] {
		if files := WithoutWrapper(p.Archives.Paths(p.Disk(zip)), isDownload); isDownload(files) {
			return zip, files
		}
	}
	return "", nil
}

// WithoutWrapper removes the one folder that some authors put around a whole download.
func WithoutWrapper(files []string, isDownload func(files []string) bool) []string {
	top, _, _ := strings.Cut(relpath.CommonFolder(files), "/")
	if top == "." || isDownload(files) {
		return files
	}
	var inner []string
	for _, file := range files {
		inner = append(inner, relpath.Below(file, top))
	}
	return inner
}

// CompareWithShipped names the author's packaging scripts, and says how the download
// differs from the zip that the author made last. It goes by paths, since nothing is built yet.
func (m *Mod) CompareWithShipped(p *Listing, isDownload func(files []string) bool) {
	if scripts := p.PackagingScripts(); len(scripts) > 0 {
		d := diag.Notef("packaging-script", "%s may do more than r3build has set up, and was not run", human.Some(scripts, 3)).
			WithFix("to compare with a zip that you shipped before, run r3build check --against FILE.zip")
		d.Paths = scripts
		m.Report(d)
	}
	zip, theirs := p.EarlierZip(isDownload)
	if zip == "" || m.Before != nil || m.Installer != nil {
		return
	}
	var ours, anywhere []string
	for _, d := range m.MainDeliveries(p) {
		ours = append(ours, d.To)
	}
	for _, d := range m.AllDeliveries(p) {
		anywhere = append(anywhere, d.To)
	}
	var differences []string
	if lacking := pathsNotIn(theirs, anywhere); len(lacking) > 0 {
		differences = append(differences, "lacks "+human.Some(lacking, 3))
	}
	if added := pathsNotIn(ours, theirs); len(added) > 0 {
		differences = append(differences, "adds "+human.Some(added, 3))
	}
	fix := "to compare what is in the files too, run r3build check --against " + strconv.Quote(zip)
	if len(differences) == 0 {
		m.Report(diag.Notef("same-as-shipped", "the download has the same files as %s", zip).In(zip).WithFix("%s", fix))
		return
	}
	m.Report(diag.Warningf("differs-from-shipped", "compared with %s, the download %s", zip, strings.Join(differences, ", and ")).In(zip).WithFix("%s", fix))
}

// pathsNotIn overlooks placeholders and paperwork, which make no difference to the game.
func pathsNotIn(paths, others []string) []string {
	known := make(map[string]bool)
	for _, other := range others {
		known[names.Fold(other)] = true
	}
	return slices.DeleteFunc(slices.Clone(paths), func(file string) bool {
		return known[names.Fold(file)] || relpath.IsHidden(file) || isPaperwork(path.Base(file))
	})
}

// IsPackedFrom reports whether most of the files in an archive are those of a folder.
func (p *Listing) IsPackedFrom(archive, folder string) bool {
	if p.Archives == nil {
		return false
	}
	inFolder := make(map[uint64]bool)
	for _, file := range p.FilesBelow(folder) {
		inFolder[p.Archives.Hash(relpath.Below(file, folder))] = true
	}
	resources := p.Archives.Resources(p.Disk(archive))
	all := len(resources)
	foreign := len(slices.DeleteFunc(resources, func(hash uint64) bool { return inFolder[hash] }))
	return 2*foreign < all
}
