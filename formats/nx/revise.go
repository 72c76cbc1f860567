package nx

import (
	"slices"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/split"
)

func (t *table) plan(blocks []formats.Block, rules Rules) *formats.Plan {
	p := &formats.Plan{Blocks: blocks, Layout: t.layout, Amend: t.amend}
	if rules.AnyOrder { // otherwise the user data may depend on the files
		p.Revise = func(files []formats.File, changed []int) *formats.Plan {
			return t.revise(p.Blocks, files, changed, rules)
		}
	}
	return p
}

// revise leaves small files in their solid blocks, and moves what follows them there. The
// paths, and so the pool and the order of the entries, stay as they are.
func (t *table) revise(blocks []formats.Block, files []formats.File, changed []int, rules Rules) *formats.Plan {
	next := *t
	next.files, next.locations = files, slices.Clone(t.locations)
	isSmall := func(f *formats.File) bool { return f.Size > 0 && f.Size <= t.opts.BlockSize }
	for _, i := range changed {
		path := files[i].Path
		if !isSmall(&t.files[i]) || !isSmall(&files[i]) || rules.alone(path) || rules.stored(path) {
			return nil
		}
		at := t.locations[i]
		for j, other := range t.locations {
			switch {
			case other.block != at.block || j == i:
			case other.offset > at.offset:
				next.locations[j].offset += files[i].Size - t.files[i].Size
			case other.offset == at.offset && t.files[j].Size > 0:
				return nil // a duplicate shares its bytes
			}
		}
	}
	if revised := split.Revise(blocks, t.files, files, changed, t.opts.BlockSize, newEncoder(t.opts).block); revised != nil {
		return next.plan(revised, rules)
	}
	return nil
}
