package nx

import "io"

// StoredRange returns where in the file the blocks that hold an entry start and
// end. Whoever reads an archive from a server can ask for them ahead.
func (r *Reader) StoredRange(entry int) (start, end int64) {
	size := r.Entries()[entry].Size
	if size == 0 {
		return 0, 0
	}
	var base int64
	if r.zipped {
		_, base, _ = r.r.(*io.SectionReader).Outer()
	}
	first := r.locations[entry].block
	last := r.blocks[first+int((size-1)/r.chunkSize)]
	return base + r.blocks[first].offset, base + last.offset + last.size
}
