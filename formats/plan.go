package formats

import "io"

// A File is something to put in an archive.
type File struct {
	Path string // with forward slashes
	Size int64
	// Hash is the XXH3 of the content. With an Origin, it is that entry's Hash.
	Hash uint64
	// Executable marks a program or script. Only some formats can store that.
	Executable bool
	// Origin is set for a file from an archive that Format.Merge said it copies.
	Origin *Origin
}

// An Origin is an entry of another archive.
type Origin struct {
	Archive Archive
	Entry   int
}

// A Plan is an archive in two steps: blocks that can be made in any order and
// cached one by one, and a layout that puts them together.
type Plan struct {
	Blocks []Block
	// Layout returns the whole archive, given what each block came to.
	Layout func(stored []Stored) ([]Extent, error)
	// Amend, if set, is like Layout but leaves the blocks of an earlier layout where
	// they are, as far as it can. The room of a block that is no longer planned may
	// be given as that block, which is then written as zeros.
	Amend func(stored []Stored, earlier []Extent) ([]Extent, error)
	// Revise, if set, plans the same paths again after the content of the numbered files
	// has changed. It keeps each file in its block, and so is quicker than planning afresh,
	// and may give another archive. It returns nil if that cannot be done.
	Revise func(files []File, changed []int) *Plan
	// Warnings are for the user.
	Warnings []string
}

// A Block is a unit of encoding.
type Block struct {
	// Pieces, joined, are the input of Encode.
	Pieces []Piece
	// Recipe names all that the result depends on besides the pieces' bytes and
	// sizes. With them, it is the block's key in a cache.
	Recipe string
	// Encode writes the stored form of its input. Its note reaches Layout.
	Encode func(w io.Writer, input io.Reader) (note []byte, err error)
	// Memory is about how many bytes Encode holds, where that is many.
	Memory int64
}

// A Piece is a range of one of the plan's files.
type Piece struct {
	File         int
	Offset, Size int64
}

// Size returns the length of the block's input.
func (b *Block) Size() (size int64) {
	for _, piece := range b.Pieces {
		size += piece.Size
	}
	return size
}

// Stored describes what a block's Encode wrote.
type Stored struct {
	Size int64
	Sum  uint64 // XXH3
	Note []byte
}

// An Extent is a run of an archive's bytes: Data if that is not nil, else the
// block that Stored describes, and then Pad bytes of the value Fill.
type Extent struct {
	Data   []byte
	Stored Stored
	Pad    int
	Fill   byte
}

// Size returns the extent's length with its padding.
func (e *Extent) Size() int64 {
	return int64(len(e.Data)) + e.Stored.Size + int64(e.Pad)
}
