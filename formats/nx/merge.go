package nx

import (
	"io"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/buffers"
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
		for _, task := range source.tasks(all) {
			p.copyTask(source, task, wanted[source])
		}
	}
}

// copyTask copies one solid block, or the chunks of one file.
func (p *planner) copyTask(source *Reader, groups [][]int, wanted map[int]int) {
	files := make([]int, len(groups))
	var size int64
	anyNew := false
	for n, group := range groups {
		files[n] = -1
		for _, entry := range group {
			if i, ok := wanted[entry]; ok {
				files[n] = i
			}
		}
		if files[n] < 0 {
			return // an overridden file would ride along
		}
		_, known := p.home(files[n])
		anyNew = anyNew || !known
		size = max(size, source.locations[group[0]].offset+p.files[files[n]].Size)
	}
	first, count := source.locations[groups[0][0]].block, 1
	if !source.isSolid(groups[0][0]) {
		count = int((size + source.chunkSize - 1) / source.chunkSize)
	}
	if !anyNew || count == 1 && size > p.opts.ChunkSize || count > 1 && source.chunkSize != p.opts.ChunkSize {
		return
	}
	blocks := source.blocks[first : first+count]
	for _, b := range blocks {
		if b.size > p.opts.ChunkSize {
			return
		}
	}

	for n, i := range files {
		p.place(i, location{len(p.blocks), source.locations[groups[n][0]].offset})
	}
	for _, group := range groups {
		for _, entry := range group {
			if i, ok := wanted[entry]; ok {
				p.share(i)
			}
		}
	}
	p.runs = append(p.runs, len(p.blocks))
	for _, b := range blocks {
		p.blocks = append(p.blocks, formats.Block{Encode: func(w io.Writer, _ io.Reader) ([]byte, error) {
			_, err := buffers.Copy(w, io.NewSectionReader(source.r, b.offset, b.size))
			return []byte{byte(b.method)}, err
		}})
	}
}
