package nx

import (
	"io"
	"slices"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// copyBlocks places the files that come from other NX archives by copying their
// stored blocks, wherever the result is valid and holds nothing unwanted.
func (p *planner) copyBlocks() {
	var sources []*Reader
	wanted := make(map[*Reader]map[int]int) // from a source's entry to our file
	for i, file := range p.files {
		if file.Origin == nil || p.placed[i] {
			continue
		}
		source := readerOf(file.Origin.Archive)
		if wanted[source] == nil {
			sources = append(sources, source)
			wanted[source] = make(map[int]int)
		}
		wanted[source][file.Origin.Entry] = i
	}
	for _, source := range sources {
		all := make([]int, len(source.Entries()))
		for i := range all {
			all[i] = i
		}
		for _, r := range source.runs(all) {
			if p.canCopy(source, r, wanted[source]) {
				p.copyRun(source, r, wanted[source])
			}
		}
	}
}

// canCopy reports whether a run of the source is worth copying, and is valid
// under the chunk size and the order of entries of the new archive.
func (p *planner) canCopy(source *Reader, r run, wanted map[int]int) bool {
	anyNew := false
	for _, group := range r {
		file, ok := wantedFile(group, wanted)
		if !ok {
			return false // the bytes of an overridden file would be copied too
		}
		if _, known := p.original(file); !known {
			anyNew = true
		}
	}
	blocks := source.blocksOf(r)
	switch {
	case !anyNew || !source.isGapless(r):
		return false
	case len(r) > 1 && !p.rules.AnyOrder:
		return false
	case len(blocks) == 1 && source.plainSize(r) > p.opts.ChunkSize:
		return false
	case len(blocks) > 1 && source.chunkSize != p.opts.ChunkSize:
		return false
	}
	return !slices.ContainsFunc(blocks, func(b storedBlock) bool { return b.size > p.opts.ChunkSize })
}

// wantedFile returns one of our files that comes from an entry of the group.
func wantedFile(group []int, wanted map[int]int) (int, bool) {
	for _, entry := range group {
		if file, ok := wanted[entry]; ok {
			return file, true
		}
	}
	return 0, false
}

// copyRun copies one solid block, or the chunks of one file.
func (p *planner) copyRun(source *Reader, r run, wanted map[int]int) {
	p.startRun()
	for _, group := range r {
		for _, entry := range group {
			if file, ok := wanted[entry]; ok {
				p.place(file, location{block: len(p.blocks), offset: source.locations[entry].offset})
			}
		}
	}
	for _, b := range source.blocksOf(r) {
		p.blocks = append(p.blocks, formats.Block{Encode: func(w io.Writer, _ io.Reader) ([]byte, error) {
			_, err := buffers.Copy(w, io.NewSectionReader(source.r, b.offset, b.size))
			return []byte{byte(b.method)}, err
		}})
	}
}
