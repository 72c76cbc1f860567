package split

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// halve is the definition of Runs, written plainly.
func halve(items []Item, start int, limit int64) []int {
	var size int64
	top := 1
	for i, item := range items {
		size += item.Size
		if i > 0 && item.Rank > items[top].Rank {
			top = i
		}
	}
	if len(items) == 1 || size <= limit {
		return []int{start + len(items)}
	}
	return append(halve(items[:top], start, limit), halve(items[top:], start+top, limit)...)
}

func TestRunsMatchTheirDefinition(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		items := make([]Item, 1+r.IntN(80))
		for i := range items {
			items[i] = Item{r.Int64N(120), r.Uint64()}
		}
		if got, want := Runs(items, 100), halve(items, 0, 100); !slices.Equal(got, want) {
			t.Fatalf("%v: got %v, want %v", items, got, want)
		}
	}
}
