package cr2w

import (
	"encoding/binary"
	"io"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/wire"
)

const (
	magic      = "CR2W"
	headerSize = 160
	// longestString bounds a name or a path. The game's own limit on a path is 216 bytes.
	longestString = 1024
)

// A table is one of the ten that the header lists.
type table struct {
	number, rowSize int
}

var (
	stringTable   = table{0, 1}
	nameTable     = table{1, 8}
	importTable   = table{2, 8}
	objectTable   = table{4, 24}
	bufferTable   = table{5, 24}
	embeddedTable = table{6, 16}
)

// A file is a resource's body, which is all of it but the buffers.
type file struct {
	body   []byte
	length int64

	names      []string
	imports    []string
	isEmbedded map[int]bool
	objects    []object
	buffers    []buffer
}

type object struct {
	class string
	data  []byte
}

type buffer struct {
	offset, stored, plain int64
}

func u16(data []byte, at int) int   { return int(binary.LittleEndian.Uint16(data[at:])) }
func u32(data []byte, at int) int64 { return int64(binary.LittleEndian.Uint32(data[at:])) }

// readFile reads the body if spend allows for its size.
func readFile(r io.ReaderAt, size int64, spend func(int64) bool) (*file, error) {
	head, err := wire.Head(r, size, headerSize)
	if err != nil {
		return nil, err
	}
	if len(head) < 8 || string(head[:4]) != magic || u32(head, 4) < 163 || u32(head, 4) > 195 {
		return nil, formats.ErrUnknown
	}
	if len(head) < headerSize {
		return nil, wire.Damaged("it is cut off in its header")
	}
	bodySize := u32(head, 24)
	if bodySize < headerSize || bodySize > size || !spend(bodySize) {
		return nil, wire.Damaged("its body is said to end at byte %d of %d", bodySize, size)
	}
	f := &file{length: max(bodySize, u32(head, 28)), isEmbedded: make(map[int]bool)}
	if f.body, err = wire.ReadAt(r, size, 0, bodySize, "its body"); err != nil {
		return nil, err
	}
	return f, f.readTables()
}

func (f *file) readTables() error {
	tables := make(map[table][]byte)
	for _, t := range []table{stringTable, nameTable, importTable, objectTable, bufferTable, embeddedTable} {
		offset, size := u32(f.body, 40+12*t.number), u32(f.body, 44+12*t.number)*int64(t.rowSize)
		if size > 0 && offset+size > int64(len(f.body)) {
			return wire.Damaged("its table %d lies outside its body", t.number)
		}
		if size > 0 {
			tables[t] = f.body[offset : offset+size]
		}
	}
	eachRow := func(t table, read func(row []byte)) {
		for rows := tables[t]; len(rows) > 0; rows = rows[t.rowSize:] {
			read(rows)
		}
	}
	texts := string(tables[stringTable])
	text := func(row []byte) string {
		rest := texts[min(u32(row, 0), int64(len(texts))):]
		text, _, _ := strings.Cut(rest[:min(len(rest), longestString)], "\x00")
		return text
	}
	eachRow(nameTable, func(row []byte) { f.names = append(f.names, text(row)) })
	eachRow(importTable, func(row []byte) { f.imports = append(f.imports, text(row)) })
	eachRow(embeddedTable, func(row []byte) { f.isEmbedded[int(u32(row, 0))-1] = true })
	eachRow(bufferTable, func(row []byte) { f.buffers = append(f.buffers, buffer{u32(row, 8), u32(row, 12), u32(row, 16)}) })
	// Objects do not overlap. If they could, a small file would hold any amount of them.
	room := int64(len(f.body))
	eachRow(objectTable, func(row []byte) {
		o := object{class: f.name(u16(row, 0))}
		size, offset := u32(row, 8), u32(row, 12)
		if offset+size <= int64(len(f.body)) && size <= room {
			o.data = f.body[offset : offset+size]
			room -= size
		}
		f.objects = append(f.objects, o)
	})
	return nil
}

func (f *file) name(number int) string {
	if number >= len(f.names) {
		return ""
	}
	return f.names[number]
}

// class returns that of the resource as a whole.
func (f *file) class() string {
	if len(f.objects) == 0 {
		return ""
	}
	return f.objects[0].class
}
