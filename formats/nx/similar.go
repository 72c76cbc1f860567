package nx

import (
	"cmp"
	"math/bits"
	"path"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/split"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// A candidate is a small file, with the traits by which similar files are found.
type candidate struct {
	file      int
	extension string
	name      string
	sizeClass int
}

// sizeClass gives four classes to each doubling of size, because two versions of
// a sound or a model are of about one size whatever they are called. Small files
// all have class 0, and so are sorted by name alone.
func sizeClass(size int64) int {
	if size < 32<<10 {
		return 0
	}
	length := bits.Len64(uint64(size))
	return 4*length + int(size>>(length-3)&3)
}

// groupBySimilarity fills blocks with files that are likely to be alike, and
// leaves out duplicates. Blocks are filled with whole bundles of files, whose
// boundaries package split keeps stable, so that a small change in one block
// seldom reaches the next.
func groupBySimilarity(files []formats.File, small []int, limit int64) [][]int {
	sorted := sortBySimilarity(files, small)
	extensionSizes := make(map[string]int64)
	items := make([]split.Item, len(sorted))
	for n, c := range sorted {
		file := &files[c.file]
		extensionSizes[c.extension] += file.Size
		items[n] = split.Item{Size: file.Size, Rank: split.Rank(file.Path) >> 1}
		if n > 0 && c.extension != sorted[n-1].extension {
			items[n].Rank |= 1 << 63 // a change of extension is the best place to cut
		}
	}
	// An extension that fills much of a block gets blocks of its own.
	keepApart := func(a, b string) bool {
		return a != b && max(extensionSizes[a], extensionSizes[b]) > limit/4
	}

	var groups [][]int
	var start int
	var filled int64
	for _, end := range split.Runs(items, limit/4) {
		var size int64
		for _, item := range items[start:end] {
			size += item.Size
		}
		if start == 0 || filled+size > limit || keepApart(sorted[start-1].extension, sorted[start].extension) {
			groups = append(groups, nil)
			filled = 0
		}
		last := len(groups) - 1
		for _, c := range sorted[start:end] {
			groups[last] = append(groups[last], c.file)
		}
		filled += size
		start = end
	}
	return groups
}

// sortBySimilarity returns the first file of each content, ordered by extension,
// size class and name.
func sortBySimilarity(files []formats.File, small []int) []candidate {
	type content struct {
		hash uint64
		size int64
	}
	var candidates []candidate
	seen := make(map[content]bool, len(small))
	// Files of one name are likely to be versions of one thing, whatever their
	// sizes, so they all take the largest class among them.
	classOfName := make(map[string]int)
	for _, i := range small {
		file := &files[i]
		key := content{file.Hash, file.Size}
		if seen[key] {
			continue
		}
		seen[key] = true
		name := path.Base(file.Path)
		classOfName[name] = max(classOfName[name], sizeClass(file.Size))
		candidates = append(candidates, candidate{file: i, extension: strings.ToLower(path.Ext(name)), name: name})
	}
	for n := range candidates {
		candidates[n].sizeClass = classOfName[candidates[n].name]
	}
	sorting.Stable(candidates, func(a, b candidate) int {
		return cmp.Or(strings.Compare(a.extension, b.extension), a.sizeClass-b.sizeClass, strings.Compare(a.name, b.name))
	})
	return candidates
}
