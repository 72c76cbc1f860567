package nx

import (
	"cmp"
	"math/bits"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/split"
)

// A candidate is a file with what it is likely to share with those like it.
type candidate struct {
	file       int
	kind, name string
	class      int
}

// sizeClass is one of four to each doubling. Two copies of a sound or a model are
// of about one size whatever they are called; small files go by name alone.
func sizeClass(size int64) int {
	if size < 32<<10 {
		return 0
	}
	length := bits.Len64(uint64(size))
	return 4*length + int(size>>(length-3)&3)
}

// groupBySimilarity fills blocks with files that are likely to be alike, and
// leaves out duplicates. Blocks are filled not file by file, but from bundles
// whose ends stay put, so that a small change seldom reaches the next block.
func groupBySimilarity(files []formats.File, small []int, limit int64) (groups [][]int) {
	var sorted []candidate
	seen := make(map[[2]uint64]bool, len(small))
	for _, i := range small {
		if f, key := &files[i], [2]uint64{files[i].Hash, uint64(files[i].Size)}; !seen[key] {
			seen[key] = true
			sorted = append(sorted, candidate{i, strings.ToLower(path.Ext(f.Path)), path.Base(f.Path), sizeClass(f.Size)})
		}
	}
	// Files of one name are likely to be editions of one thing, whatever their sizes.
	classOf := make(map[string]int)
	for _, c := range sorted {
		classOf[c.name] = max(classOf[c.name], c.class)
	}
	for n := range sorted {
		sorted[n].class = classOf[sorted[n].name]
	}
	slices.SortStableFunc(sorted, func(a, b candidate) int {
		return cmp.Or(strings.Compare(a.kind, b.kind), a.class-b.class, strings.Compare(a.name, b.name))
	})
	kindSizes := make(map[string]int64)
	items := make([]split.Item, len(sorted))
	for n, c := range sorted {
		items[n] = split.Item{Size: files[c.file].Size, Rank: split.Rank(files[c.file].Path) >> 1}
		if kindSizes[c.kind] += items[n].Size; n > 0 && c.kind != sorted[n-1].kind {
			items[n].Rank |= 1 << 63
		}
	}
	// A type that fills much of a block has its blocks to itself.
	apart := func(a, b string) bool { return a != b && max(kindSizes[a], kindSizes[b]) > limit/4 }
	var start int
	var filled int64
	for _, end := range split.Runs(items, limit/4) {
		var size int64
		for _, item := range items[start:end] {
			size += item.Size
		}
		if start == 0 || filled+size > limit || apart(sorted[start-1].kind, sorted[start].kind) {
			groups, filled = append(groups, nil), 0
		}
		for _, c := range sorted[start:end] {
			groups[len(groups)-1] = append(groups[len(groups)-1], c.file)
		}
		start, filled = end, filled+size
	}
	return groups
}
