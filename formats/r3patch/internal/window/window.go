// Package window codes one piece of new content, the target, against the old
// content that is most like it, the source. Both are in memory.
//
// A window has two parts. The script is arithmetic-coded, and holds the layouts
// of programs, the aligned runs, and the changes inside those. The leftover is a
// zstd frame of the target's bytes that are in no run. It refers to the source's
// bytes that are in no run, since what was rewritten resembles what it replaced.
// With no script, a window is thus a plain zstd patch.
package window

import (
	"cmp"
	"errors"
	"slices"

	"github.com/r3build/r3build/formats/r3patch/internal/address"
	"github.com/r3build/r3build/formats/r3patch/internal/align"
	"github.com/r3build/r3build/formats/r3patch/internal/changes"
)

// These limits bound the memory that decoding takes.
const (
	MaxTarget = 16 << 20
	MaxSource = 24 << 20

	maxRuns     = 1 << 18
	maxSections = 1 << 14 // of all programs together
)

// Coded is a window as it is stored. Its parts together are never larger than the
// target. If both are empty, the target is the source.
type Coded struct {
	Script, Leftover []byte
}

func (c Coded) size() int { return len(c.Script) + len(c.Leftover) }

var errScript = errors.New("its instructions do not fit the sizes that it states")

// memory is what both directions keep from one window to the next.
type memory struct {
	model  changes.Model
	moves  address.Moves
	prefix []byte
}

// unusedSource returns the source's bytes that are in no run.
func (m *memory) unusedSource(source []byte, runs []align.Run) []byte {
	if len(runs) == 0 {
		return source
	}
	sorted := slices.Clone(runs)
	slices.SortFunc(sorted, func(a, b align.Run) int { return cmp.Compare(a.Source, b.Source) })
	unused := reserve(&m.prefix, source)
	var end int32
	for _, run := range sorted {
		if run.Source > end {
			unused = append(unused, source[end:run.Source]...)
		}
		end = max(end, run.Source+run.Size)
	}
	return append(unused, source[end:]...)
}

// reserve returns an empty buffer with at least the capacity of another. Callers
// reuse that other one, so the buffer is allocated once and leaves no garbage.
func reserve(buffer *[]byte, like []byte) []byte {
	if cap(*buffer) < len(like) {
		*buffer = make([]byte, 0, cap(like))
	}
	return (*buffer)[:0]
}
