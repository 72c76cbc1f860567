package mix

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/split"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/text/human"
)

// MIX itself has no blocks. The plan has them, of blockSize, so that after a change
// only a little has to be read again.
const blockSize = 1 << 20

type member struct {
	file int
	name string
	key  uint32
}

func plan(files []formats.File, opts formats.Options) (*formats.Plan, error) {
	members, err := sortedMembers(files, opts)
	if err != nil {
		return nil, err
	}
	t := &table{files: files, members: members, variant: variant(opts)}
	t.names.U32(uint32(len(members)))
	for _, m := range members {
		t.names.String8("name", m.name+"\x00")
	}
	if total := t.size(); total > maxSize {
		return nil, fmt.Errorf("the archive would be %d bytes, and the game reads MIX only below 2 GiB; split the files between targets", total)
	}
	if len(members) > maxMembers || len(t.names.Data) > maxNamesSize {
		return nil, fmt.Errorf("%d members are more than r3build reads from one MIX; split the files between targets", len(members))
	}
	var blocks []formats.Block
	blocks, t.groups = planBlocks(files, members)
	p := t.plan(blocks)
	if variant(opts) == mix2 {
		p.Warnings = append(p.Warnings, "MIX2's cipher is not public, so the members are written as they are: "+
			"the game reads them only if they are encrypted already, and stock Renegade reads only MIX1")
	}
	return p, nil
}

func (t *table) plan(blocks []formats.Block) *formats.Plan {
	p := &formats.Plan{Blocks: blocks, Layout: t.layout, Amend: t.amend}
	p.Revise = func(files []formats.File, changed []int) *formats.Plan {
		revised := split.Revise(p.Blocks, t.files, files, changed, blockSize, padded)
		next := *t
		next.files = files
		if revised == nil || next.size() > maxSize {
			return nil
		}
		return next.plan(revised)
	}
	return p
}

// A group is some members in a row, and the blocks that hold just them.
type group struct{ members, blocks int }

// planBlocks covers the members, in their order, with blocks of about blockSize.
func planBlocks(files []formats.File, members []member) (blocks []formats.Block, groups []group) {
	order := make([]int, len(members))
	for n, m := range members {
		order[n] = m.file
	}
	for _, run := range split.Groups(files, order, blockSize) {
		before := len(blocks)
		if len(run) > 1 {
			blocks = append(blocks, padded(split.Whole(files, run)))
		} else {
			for _, chunk := range split.Chunks(files, run[0], blockSize) {
				blocks = append(blocks, padded([]formats.Piece{chunk}))
			}
		}
		groups = append(groups, group{len(run), len(blocks) - before})
	}
	return blocks, groups
}

func sortedMembers(files []formats.File, opts formats.Options) ([]member, error) {
	members := make([]member, len(files))
	for i, file := range files {
		name := storedName(file.Path, opts)
		if strings.ContainsFunc(name, func(r rune) bool { return r < ' ' || r > '~' }) {
			return nil, fmt.Errorf("%s: a name in a MIX must be printable ASCII, or the game may not find it; rename it", human.Printable(file.Path))
		}
		if len(name) > maxName {
			return nil, fmt.Errorf("%s: the stored name is %d bytes long, and MIX holds %d; shorten it", file.Path, len(name), maxName)
		}
		members[i] = member{i, name, Key(name)}
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Or(cmp.Compare(a.key, b.key), a.file-b.file) })
	for n := 1; n < len(members); n++ {
		a, b := members[n-1], members[n]
		if a.key != b.key {
			continue
		}
		both := files[a.file].Path + " and " + files[b.file].Path
		if strings.EqualFold(a.name, b.name) {
			return nil, fmt.Errorf(`%s would both be stored as %s; rename one, or keep their folders with names = "paths"`, both, a.name)
		}
		return nil, fmt.Errorf("%s share the key %08X, so the game could not tell them apart; rename one", both, a.key)
	}
	return members, nil
}

// padded returns a block that copies its pieces, each padded to the alignment.
func padded(pieces []formats.Piece) formats.Block {
	return formats.Block{Pieces: pieces, Recipe: "mix 1", Encode: func(w io.Writer, input io.Reader) ([]byte, error) {
		buffer := buffers.Get(blockSize + alignment*len(pieces))
		defer buffer.Release()
		out := buffer.Bytes[:0]
		for _, piece := range pieces {
			out = out[:len(out)+int(piece.Size)]
			if _, err := io.ReadFull(input, out[len(out)-int(piece.Size):]); err != nil {
				return nil, err
			}
			out = append(out, make([]byte, wire.Pad(piece.Size, alignment))...)
		}
		_, err := w.Write(out)
		return nil, err
	}}
}
