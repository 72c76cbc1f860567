package nx

import (
	"cmp"
	"slices"

	"github.com/r3build/r3build/formats"
)

// The reference library can merge archives and drop files from them. That code
// assumes two things which its reader does not, and checks neither:
//
//  1. The entries of a solid block are listed in the order of their offsets, with
//     no gap between them, though a duplicate may repeat an earlier offset. It
//     works out each offset again by adding up sizes, so any other order silently
//     gives the wrong bytes.
//  2. An empty file names a solid block that exists. Otherwise it hangs or crashes.
//
// Every table that this package writes keeps both rules.

// orderEntries gives the empty files a block, and returns the files in the order
// in which the table lists them. That is the order of their paths where it can be.
func (p *planner) orderEntries() []int32 {
	hasEmpty := slices.ContainsFunc(p.files, func(f formats.File) bool { return f.Size == 0 })
	var host int
	if hasEmpty {
		host = p.blockForEmptyFiles()
	}
	order := make([]int32, len(p.files))
	for i := range p.files {
		order[i] = int32(i)
		if p.files[i].Size == 0 {
			p.locations[i] = location{block: host}
		}
	}
	if !p.pathsFollowOffsets() {
		slices.SortFunc(order, func(a, b int32) int {
			return cmp.Or(p.locations[a].compare(p.locations[b]), cmp.Compare(p.files[a].Size, p.files[b].Size), cmp.Compare(a, b))
		})
	}
	if hasEmpty {
		p.setEmptyOffsets(order, host)
	}
	return order
}

// blockForEmptyFiles returns a solid block that no rule reserves for one file.
// If there is none, it adds one of no bytes, as the reference does.
func (p *planner) blockForEmptyFiles() int {
	for i := range p.files {
		file := &p.files[i]
		solid := file.Size > 0 && file.Size < p.opts.ChunkSize
		if solid && !p.rules.alone(file.Path) {
			return p.locations[i].block
		}
	}
	p.startRun()
	p.blocks = append(p.blocks, newEncoder(formats.Options{Compression: formats.None}).block(nil))
	return len(p.blocks) - 1
}

// pathsFollowOffsets reports whether a table in the order of the paths keeps the
// first rule.
func (p *planner) pathsFollowOffsets() bool {
	filled := make([]int64, len(p.blocks))
	for i, at := range p.locations {
		if at.offset > filled[at.block] {
			return false
		}
		filled[at.block] = max(filled[at.block], at.offset+p.files[i].Size)
	}
	return true
}

// setEmptyOffsets starts each empty file where the entry before it ends.
func (p *planner) setEmptyOffsets(order []int32, host int) {
	var filled int64
	for _, i := range order {
		at := &p.locations[i]
		switch {
		case p.files[i].Size == 0:
			at.offset = filled
		case at.block == host:
			filled = max(filled, at.offset+p.files[i].Size)
		}
	}
}

// isGapless reports whether the files of a run lie end to end from the start of
// its block. Only then can the block be copied into an archive of ours.
func (r *Reader) isGapless(entries run) bool {
	var filled int64
	for _, group := range entries {
		if r.locations[group[0]].offset != filled {
			return false
		}
		filled += r.Entries()[group[0]].Size
	}
	return true
}
