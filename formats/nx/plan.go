package nx

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/split"
)

// Rules are what a format built on NX adds to it.
type Rules struct {
	// Alone picks files that come first, each in blocks of its own.
	Alone func(path string) bool
	// Stored picks files that are never compressed.
	Stored func(path string) bool
	// Extensions become the user data.
	Extensions []Extension
}

// A planner decides which block each file goes in.
type planner struct {
	files []formats.File
	opts  formats.Options
	rules Rules

	encoder   *encoder
	blocks    []formats.Block
	locations []location
	placed    []bool
	// runs holds where each run of blocks that must stay together starts.
	runs []int
	// homes holds, by hash, the file that each content is stored for.
	homes map[uint64]int32
}

// NewPlan plans an archive of files, which are sorted by path. Its entries come
// in the same order.
func NewPlan(files []formats.File, opts formats.Options, rules Rules) (*formats.Plan, error) {
	opts, err := withDefaults(opts)
	if err != nil {
		return nil, err
	}
	if len(files) > maxFiles {
		return nil, fmt.Errorf("there are %d files, and NX holds %d; split them between targets", len(files), maxFiles)
	}
	for i := range files {
		if i > 0 && files[i-1].Path >= files[i].Path || strings.ContainsRune(files[i].Path, 0) {
			return nil, fmt.Errorf("nx: the path %q is repeated, out of order or not text", files[i].Path)
		}
		if files[i].Size > maxBlocks*opts.ChunkSize {
			return nil, fmt.Errorf("%s needs more than the %d blocks that NX holds; raise chunk_size", files[i].Path, maxBlocks)
		}
	}
	p := &planner{
		files: files, opts: opts, rules: rules, encoder: newEncoder(opts),
		locations: make([]location, len(files)), placed: make([]bool, len(files)), homes: make(map[uint64]int32, len(files)),
	}
	t := newTable(files, opts, rules.Extensions)
	p.placeAll()
	if len(p.blocks) > maxBlocks {
		return nil, fmt.Errorf("the files need %d blocks, and NX holds %d; raise block_size and chunk_size", len(p.blocks), maxBlocks)
	}
	p.runs = append(p.runs, len(p.blocks))
	t.locations, t.runs = p.locations, p.runs
	return &formats.Plan{Blocks: p.blocks, Layout: t.layout, Amend: t.amend}, nil
}

func withDefaults(opts formats.Options) (formats.Options, error) {
	opts.Compression = cmp.Or(opts.Compression, formats.Zstd)
	opts.Level = cmp.Or(opts.Level, 3)
	opts.ChunkSize = cmp.Or(opts.ChunkSize, 1<<20)
	// The reference reader wants every solid block below the chunk size.
	opts.BlockSize = min(cmp.Or(opts.BlockSize, 1<<20), opts.ChunkSize-1, maxSolidBlock)
	if size := opts.ChunkSize; size < minChunk || size > maxChunkWritten || size&(size-1) != 0 {
		return opts, fmt.Errorf("nx: the chunk size %d is not a power of two from 512 B to 128 MiB", size)
	}
	if !slices.Contains([]formats.Compression{formats.Zstd, formats.LZ4, formats.None}, opts.Compression) {
		return opts, fmt.Errorf("nx: unknown compression %q", opts.Compression)
	}
	return opts, nil
}

func (r *Rules) alone(path string) bool  { return r.Alone != nil && r.Alone(path) }
func (r *Rules) stored(path string) bool { return r.Stored != nil && r.Stored(path) }

func (p *planner) placeAll() {
	for i := range p.files {
		// An empty file takes no block.
		if p.placed[i] = p.files[i].Size == 0; !p.placed[i] && p.rules.alone(p.files[i].Path) {
			p.addChunks(i, p.encoder)
		}
	}
	// These come before all others that might share their content.
	uncompressed := newEncoder(formats.Options{Compression: formats.None})
	for i := range p.files {
		if !p.placed[i] && p.rules.stored(p.files[i].Path) && !p.share(i) {
			p.addChunks(i, uncompressed)
		}
	}
	p.copyBlocks()

	var large []int
	small := make([]int, 0, len(p.files))
	for i := range p.files {
		switch {
		case p.placed[i]:
		case p.files[i].Size > p.opts.BlockSize:
			large = append(large, i)
		default:
			small = append(small, i)
		}
	}
	groups := split.Groups
	if p.opts.Smallest {
		groups = groupBySimilarity
	}
	for _, group := range groups(p.files, small, p.opts.BlockSize) {
		p.addSolid(group)
	}
	for _, i := range large {
		if !p.share(i) {
			p.addChunks(i, p.encoder)
		}
	}
	for i := range p.files {
		if !p.placed[i] {
			p.share(i)
		}
	}
}

// home finds a placed file with the same content.
func (p *planner) home(i int) (int, bool) {
	home, ok := p.homes[p.files[i].Hash]
	return int(home), ok && p.files[home].Size == p.files[i].Size
}

// share points a file at an identical one, if that has been placed.
func (p *planner) share(i int) bool {
	home, ok := p.home(i)
	p.locations[i], p.placed[i] = p.locations[home], ok
	return ok
}

func (p *planner) place(i int, at location) {
	p.locations[i], p.placed[i] = at, true
	p.homes[p.files[i].Hash] = int32(i)
}

func (p *planner) addChunks(i int, e *encoder) {
	p.runs = append(p.runs, len(p.blocks))
	p.place(i, location{block: len(p.blocks)})
	if p.rules.alone(p.files[i].Path) {
		delete(p.homes, p.files[i].Hash) // it must not become a stored file's home
	}
	for _, piece := range split.Chunks(p.files, i, p.opts.ChunkSize) {
		p.blocks = append(p.blocks, e.block([]formats.Piece{piece}))
	}
}

// addSolid puts a group of files in one block. Duplicates drop out only here,
// after the cutting, so that they cannot move a boundary.
func (p *planner) addSolid(group []int) {
	at := location{block: len(p.blocks)}
	pieces := make([]formats.Piece, 0, len(group))
	for _, i := range group {
		if !p.share(i) {
			p.place(i, at)
			at.offset += p.files[i].Size
			pieces = append(pieces, formats.Piece{File: i, Size: p.files[i].Size})
		}
	}
	if len(pieces) > 0 {
		p.runs = append(p.runs, len(p.blocks))
		p.blocks = append(p.blocks, p.encoder.block(pieces))
	}
}
