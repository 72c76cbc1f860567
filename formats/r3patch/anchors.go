package r3patch

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/sys/buffers"
)

const (
	// anchorSize is how many bytes an anchor stands for: each is shifted out of the
	// rolling hash after so many more.
	anchorSize = 64
	// The spacing of anchors is chosen to give the old files at most about this many.
	wantedAnchors = 1 << 19
	maxAnchors    = 2 * wantedAnchors
)

// An anchor is a place where the rolling hash is small. The same content has the
// same anchors wherever it is, so they tell where in the old files to look.
type anchor struct {
	key uint64
	end int64 // of its bytes, in the stream
}

var gear = func() (table [256]uint64) {
	for i := range table {
		table[i] = xxh3.Hash([]byte{byte(i)})
	}
	return table
}()

// An anchorIndex holds the anchors of the old stream, by key and then by place.
type anchorIndex struct {
	spacing int64 // the mean, which is a power of two
	anchors []anchor
}

func indexAnchors(ctx context.Context, old *stream, advance func(int64)) (*anchorIndex, error) {
	x := &anchorIndex{spacing: max(anchorSize, int64(1)<<bits.Len64(uint64(old.size()/wantedAnchors)))}
	x.anchors = make([]anchor, 0, min(maxAnchors, 4*old.size()/x.spacing+1))
	for file := range old.files {
		err := x.scan(ctx, old, old.span(file), advance, func(a anchor) {
			if len(x.anchors) < cap(x.anchors) {
				x.anchors = append(x.anchors, a)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(x.anchors, compareAnchors)
	return x, nil
}

func compareAnchors(a, b anchor) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	return cmp.Compare(a.end, b.end)
}

// scan visits the anchors in a span of a stream. It passes over those that crowd or
// repeat the one before, of which repetitive content would have too many.
func (x *anchorIndex) scan(ctx context.Context, s *stream, part span, advance func(int64), visit func(anchor)) error {
	buffer := buffers.Get(1 << 20)
	defer buffer.Release()
	limit := ^uint64(0) / uint64(x.spacing)
	var rolling uint64
	last := anchor{end: part.start - x.spacing}
	for at := part.start; at < part.end; at += int64(len(buffer.Bytes)) {
		data, err := s.gather(buffer.Bytes, span{at, at + int64(len(buffer.Bytes))}.within(part))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		for i := 0; i < len(data); {
			var size int
			size, rolling = roll(data[i:], rolling, limit)
			i += size
			found := anchor{rolling, at + int64(i)}
			if rolling <= limit && found.key != last.key && found.end-last.end > x.spacing/4 && found.end-part.start >= anchorSize {
				visit(found)
				last = found
			}
		}
		advance(int64(len(data)))
	}
	return nil
}

// roll hashes data until the hash is at most limit, and returns how much that took.
func roll(data []byte, rolling, limit uint64) (int, uint64) {
	for i, b := range data {
		rolling = rolling<<1 + gear[b]
		if rolling <= limit {
			return i + 1, rolling
		}
	}
	return len(data), rolling
}

// nearest returns the place with a key that is nearest to an expected one.
func (x *anchorIndex) nearest(key uint64, expected int64) (place int64, found bool) {
	at, _ := slices.BinarySearchFunc(x.anchors, anchor{key, expected}, compareAnchors)
	for _, a := range x.anchors[max(0, at-1):min(at+1, len(x.anchors))] {
		if a.key == key && (!found || a.end-expected < expected-place) {
			place, found = a.end, true
		}
	}
	return place, found
}
