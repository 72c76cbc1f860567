package rdar

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/split"
	"github.com/r3build/r3build/internal/game/resourcetype"
	"github.com/r3build/r3build/internal/text/human"
)

// Neighbouring small members that are stored share a block of up to this size,
// since a cache file for each would cost more than making them.
const runSize = 256 << 10

// A member is one file of the archive being written.
type member struct {
	hash    uint64
	file    int32
	aligned bool // it starts on a page, unless its content is a CR2W resource
}

func plan(files []formats.File, opts formats.Options) (*formats.Plan, error) {
	members, names, err := sortedMembers(files)
	if err != nil {
		return nil, err
	}
	library, err := loadKraken(opts)
	if err != nil {
		return nil, err
	}
	if opts.Compression == formats.None {
		library = nil
	}
	t := &table{members: members, names: nameTable(members, names)}
	compress := newCompressor(library, opts)
	var blocks []formats.Block
	planned := 0
	for _, run := range runs(files, members, library != nil) {
		t.firsts = append(t.firsts, planned)
		planned += len(run)
		if origin := files[run[0]].Origin; origin != nil {
			blocks = append(blocks, origin.Archive.(*Reader).copyBlock(origin.Entry))
		} else {
			blocks = append(blocks, compress.block(files, split.Whole(files, run)))
		}
	}
	p := t.plan(files, blocks, compress)
	p.Warnings = warnings(files)
	return p, nil
}

// plan returns the plan of some blocks. The table depends on paths alone, so a revision keeps it.
func (t *table) plan(files []formats.File, blocks []formats.Block, compress *compressor) *formats.Plan {
	p := &formats.Plan{Blocks: blocks, Layout: t.layout, Amend: t.amend}
	p.Revise = func(next []formats.File, changed []int) *formats.Plan {
		limit := int64(2 * runSize)
		if compress.library != nil {
			limit = math.MaxUint32 // each file has a block to itself
		}
		remake := func(pieces []formats.Piece) formats.Block { return compress.block(next, pieces) }
		if revised := split.Revise(p.Blocks, files, next, changed, limit, remake); revised != nil {
			return t.plan(next, revised, compress)
		}
		return nil
	}
	return p
}

// runs returns the files of each block, in the members' order. A member that is
// compressed, copied or may need padding before it has a block to itself.
func runs(files []formats.File, members []member, compressing bool) (runs [][]int) {
	order := make([]int, len(members))
	alone := make([]bool, len(files))
	for n, m := range members {
		order[n] = int(m.file)
		alone[m.file] = compressing || m.aligned || files[m.file].Origin != nil
	}
	for _, group := range split.Groups(files, order, runSize) {
		start := 0
		for end := 1; end <= len(group); end++ {
			if end == len(group) || alone[group[end-1]] || alone[group[end]] {
				runs = append(runs, group[start:end])
				start = end
			}
		}
	}
	return runs
}

// sortedMembers also returns each file's name, which is empty for one that is known only by its hash.
func sortedMembers(files []formats.File) (members []member, names []string, _ error) {
	members, names = make([]member, len(files)), make([]string, len(files))
	for i, file := range files {
		hash, name, err := identify(file.Path)
		switch {
		case file.Origin != nil:
			// It keeps its hash, even one that its maker got wrong.
			hash = file.Hash
			if hashName(name) != hash {
				name = ""
			}
		case err != nil:
			return nil, nil, fmt.Errorf("%s: %w; rename it", human.Printable(file.Path), err)
		case file.Size > math.MaxUint32:
			return nil, nil, fmt.Errorf("%s is %s, and RDAR holds only files below 4 GiB; leave it out", file.Path, human.Bytes(file.Size))
		}
		members[i], names[i] = member{hash, int32(i), pageAligned(file.Path)}, name
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Or(cmp.Compare(a.hash, b.hash), int(a.file-b.file)) })
	for n := 1; n < len(members); n++ {
		if a, b := members[n-1], members[n]; a.hash == b.hash {
			return nil, nil, fmt.Errorf("%s and %s have the same hash, %016x, so the game could not tell them apart; rename one",
				files[a.file].Path, files[b.file].Path, a.hash)
		}
	}
	return members, names, nil
}

func warnings(files []formats.File) (warnings []string) {
	var capitals, useless []string
	for _, file := range files {
		if file.Path != strings.ToLower(file.Path) {
			capitals = append(capitals, file.Path)
		}
		if !resourcetype.Known(file.Path) {
			useless = append(useless, file.Path)
		}
	}
	if len(capitals) > 0 {
		warnings = append(warnings, "paths are stored in lower case, as the game needs: "+human.Some(capitals, 3))
	}
	if len(useless) > 0 {
		warnings = append(warnings, "the game has no use for this type of file, so you may want to exclude: "+human.Some(useless, 3))
	}
	return warnings
}
