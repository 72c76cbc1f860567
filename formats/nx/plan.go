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
	// AnyOrder lets the table list the entries in another order than the files'.
	// Similar files can then be put side by side in a block, and more blocks can
	// be copied in a merge. Leave it unset if the user data numbers the entries.
	AnyOrder bool
}

// A planner decides which block each file goes in.
type planner struct {
	files []formats.File
	opts  formats.Options
	rules Rules

	encoder   *encoder
	blocks    []formats.Block
	locations []location // of each file
	placed    []bool     // of each file
	// runStarts holds the first block of each run. A run is a solid block, or the
	// chunks of one file, which must follow each other.
	runStarts []int
	// originals maps a hash to the file whose bytes its duplicates can point at.
	originals map[uint64]int32
}

// NewPlan plans an archive of files, which are sorted by path. Its entries come
// in the same order, unless the rules allow any.
func NewPlan(files []formats.File, opts formats.Options, rules Rules) (*formats.Plan, error) {
	opts, err := withDefaults(opts)
	if err != nil {
		return nil, err
	}
	if err := checkFiles(files, opts.ChunkSize); err != nil {
		return nil, err
	}
	t := newTable(files, opts, rules.Extensions)
	p := &planner{
		files:     files,
		opts:      opts,
		rules:     rules,
		encoder:   newEncoder(opts),
		locations: make([]location, len(files)),
		placed:    make([]bool, len(files)),
		originals: make(map[uint64]int32, len(files)),
	}
	p.placeAll()
	t.order = p.orderEntries()
	if len(p.blocks) > maxBlocks {
		return nil, fmt.Errorf("the files need %d blocks, and NX holds %d; raise block_size and chunk_size", len(p.blocks), maxBlocks)
	}
	t.locations = p.locations
	t.runStarts = p.runStarts
	return t.plan(p.blocks, rules), nil
}

func checkFiles(files []formats.File, chunkSize int64) error {
	if len(files) > maxFiles {
		return fmt.Errorf("there are %d files, and NX holds %d; split them between targets", len(files), maxFiles)
	}
	for i := range files {
		file := &files[i]
		outOfOrder := i > 0 && files[i-1].Path >= file.Path
		if outOfOrder || strings.ContainsRune(file.Path, 0) {
			return fmt.Errorf("nx: the path %q is repeated, out of order or not text", file.Path)
		}
		if file.Size > maxBlocks*chunkSize {
			return fmt.Errorf("%s needs more than the %d blocks that NX holds; raise chunk_size", file.Path, maxBlocks)
		}
	}
	return nil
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
		p.placed[i] = p.files[i].Size == 0 // an empty file has no bytes to store
	}
	p.placeByRules()
	p.copyBlocks()
	p.placeBySize()
	// What remains are the duplicates that groupBySimilarity left out.
	for i := range p.files {
		if !p.placed[i] {
			p.deduplicate(i)
		}
	}
}

// placeByRules places the files that the rules single out. They go first, so
// that none of them becomes a duplicate of a file that is packed another way.
func (p *planner) placeByRules() {
	for i := range p.files {
		if !p.placed[i] && p.rules.alone(p.files[i].Path) {
			p.addChunks(i, p.encoder)
			// Its block is compressed, so a stored file must not point at it.
			delete(p.originals, p.files[i].Hash)
		}
	}
	uncompressed := newEncoder(formats.Options{Compression: formats.None})
	for i := range p.files {
		if !p.placed[i] && p.rules.stored(p.files[i].Path) {
			p.addChunksOnce(i, uncompressed)
		}
	}
}

// placeBySize puts the small files in solid blocks, and cuts the others into chunks.
func (p *planner) placeBySize() {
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
	makeGroups := split.Groups
	if p.opts.Smallest {
		makeGroups = groupBySimilarity
	}
	for _, group := range makeGroups(p.files, small, p.opts.BlockSize) {
		if !p.rules.AnyOrder {
			slices.Sort(group)
		}
		p.addSolid(group)
	}
	for _, i := range large {
		p.addChunksOnce(i, p.encoder)
	}
}

// original finds a placed file with the same content as file i.
func (p *planner) original(i int) (int, bool) {
	original, ok := p.originals[p.files[i].Hash]
	return int(original), ok && p.files[original].Size == p.files[i].Size
}

// deduplicate points file i at an identical file, if one has been placed.
func (p *planner) deduplicate(i int) {
	if original, ok := p.original(i); ok {
		p.locations[i] = p.locations[original]
		p.placed[i] = true
	}
}

func (p *planner) place(i int, at location) {
	p.locations[i] = at
	p.placed[i] = true
	p.originals[p.files[i].Hash] = int32(i)
}

func (p *planner) startRun() { p.runStarts = append(p.runStarts, len(p.blocks)) }

// addChunksOnce is addChunks, unless the same content is stored already.
func (p *planner) addChunksOnce(i int, e *encoder) {
	p.deduplicate(i)
	if !p.placed[i] {
		p.addChunks(i, e)
	}
}

func (p *planner) addChunks(i int, e *encoder) {
	p.startRun()
	p.place(i, location{block: len(p.blocks)})
	for _, piece := range split.Chunks(p.files, i, p.opts.ChunkSize) {
		p.blocks = append(p.blocks, e.block([]formats.Piece{piece}))
	}
}

// addSolid puts a group of files in one block. Duplicates are dropped only here,
// after the groups were cut, so that a new duplicate cannot move a boundary.
func (p *planner) addSolid(group []int) {
	at := location{block: len(p.blocks)}
	pieces := make([]formats.Piece, 0, len(group))
	for _, i := range group {
		p.deduplicate(i)
		if p.placed[i] {
			continue
		}
		p.place(i, at)
		at.offset += p.files[i].Size
		pieces = append(pieces, formats.Piece{File: i, Size: p.files[i].Size})
	}
	if len(pieces) > 0 {
		p.startRun()
		p.blocks = append(p.blocks, p.encoder.block(pieces))
	}
}
