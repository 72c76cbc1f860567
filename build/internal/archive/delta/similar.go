package delta

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/parallel"
)

const (
	// minSimilar is the size below which a patch from another path saves nothing.
	minSimilar = 128
	// sketchSize is how many features stand for a file. Files that share a
	// quarter of their content share one nearly always.
	sketchSize = 32
)

// A sketch is the smallest few hashes of all a file's 64-byte windows. Files with
// much in common have most of the same ones, wherever edits have moved them.
type sketch struct {
	rolling uint64
	// features are in ascending order.
	features []uint64
}

// gear holds the random number that the rolling hash adds for each byte.
var gear = func() (table [256]uint64) {
	for i := range table {
		table[i] = xxh3.Hash([]byte{byte(i)})
	}
	return table
}()

func (s *sketch) Write(p []byte) (int, error) {
	rolling := s.rolling
	limit := s.limit()
	for _, b := range p {
		// Each byte is shifted out after 64 more.
		rolling = rolling<<1 + gear[b]
		if rolling < limit {
			s.add(rolling)
			limit = s.limit()
		}
	}
	s.rolling = rolling
	return len(p), nil
}

// limit returns the value that a hash must be below to become a feature.
func (s *sketch) limit() uint64 {
	if len(s.features) < sketchSize {
		return math.MaxUint64
	}
	return s.features[sketchSize-1]
}

// add inserts a feature, and drops the largest one if the sketch is full.
func (s *sketch) add(feature uint64) {
	at, known := slices.BinarySearch(s.features, feature)
	if !known {
		s.features = slices.Insert(s.features[:min(len(s.features), sketchSize-1)], at, feature)
	}
}

// sketchAll returns each file's features. It reads a file in an archive without keeping it.
func (m *Maker) sketchAll(ctx context.Context, files []*content.File) (map[*content.File][]uint64, error) {
	var mu sync.Mutex
	sketches := make(map[*content.File][]uint64, len(files))
	advance := m.Progress("comparing", content.TotalSize(files))
	add := func(same []*content.File, r io.Reader) error {
		var s sketch
		_, err := buffers.Copy(&s, r)
		advance(content.TotalSize(same))
		mu.Lock()
		defer mu.Unlock()
		sketches[same[0]] = s.features
		return err
	}
	if err := content.WalkOrigins(ctx, files, m.Jobs, add); err != nil {
		return nil, fmt.Errorf("%s: %w", m.Old.Name, err)
	}
	return sketches, parallel.Do(ctx, m.Jobs, len(files), func(i int) error {
		if files[i].Origin != nil {
			return nil
		}
		r := files[i].Open(ctx)
		defer r.Close()
		return add(files[i:i+1], r)
	})
}

// findSimilar returns for each change the old file most like it, or nil.
func (m *Maker) findSimilar(ctx context.Context, changes []*change) ([]*content.File, error) {
	if len(changes) == 0 {
		return nil, nil
	}
	var olds, all []*content.File
	first := m.Old.ByHash()
	for _, f := range m.Old.Files {
		if f.Size >= minSimilar && first[f.Hash] == f {
			olds = append(olds, f)
		}
	}
	for _, c := range changes {
		all = append(all, c.files[0])
	}
	sketches, err := m.sketchAll(ctx, append(all, olds...))
	if err != nil {
		return nil, err
	}
	// A feature that very many files have says little, so only its first few are compared.
	const common = 64
	having := make(map[uint64][]int)
	for i, f := range olds {
		for _, feature := range sketches[f] {
			if len(having[feature]) < common {
				having[feature] = append(having[feature], i)
			}
		}
	}
	bases := make([]*content.File, len(changes))
	for n, c := range changes {
		shared := make(map[int]int)
		best := -1
		for _, feature := range sketches[c.files[0]] {
			for _, i := range having[feature] {
				shared[i]++
				if shared[i] > shared[best] {
					best = i
				}
			}
		}
		if shared[best] >= 2 {
			bases[n] = olds[best]
		}
	}
	return bases, nil
}
