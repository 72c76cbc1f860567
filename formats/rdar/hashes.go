package rdar

import (
	"encoding/binary"
	"io"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/wire"
)

// ReadHashes returns the [Hash] of each file in an archive, in the order of its index. It
// takes far less time and memory than a [Reader], checks nothing else, and needs no Kraken.
func ReadHashes(r io.ReaderAt, size int64) ([]uint64, error) {
	const indexHeaderSize, batch = 28, 4096
	head, err := wire.Head(r, size, 16)
	if err != nil {
		return nil, err
	}
	if len(head) < 16 || string(head[:4]) != magic {
		return nil, formats.ErrUnknown
	}
	at := int64(binary.LittleEndian.Uint64(head[8:]))
	counts, err := wire.ReadAt(r, size, at, indexHeaderSize, "its index")
	if err != nil {
		return nil, err
	}
	count := int(binary.LittleEndian.Uint32(counts[16:]))
	at += indexHeaderSize
	if int64(count)*recordSize > min(size-at, maxTable) {
		return nil, wire.Damaged("its index holds less than it counts")
	}
	hashes := make([]uint64, 0, count)
	index := io.NewSectionReader(r, at, size-at)
	buffer := make([]byte, min(count, batch)*recordSize)
	for len(hashes) < count {
		rows := buffer[:min(count-len(hashes), batch)*recordSize]
		if _, err := io.ReadFull(index, rows); err != nil {
			return nil, err
		}
		for ; len(rows) > 0; rows = rows[recordSize:] {
			hashes = append(hashes, binary.LittleEndian.Uint64(rows))
		}
	}
	return hashes, nil
}
