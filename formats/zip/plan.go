package zip

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"io"
	"path"
	"strings"
	"sync"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zip"
	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/internal/split"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/sys/buffers"
)

const (
	// Neighbouring small members share a block, headers and all, since a cache
	// file for each would cost more than compressing it.
	groupSize = 256 << 10
	// A large member is compressed in pieces that join into one Deflate stream.
	chunkSize = 1 << 20
)

// A part is a group of small members in one block, or a member in its chunks.
type part struct {
	files  []int
	chunks []formats.Piece // nil for a group
}

type planner struct {
	files  []formats.File
	level  int // of Deflate, or 0 to store
	recipe string
	parts  []part
}

func plan(files []formats.File, opts formats.Options) (*formats.Plan, error) {
	p := &planner{files: files, level: deflateLevel(opts)}
	p.recipe = fmt.Sprintf("zip 1, %s, level %d, ", codec.KlauspostName(), p.level)
	order := make([]int, len(files))
	for i := range order {
		order[i] = i
	}
	var blocks []formats.Block
	for _, group := range split.Groups(files, order, groupSize) {
		if files[group[0]].Size <= groupSize {
			p.parts = append(p.parts, part{files: group})
			blocks = append(blocks, p.groupBlock(group))
			continue
		}
		chunks := split.Chunks(files, group[0], chunkSize)
		p.parts = append(p.parts, part{group, chunks})
		for n, chunk := range chunks {
			blocks = append(blocks, p.chunkBlock(chunk, n == len(chunks)-1))
		}
	}
	return &formats.Plan{Blocks: blocks, Layout: p.layout}, nil
}

func deflateLevel(opts formats.Options) int {
	switch {
	case opts.Compression == formats.None:
		return 0
	case opts.Level == 0:
		return 3
	}
	return min(max(opts.Level, flate.BestSpeed), flate.BestCompression)
}

// method stores inner NX archives, which are read in place and would not shrink.
func (p *planner) method(file int) uint16 {
	if p.level == 0 || strings.EqualFold(path.Ext(p.files[file].Path), ".nx") {
		return zip.Store
	}
	return zip.Deflate
}

// groupBlock returns the block of some small members, with their local headers.
// Its note holds each member's method, CRC and stored size.
func (p *planner) groupBlock(group []int) formats.Block {
	names := xxh3.New()
	for _, i := range group {
		_, _ = names.WriteString(p.files[i].Path) // writing to a hash cannot fail
		_, _ = names.WriteString("\x00")
	}
	encode := func(w io.Writer, input io.Reader) ([]byte, error) {
		var out, note wire.Builder
		var packed bytes.Buffer
		for _, i := range group {
			plain, err := buffers.Read(input, p.files[i].Size)
			if err != nil {
				return nil, err
			}
			h := header{name: p.files[i].Path, crc: crc32.ChecksumIEEE(plain.Bytes), size: p.files[i].Size}
			data := plain.Bytes
			if p.method(i) == zip.Deflate {
				packed.Reset()
				if err := deflate(&packed, data, p.level, true); err != nil {
					return nil, err
				}
				if packed.Len() < len(data) {
					data = packed.Bytes()
					h.method = zip.Deflate
				}
			}
			h.stored = int64(len(data))
			h.appendLocal(&out)
			out.Bytes(data)
			plain.Release()
			note.U8(uint8(h.method))
			note.U32(h.crc)
			note.U32(uint32(h.stored))
		}
		_, err := w.Write(out.Data)
		return note.Data, err
	}
	recipe := fmt.Sprintf("%s%x", p.recipe, names.Sum128().Bytes())
	return formats.Block{Pieces: split.Whole(p.files, group), Recipe: recipe, Encode: encode}
}

// chunkBlock returns the block of one chunk of a large member. Its note is the chunk's CRC.
func (p *planner) chunkBlock(chunk formats.Piece, last bool) formats.Block {
	method := p.method(chunk.File)
	encode := func(w io.Writer, input io.Reader) ([]byte, error) {
		plain, err := buffers.Read(input, chunk.Size)
		if err != nil {
			return nil, err
		}
		defer plain.Release()
		var note wire.Builder
		note.U32(crc32.ChecksumIEEE(plain.Bytes))
		if method == zip.Deflate {
			return note.Data, deflate(w, plain.Bytes, p.level, last)
		}
		_, err = w.Write(plain.Bytes)
		return note.Data, err
	}
	recipe := fmt.Sprintf("%smethod %d, last %t", p.recipe, method, last)
	return formats.Block{Pieces: []formats.Piece{chunk}, Recipe: recipe, Encode: encode}
}

var deflaters [flate.BestCompression + 1]sync.Pool

func newDeflater(w io.Writer, level int) (*flate.Writer, error) {
	if compressor, ok := deflaters[level].Get().(*flate.Writer); ok {
		compressor.Reset(w)
		return compressor, nil
	}
	return flate.NewWriter(w, level)
}

// deflate compresses plain. Unless it is last, more can follow in the stream.
func deflate(w io.Writer, plain []byte, level int, last bool) error {
	compressor, err := newDeflater(w, level)
	if err != nil {
		return err
	}
	defer deflaters[level].Put(compressor)
	if _, err := compressor.Write(plain); err != nil {
		return err
	}
	if last {
		return compressor.Close()
	}
	return compressor.Flush()
}

// header returns what is known of a member before it is encoded.
func (p *planner) header(file int, offset int64) header {
	f := &p.files[file]
	return header{name: f.Path, size: f.Size, executable: f.Executable, offset: offset}
}

// directorySize returns enough room for the central directory of all but huge zips.
// Growing it step by step would for a moment take twice the memory.
func (p *planner) directorySize() int {
	const perMember, forTheEnd = 46, 128
	size := forTheEnd
	for i := range p.files {
		size += perMember + len(p.files[i].Path)
	}
	return size
}

func (p *planner) layout(stored []formats.Stored) ([]formats.Extent, error) {
	var (
		extents   []formats.Extent
		directory wire.Builder
		end       int64
	)
	directory.Data = make([]byte, 0, p.directorySize())
	for _, part := range p.parts {
		blocks := stored[:max(1, len(part.chunks))]
		stored = stored[len(blocks):]
		if part.chunks == nil {
			note := &wire.Cursor{Data: blocks[0].Note}
			for _, i := range part.files {
				h := p.header(i, end)
				h.method = uint16(note.U8())
				h.crc = note.U32()
				h.stored = int64(note.U32())
				h.appendCentral(&directory)
				end += localHeaderSize + int64(len(h.name)) + h.stored
			}
		} else {
			h := p.header(part.files[0], end)
			h.method = p.method(part.files[0])
			for n, block := range blocks {
				h.crc = joinCRC(h.crc, (&wire.Cursor{Data: block.Note}).U32(), part.chunks[n].Size)
				h.stored += block.Size
			}
			var local wire.Builder
			h.appendLocal(&local)
			h.appendCentral(&directory)
			extents = append(extents, formats.Extent{Data: local.Data})
			end += int64(len(local.Data)) + h.stored
		}
		for _, block := range blocks {
			extents = append(extents, formats.Extent{Stored: block})
		}
	}
	appendEnd(&directory, len(p.files), end)
	return append(extents, formats.Extent{Data: directory.Data}), nil
}
