package rdar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

// A CR2W resource is a body, which holds its tables, and then its buffers. A
// buffer is compressed or not within the loose file, and is stored as it is.
const (
	cr2wHeaderSize  = 160
	cr2wBodyEnd     = 24
	cr2wBufferTable = 100
	cr2wBufferSize  = 24
)

// isCR2W reports whether a file is a resource. Its first bytes decide, not its extension.
func isCR2W(head []byte) bool {
	if len(head) < 8 || !bytes.HasPrefix(head, []byte("CR2W")) {
		return false
	}
	version := binary.LittleEndian.Uint32(head[4:])
	return 163 <= version && version <= 195
}

func cr2wBodySize(head []byte, fileSize int64) (int64, error) {
	if len(head) < cr2wHeaderSize {
		return 0, errors.New("its header is cut short")
	}
	size := int64(binary.LittleEndian.Uint32(head[cr2wBodyEnd:]))
	if size < cr2wHeaderSize || size > fileSize {
		return 0, fmt.Errorf("its body is said to end at byte %d of %d", size, fileSize)
	}
	return size, nil
}

// cr2wBuffers returns the buffers, which must fill the rest of the file exactly.
func cr2wBuffers(body []byte, fileSize int64) ([]segment, error) {
	u32 := func(at int64) uint32 { return binary.LittleEndian.Uint32(body[at:]) }
	table := int64(u32(cr2wBufferTable))
	count := int64(u32(cr2wBufferTable + 4))
	end := int64(len(body))
	if count > 0 && (table < cr2wHeaderSize || table+count*cr2wBufferSize > end) {
		return nil, errors.New("its table of buffers lies outside its body")
	}
	buffers := make([]segment, count)
	for i := range buffers {
		row := table + int64(i)*cr2wBufferSize
		if int64(u32(row+8)) != end {
			return nil, fmt.Errorf("buffer %d does not follow what comes before it", i)
		}
		buffers[i] = segment{stored: u32(row + 12), plain: u32(row + 16)}
		end += int64(buffers[i].stored)
	}
	if end != fileSize {
		return nil, fmt.Errorf("its body and buffers come to %d bytes, and the file to %d", end, fileSize)
	}
	return buffers, nil
}
