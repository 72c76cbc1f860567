package r3patch

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
)

// A comparison is the rows of a patch, and the two streams that they give.
type comparison struct {
	// pairs holds the files of each row, in the table's order.
	pairs []*pair
	kept  []*File

	// old has every old file: those of the rows, and then the kept ones. The old
	// stream that is written leaves out the files that turn out not to be needed.
	old, latest stream
	// bases has, for each file of latest, the number of its old self in old, or -1.
	bases []int
	// dropped holds the places in old of the files whose content is gone.
	dropped []span
}

// A pair is a row with the old and the new file at its path. One may be nil.
type pair struct {
	row
	before, after *File
	// original is the old file that is copied, or the new one that a twin repeats.
	original *File
}

// An identity stands for a file's content.
type identity struct {
	size int64
	hash uint64
}

func (f *File) identity() identity { return identity{f.Size, f.Hash} }

func compare(old, latest []File) *comparison {
	c := &comparison{}
	c.pairUp(old, latest)
	// Files of one type are side by side in the new stream, where they compress best.
	slices.SortFunc(c.pairs, func(a, b *pair) int {
		return cmp.Or(strings.Compare(path.Ext(a.path), path.Ext(b.path)), strings.Compare(a.path, b.path))
	})
	slices.SortFunc(c.kept, func(a, b *File) int { return strings.Compare(a.Path, b.Path) })
	for _, p := range c.pairs {
		if p.before != nil {
			c.old.add(p.before)
		}
	}
	for _, f := range c.kept {
		c.old.add(f)
	}
	c.chooseOutcomes()
	c.findBases(latest)
	return c
}

// pairUp sorts the files into those that are kept and those that get a row.
func (c *comparison) pairUp(old, latest []File) {
	gone := make(map[string]*File, len(old))
	for i := range old {
		gone[old[i].Path] = &old[i]
	}
	var same []*pair
	for i := range latest {
		p := &pair{row: row{path: latest[i].Path}, before: gone[latest[i].Path], after: &latest[i]}
		delete(gone, p.path)
		if p.unchanged() && (p.before.Executable || !p.after.Executable) {
			same = append(same, p)
		} else {
			c.pairs = append(c.pairs, p)
		}
	}
	for path, f := range gone {
		c.pairs = append(c.pairs, &pair{row: row{path: path}, before: f})
	}
	// While files are kept, each removed one needs a row to tell it from them. So if
	// most are removed, it is cheaper to name the few that stay.
	if len(gone) > len(same) {
		c.pairs = append(c.pairs, same...)
		return
	}
	for _, p := range same {
		c.kept = append(c.kept, p.before)
	}
}

func (p *pair) unchanged() bool { return p.before != nil && p.before.identity() == p.after.identity() }

func (c *comparison) chooseOutcomes() {
	atHand := make(map[identity]*File, len(c.old.files))
	for _, f := range c.old.files {
		atHand[f.identity()] = f // a kept file comes last, and is the best to copy
	}
	firsts := make(map[identity]*File)
	for _, p := range c.pairs {
		if p.after == nil {
			continue
		}
		p.size = p.after.Size
		p.executable = p.after.Executable
		content := p.after.identity()
		switch {
		case p.unchanged():
			p.outcome, p.original = copied, p.before
		case p.size > 0 && atHand[content] != nil:
			p.outcome, p.original = copied, atHand[content]
		case p.size > 0 && firsts[content] != nil:
			p.outcome, p.original = twin, firsts[content]
		default:
			p.outcome = made
			firsts[content] = p.after
			c.latest.add(p.after)
		}
	}
}

func (c *comparison) findBases(latest []File) {
	stays := make(map[identity]bool, len(latest))
	for i := range latest {
		stays[latest[i].identity()] = true
	}
	byPath := make(map[string]int, len(c.old.files))
	for i, f := range c.old.files {
		byPath[names.Fold(f.Path)] = i
	}
	isBase := make(map[int]bool)
	for _, f := range c.latest.files {
		base, found := byPath[names.Fold(f.Path)]
		if !found || c.old.files[base].Size == 0 {
			base = -1
		}
		c.bases = append(c.bases, base)
		isBase[base] = true
	}
	for i, f := range c.old.files {
		if !isBase[i] && !stays[f.identity()] {
			c.dropped = append(c.dropped, c.old.span(i))
		}
	}
}

// needed returns the old stream that is written: the kept files, those that are
// copied or patched, and the others that some frame reads.
func (c *comparison) needed(frames []frame) *stream {
	used := make(map[*File]bool)
	for _, p := range c.pairs {
		used[p.original] = true
		if p.outcome == made || p.outcome == twin {
			used[p.before] = true
		}
	}
	for _, f := range c.kept {
		used[f] = true
	}
	for _, f := range frames {
		for _, s := range f.source {
			for file := c.old.fileAt(s.start); file < len(c.old.files) && c.old.span(file).start < s.end; file++ {
				used[c.old.files[file]] = true
			}
		}
	}
	needed := &stream{}
	for _, f := range c.old.files {
		if used[f] {
			needed.add(f)
		}
	}
	return needed
}

// rows returns the table's rows, given where each needed old file starts.
func (c *comparison) rows(starts map[*File]int64) (rows []row) {
	numbers := make(map[*File]int64)
	for _, p := range c.pairs {
		r := p.row
		if _, needed := starts[p.before]; needed {
			r.needsOld = true
			r.oldSize = p.before.Size
		}
		switch r.outcome {
		case removed:
			if !r.needsOld && len(c.kept) == 0 {
				continue
			}
		case made:
			numbers[p.after] = int64(len(rows))
		case copied:
			r.from = starts[p.original]
		case twin:
			r.from = numbers[p.original]
		}
		rows = append(rows, r)
	}
	return rows
}
