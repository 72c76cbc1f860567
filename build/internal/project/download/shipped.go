package download

// Someone who switches to r3build learns to trust it by comparing its download with one
// that they made before. Bytes of archives never agree between two tools, so the
// comparison goes inside them.

import (
	"bytes"
	"context"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/game/relpath"
)

const (
	// maxDepth ends the descent into an archive that is made to hold itself.
	maxDepth = 3
	// maxText is the size above which a file is not read for its line endings.
	maxText = 4 << 20
)

// A side is the files of one archive, and how its format tells paths apart.
type side struct {
	files []*content.File
	key   func(path string) string
	// target is the one that makes the archive, if one does.
	target string
}

// A comparer compares a preview with what was shipped.
type comparer struct {
	*Preview
	ctx      context.Context
	spool    *content.Spool
	settings map[string]string
	jobs     int
	found    findings
}

// Against says how a download differs from an archive or a folder that was shipped before.
// Of several downloads, it takes the one that is most like it, among any targets that are named.
func (p *Preview) Against(ctx context.Context, task work.Task, location string, targets []string) ([]diag.Diagnostic, error) {
	scratch, err := work.NewScratch(os.TempDir())
	if err != nil {
		return nil, err
	}
	defer scratch.Close()
	c := &comparer{Preview: p, ctx: ctx, spool: scratch.Spool, settings: p.Settings(), jobs: task.Jobs}
	if g := games.Named(p.config.Game); g != nil && g.Compressor.Setting != "" && c.settings[g.Compressor.Setting] == "" {
		c.settings[g.Compressor.Setting] = games.FindCompressor(g.Compressor.Setting)
	}
	shipped, done, err := c.openShipped(task, location)
	if err != nil {
		return nil, err
	}
	defer done()

	var best *findings
	for _, t := range p.downloads() {
		isNamed := func(name string) bool { return strings.EqualFold(name, t.Name) || strings.EqualFold(name, t.Base) }
		if len(targets) > 0 && !slices.ContainsFunc(targets, isNamed) {
			continue
		}
		ours := c.sideOf(t.Name)
		c.found = findings{download: p.plans[t.Name].Inputs.Name.Path, shipped: filepath.Base(location)}
		if err := c.compare(ours, c.unwrapped(shipped, ours), "", maxDepth); err != nil {
			return nil, err
		}
		if found := c.found; best == nil || found.isCloserThan(best) {
			best = &found
		}
	}
	if best == nil {
		return nil, work.Misuse("name a target that is released", "there is no download to compare with %s", location)
	}
	return best.diagnostics(), nil
}

// openShipped returns the files at a location, and a function to call when they have been read.
func (c *comparer) openShipped(task work.Task, location string) (files []*content.File, done func(), _ error) {
	if open.IsFolder(location) {
		files, err := open.HashInstalled(c.ctx, task, location)
		return files, func() {}, err
	}
	file, err := open.Open(c.ctx, &remote.Client{}, location)
	if err != nil {
		return nil, nil, err
	}
	archive, err := file.Archive(formats.Options{Settings: c.settings})
	if err != nil {
		file.Close()
		if relpath.HasExtension(location, ".7z", ".rar") {
			return nil, nil, work.Misuse("unpack it, and name the folder", "r3build cannot read %s", location)
		}
		return nil, nil, err
	}
	file.PrefetchAll()
	return content.FromArchive(archive, file.Name), func() { file.Close() }, nil
}

func (c *comparer) sideOf(target string) side {
	inputs := c.plans[target].Inputs
	return side{files: inputs.Files, key: keyOf(inputs.Format, inputs.Options), target: target}
}

// unwrapped drops what a game's own publisher adds, and a folder around everything that the
// download does not have, which mod managers drop too.
func (c *comparer) unwrapped(shipped []*content.File, ours side) []*content.File {
	top, _, _ := strings.Cut(relpath.CommonFolder(content.Paths(shipped)), "/")
	oursHas := func(path string) bool {
		return slices.ContainsFunc(ours.files, func(f *content.File) bool { return names.Fold(f.Path) == names.Fold(path) })
	}
	isWrapper := top != "." && slices.ContainsFunc(shipped, func(f *content.File) bool { return oursHas(relpath.Below(f.Path, top)) })
	var files []*content.File
	for _, f := range shipped {
		if isWrapper {
			f = f.At(relpath.Below(f.Path, top))
		}
		if g := games.Named(c.config.Game); g == nil || !slices.Contains(g.Bookkeeping, f.Path) {
			files = append(files, f)
		}
	}
	return files
}

// A pair is one of our files and the shipped one that it stands for.
type pair struct{ ours, theirs *content.File }

// compare notes the differences between two archives. Inside is their path, or empty at the top.
func (c *comparer) compare(ours side, theirs []*content.File, inside string, depth int) error {
	added, lacking := slices.Clone(ours.files), slices.Clone(theirs)
	pairs := pairUp(&added, &lacking, func(f *content.File) string { return ours.key(f.Path) })
	moved := pairUp(&added, &lacking, func(f *content.File) string { return names.Fold(path.Base(f.Path)) })
	moved = append(moved, pairUp(&added, &lacking, c.archiveKind)...)
	c.found.addMoves(inside, moved)
	c.found.addPaths(lackingFiles, inside, content.Paths(lacking))
	c.found.addPaths(addedFiles, inside, content.Paths(added))

	pairs = append(pairs, moved...)
	var needed []*content.File
	for _, p := range pairs {
		for _, f := range []*content.File{p.ours, p.theirs} {
			if f.Origin != nil && f.Unreadable() == nil {
				needed = append(needed, f)
			}
		}
	}
	if err := c.spool.Decode(c.ctx, needed, c.jobs); err != nil {
		return err
	}
	for _, p := range pairs {
		if err := c.comparePair(p, ours.target, inside, depth); err != nil {
			return err
		}
	}
	return nil
}

// archiveKind lets an archive be paired with the one other of its kind, whatever their names.
func (c *comparer) archiveKind(f *content.File) string {
	format, _ := formats.ForFile(f.Path)
	return format.Name
}

// pairUp takes out of two lists the files that have a key in common, which no other has.
// An empty key pairs with none.
func pairUp(ours, theirs *[]*content.File, key func(*content.File) string) (pairs []pair) {
	index := func(files []*content.File) map[string][]*content.File {
		byKey := make(map[string][]*content.File)
		for _, f := range files {
			byKey[key(f)] = append(byKey[key(f)], f)
		}
		return byKey
	}
	oursByKey, theirsByKey := index(*ours), index(*theirs)
	paired := make(map[*content.File]bool)
	for _, f := range *ours {
		if k := key(f); k != "" && len(oursByKey[k]) == 1 && len(theirsByKey[k]) == 1 {
			pairs = append(pairs, pair{f, theirsByKey[k][0]})
			paired[f], paired[theirsByKey[k][0]] = true, true
		}
	}
	isPaired := func(f *content.File) bool { return paired[f] }
	*ours, *theirs = slices.DeleteFunc(*ours, isPaired), slices.DeleteFunc(*theirs, isPaired)
	return pairs
}

func (c *comparer) comparePair(p pair, target, inside string, depth int) error {
	note := func(kind difference) error {
		c.found.addPaths(kind, inside, []string{p.ours.Path})
		return nil
	}
	maker := p.ours.Maker()
	isUnreadable := p.ours.Unreadable() != nil || p.theirs.Unreadable() != nil
	switch {
	case maker == "" && target != "" && c.convertedBy(target).Selects(c.relative(p.ours.Disk)):
		return note(convertedFiles)
	case isUnreadable && p.ours.Size == p.theirs.Size:
		return note(compressedFiles)
	case isUnreadable:
		return note(changedFiles)
	case maker == "" && p.ours.Size == p.theirs.Size && p.ours.Hash == p.theirs.Hash:
		return note(sameFiles)
	}
	if _, isArchive := formats.ForFile(p.ours.Path); (isArchive || maker != "") && depth > 0 {
		if isCompared, err := c.compareInside(p, maker, path.Join(inside, p.ours.Path), depth-1); isCompared || err != nil {
			return err
		}
	}
	if maker == "" && c.differOnlyInLineEnds(p) {
		return note(respelledFiles)
	}
	return note(changedFiles)
}

// compareInside compares two archives by their members, if both can be opened.
func (c *comparer) compareInside(p pair, maker, inside string, depth int) (isCompared bool, _ error) {
	theirs, done := c.openMember(p.theirs)
	defer done()
	var ours *side
	if maker != "" {
		made := c.sideOf(maker)
		ours = &made
	} else {
		ours, done = c.openMember(p.ours)
		defer done()
	}
	if ours == nil || theirs == nil {
		return false, nil
	}
	return true, c.compare(*ours, theirs.files, inside, depth)
}

// openMember opens a readable file as an archive, or returns nil if it is none.
func (c *comparer) openMember(f *content.File) (_ *side, done func()) {
	var data io.ReaderAt = bytes.NewReader(f.Data)
	done = func() {}
	if f.Disk != "" {
		file, err := open.Open(c.ctx, nil, f.Disk)
		if err != nil {
			return nil, done
		}
		data, done = io.NewSectionReader(file, f.Offset, f.Size), func() { file.Close() }
	}
	opts := formats.Options{Settings: c.settings}
	archive, err := formats.Open(data, f.Size, opts)
	if err != nil {
		return nil, done
	}
	format, _ := formats.Named(archive.Describe().Format)
	return &side{files: content.FromArchive(archive, f.Source()), key: keyOf(format, opts)}, done
}

// differOnlyInLineEnds notices what Git does to a text file between Windows and other systems.
func (c *comparer) differOnlyInLineEnds(p pair) bool {
	if max(p.ours.Size, p.theirs.Size) > maxText {
		return false
	}
	ours, errOurs := p.ours.Bytes(c.ctx)
	theirs, errTheirs := p.theirs.Bytes(c.ctx)
	plain := func(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }
	return errOurs == nil && errTheirs == nil && !bytes.Contains(ours, []byte{0}) && bytes.Equal(plain(ours), plain(theirs))
}
