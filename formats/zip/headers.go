package zip

import (
	"math"
	"unicode/utf8"

	"github.com/r3build/r3build/formats/internal/wire"
)

// These records are written here because the library's writer is a stream, which
// cannot put together members that were compressed and cached separately.
const (
	localSignature     = "PK\x03\x04"
	centralSignature   = "PK\x01\x02"
	endSignature       = "PK\x05\x06"
	end64Signature     = "PK\x06\x06"
	locator64Signature = "PK\x06\x07"

	localHeaderSize = 30
	version20       = 20
	version45       = 45 // Zip64
	zip64FieldID    = 1
	flagUTF8        = 1 << 11
	firstOf1980     = 1<<5 | 1
	madeOnUnix      = 3 << 8
	plainFileMode   = 0o100644 << 16
	executableMode  = 0o100755 << 16
)

// A header describes one member.
type header struct {
	name         string
	method       uint16
	crc          uint32
	size, stored int64
	offset       int64
	executable   bool
}

// attributes returns the member's Unix mode, as the central directory holds it.
func (h *header) attributes() uint32 {
	if h.executable {
		return executableMode
	}
	return plainFileMode
}

func (h *header) isLarge() bool { return max(h.size, h.stored) >= math.MaxUint32 }

// appendShared appends the fields that both kinds of header have, and returns the
// Zip64 field that holds the given numbers.
func (h *header) appendShared(b *wire.Builder, large ...int64) []byte {
	var extra wire.Builder
	version := uint16(version20)
	size := uint32(h.size)
	stored := uint32(h.stored)
	if len(large) > 0 {
		version = version45
		size = math.MaxUint32
		stored = math.MaxUint32
		extra.U16(zip64FieldID)
		extra.U16(uint16(8 * len(large)))
		for _, n := range large {
			extra.U64(uint64(n))
		}
	}
	flags := uint16(0)
	if utf8.RuneCountInString(h.name) != len(h.name) {
		flags = flagUTF8
	}
	for _, field := range [...]uint16{version, flags, h.method, 0, firstOf1980} {
		b.U16(field)
	}
	b.U32(h.crc)
	b.U32(stored)
	b.U32(size)
	b.U16(uint16(len(h.name)))
	b.U16(uint16(len(extra.Data)))
	return extra.Data
}

func (h *header) appendLocal(b *wire.Builder) {
	var large []int64
	if h.isLarge() {
		large = []int64{h.size, h.stored}
	}
	b.Text(localSignature)
	extra := h.appendShared(b, large...)
	b.Text(h.name)
	b.Bytes(extra)
}

func (h *header) appendCentral(b *wire.Builder) {
	var large []int64
	offset := uint32(h.offset)
	if h.isLarge() || h.offset >= math.MaxUint32 {
		large = []int64{h.size, h.stored, h.offset}
		offset = math.MaxUint32
	}
	b.Text(centralSignature)
	b.U16(madeOnUnix | version45)
	extra := h.appendShared(b, large...)
	b.U16(0) // comment length
	b.U32(0) // disk, and internal attributes
	b.U32(h.attributes())
	b.U32(offset)
	b.Text(h.name)
	b.Bytes(extra)
}

// appendEnd closes the directory in b, which has count members and starts at offset.
func appendEnd(b *wire.Builder, count int, offset int64) {
	size := int64(len(b.Data))
	if count >= math.MaxUint16 || max(size, offset) >= math.MaxUint32 {
		b.Text(end64Signature)
		b.U64(44) // the length of the rest
		b.U16(version45)
		b.U16(version45)
		for _, field := range [...]int64{0, int64(count), int64(count), size, offset} {
			b.U64(uint64(field))
		}
		b.Text(locator64Signature)
		b.U32(0)
		b.U64(uint64(offset + size))
		b.U32(1)
		count = math.MaxUint16
		size = math.MaxUint32
		offset = math.MaxUint32
	}
	b.Text(endSignature)
	b.U32(0) // disks
	b.U16(uint16(count))
	b.U16(uint16(count))
	b.U32(uint32(size))
	b.U32(uint32(offset))
	b.U16(0) // comment length
}
