// Package sorting sorts lists that are off the hot paths. Each type that package slices
// sorts adds about 15 KB to the program, and here all types share one copy of the code.
package sorting

import (
	"iter"
	"slices"
	"sort"
)

// Stable sorts a list, and keeps equal elements in their order.
func Stable[E any](list []E, compare func(a, b E) int) {
	sort.SliceStable(list, func(i, j int) bool { return compare(list[i], list[j]) < 0 })
}

// Collect returns a sequence's elements, sorted as by [Stable].
func Collect[E any](all iter.Seq[E], compare func(a, b E) int) []E {
	list := slices.Collect(all)
	Stable(list, compare)
	return list
}
