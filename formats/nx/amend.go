package nx

import (
	"slices"

	"github.com/r3build/r3build/formats"
)

// amend leaves every earlier block in place, used or not, and appends the runs
// that are new. That is safe because readers never decode a block that no entry
// points at. If the header has outgrown its room, the archive starts afresh.
func (t *table) amend(stored []formats.Stored, earlier []formats.Extent) ([]formats.Extent, error) {
	if len(earlier) > 0 && len(t.files) > 0 {
		room := earlier[0].Size()
		appended := t.appendTo(earlier[1:], stored)
		header, err := t.header(appended)
		if err != nil {
			return nil, err
		}
		if int64(len(header)) <= room && len(appended.blocks) <= maxBlocks {
			return t.extents(header, room, appended.blocks)
		}
	}
	header, err := t.header(arrangement{blocks: stored})
	if err != nil {
		return nil, err
	}
	needed := int64(len(header))
	return t.extents(header, needed+needed/8+4*page, stored)
}

// appendTo returns the earlier blocks, followed by the runs that they lack.
func (t *table) appendTo(earlier []formats.Extent, stored []formats.Stored) arrangement {
	blocks := make([]formats.Stored, len(earlier), len(earlier)+8)
	bySum := make(map[uint64][]int, len(earlier))
	for i := range earlier {
		blocks[i] = earlier[i].Stored
		bySum[blocks[i].Sum] = append(bySum[blocks[i].Sum], i)
	}
	// Two runs can hold the same bytes, cut into different files. Each needs blocks
	// of its own all the same, or their entries would break the rules in order.go.
	taken := make([]bool, len(earlier))
	find := func(run []formats.Stored) (int, bool) {
		for _, start := range bySum[run[0].Sum] {
			end := start + len(run)
			if end > len(earlier) || slices.Contains(taken[start:end], true) {
				continue
			}
			if slices.EqualFunc(blocks[start:end], run, sameBlock) {
				return start, true
			}
		}
		return 0, false
	}

	moved := make([]int, len(stored))
	for n, first := range t.runStarts {
		end := len(stored)
		if n+1 < len(t.runStarts) {
			end = t.runStarts[n+1]
		}
		run := stored[first:end]
		at, found := find(run)
		if found {
			for i := range run {
				taken[at+i] = true
			}
		} else {
			at = len(blocks)
			blocks = append(blocks, run...)
		}
		moved[first] = at
	}
	return arrangement{blocks: blocks, moved: moved}
}

func sameBlock(a, b formats.Stored) bool {
	return a.Sum == b.Sum && a.Size == b.Size && a.Note[0] == b.Note[0]
}
