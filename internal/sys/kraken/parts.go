package kraken

// A stream is a row of blocks, each of which decodes to 256 KiB. A block may copy from
// what was decoded before it, and carries nothing else over. Only a stream's first block
// is special, so streams cannot just be joined. A part is therefore compressed together
// with the block before it, and that block is then dropped.

import (
	"context"
	"slices"

	"github.com/r3build/r3build/internal/sys/parallel"
)

const (
	blockSize = 256 << 10
	// minPart keeps the dropped blocks from being a large share of the work.
	minPart = 8 * blockSize
)

// CompressInParts is like Compress, and uses all the cores. The bytes depend on how many there are.
func (l *Library) CompressInParts(plain []byte, level Level) ([]byte, error) {
	count := min(parallel.Jobs(0), len(plain)/minPart)
	if count < 2 {
		return l.Compress(plain, level)
	}
	partSize := (len(plain)/count + blockSize - 1) / blockSize * blockSize
	parts := make([][]byte, (len(plain)+partSize-1)/partSize)
	err := parallel.Do(context.Background(), count, len(parts), func(i int) (err error) {
		start, end := i*partSize, min(len(plain), (i+1)*partSize)
		parts[i], err = l.Compress(plain[max(0, start-blockSize):end], level)
		if i > 0 {
			parts[i] = afterFirstBlock(parts[i])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(parts, func(part []byte) bool { return part == nil }) {
		return l.Compress(plain, level)
	}
	return slices.Concat(parts...), nil
}

// afterFirstBlock returns the rest of a stream, or nil if that is not in the usual form.
func afterFirstBlock(stream []byte) []byte {
	const (
		// A block starts with these two bytes. The first has two flags besides.
		magic, codec            = 0x0C, 0x06
		startsAnew, isStored    = 0x80, 0x40
		headerSize, quantumSize = 2, 3
		// sizeMask selects the stored size less one. With all its bits set, the block is special.
		sizeMask = 0x3FFFF
		// oneByte marks a block that repeats the byte which follows.
		oneByte = 0x7FFFF
	)
	isBlock := func(b []byte) bool {
		return len(b) >= headerSize+quantumSize && b[0]&^(startsAnew|isStored) == magic && b[1] == codec
	}
	if !isBlock(stream) {
		return nil
	}
	end := headerSize + blockSize
	if stream[0]&isStored == 0 {
		quantum := int(stream[2])<<16 | int(stream[3])<<8 | int(stream[4])
		switch {
		case quantum == oneByte:
			end = headerSize + quantumSize + 1
		case quantum&sizeMask == sizeMask:
			return nil
		default:
			end = headerSize + quantumSize + quantum&sizeMask + 1
		}
	}
	if end > len(stream) || !isBlock(stream[end:]) {
		return nil
	}
	return stream[end:]
}
