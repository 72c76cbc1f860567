package sieve

import (
	"fmt"
	"slices"
	"testing"
)

// series returns paths that differ in letters, or in digits if the pattern has a %d.
func series(count int, pattern string, letters bool) (paths []string) {
	for i := range count {
		if letters {
			paths = append(paths, fmt.Sprintf(pattern, []byte{'a' + byte(i%26), 'a' + byte(i/26%26), 'a' + byte(i/676)}))
		} else {
			paths = append(paths, fmt.Sprintf(pattern, i))
		}
	}
	return paths
}

func TestStrangersAreLeftOut(t *testing.T) {
	wide := slices.Concat(series(3000, "data/%s.png", true), series(200, "maps/%s/map.ini", true))
	for name, c := range map[string]struct{ set, strangers []string }{
		"none":                       {wide, nil},
		"an empty set":               {nil, series(500, "%s", true)},
		"any number, in a small set": {series(64, "%s.txt", true), series(5000, "x%s.txt", true)},
		"64 like the set's own":      {wide, series(64, "data/x%s.png", true)},
		"a folder of folders":        {wide, series(5000, "saves/%s/game.ini", true)},
		"a folder in the set's own":  {wide, series(5000, "data/cache/%s.png", true)},
		"one in each folder":         {wide, series(200, "maps/%s/Thumbs.db", true)},
		"a numbered series":          {wide, series(5000, "data/shot %d.png", false)},
	} {
		stored := New(c.set).Bytes()
		s, err := Parse(stored)
		if err != nil || len(stored) > 750 {
			t.Fatalf("%s: %d bytes, %v", name, len(stored), err)
		}
		if picked := s.Pick(slices.Concat(c.strangers, c.set)); !slices.Equal(picked, c.set) {
			t.Errorf("%s: picked %d paths, not %d", name, len(picked), len(c.set))
		}
	}
}

func TestMalformedSieves(t *testing.T) {
	stored := New(series(100, "%s", true)).Bytes()
	for size := range stored {
		if _, err := Parse(stored[:size]); err == nil {
			t.Fatalf("the first %d bytes were taken for a sieve", size)
		}
	}
	if _, err := Parse(append(stored, 0)); err == nil {
		t.Error("a further byte was accepted")
	}
}
