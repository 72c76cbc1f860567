package window

import (
	"bytes"
	"sync"

	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/r3patch/internal/address"
	"github.com/r3build/r3build/formats/r3patch/internal/align"
	"github.com/r3build/r3build/formats/r3patch/internal/arith"
)

const (
	quickLevel = 3
	// middleLevel still finds short matches all over a prefix, with a hash table. The high
	// levels sort the prefix into a tree, which takes ten times as long.
	middleLevel = 12
	// Up to this size, trying a high level takes too little time to think about.
	smallInput = 1 << 20
	// From this size, a prefix's tree takes about a second.
	largePrefix = 3 << 20
	// A high level's time goes by all the bytes that it is given. It is not spent where
	// it has fewer than one in so many to improve on, and nor is the middle level's.
	leastStake, leastMiddleStake = 1000, 20_000
)

// An Encoder keeps its memory from one window to the next.
type Encoder struct {
	// Level and Reach are zstd's; see [codec.ZstdAfter].
	Level, Reach int

	memory
	aligner         align.Aligner
	leftover, frame []byte
}

// Encode codes a window. The programs are in the order of the target. The result
// is good until the next call, and only while target is unchanged.
func (e *Encoder) Encode(target, source []byte, programs []address.Program) (Coded, error) {
	if bytes.Equal(target, source) {
		return Coded{}, nil
	}
	s := e.newScript(target, source, programs)
	if len(s.runs) == 0 {
		return e.plain(target, source)
	}
	if err := s.codeTables(); err != nil {
		return Coded{}, err
	}
	tables := s.coder.Size()
	aligned, err := e.aligned(s)
	if err != nil {
		return Coded{}, err
	}
	// Zstd alone wins where the target is made of short pieces from all over the source,
	// as rewritten text is.
	best := aligned
	switch {
	case aligned.size() >= len(target), len(source)+len(target) <= smallInput:
	case aligned.size() < len(target)/leastStake:
		return aligned, nil
	default:
		quick, err := e.zstd(source, target, min(e.Level, quickLevel))
		if err != nil {
			return Coded{}, err
		}
		if len(quick) < aligned.size() {
			best = Coded{Leftover: bytes.Clone(quick)}
		}
		// A high level seldom saves more than two fifths of what a quick one leaves.
		if len(quick)*3/5 >= aligned.size() || isReordered(s, aligned.size()-tables) {
			return best, nil
		}
	}
	plain, err := e.plain(target, source)
	if plain.size() <= best.size() {
		return plain, err
	}
	return best, err
}

// isReordered reports whether a target is little but pieces of the source, given the size
// of all that is coded besides their places. Zstd would have to code the same places.
func isReordered(s *script, besides int) bool {
	rest := len(s.target)
	for i, run := range s.runs {
		if s.exact[i] {
			rest -= int(run.Size)
		}
	}
	return len(s.source) > largePrefix && rest < len(s.target)/64 && besides < (len(s.source)+len(s.target))/leastStake
}

func (e *Encoder) plain(target, source []byte) (Coded, error) {
	frame, err := e.compress(source, target)
	return Coded{Leftover: frame}, err
}

// aligned finishes a script whose tables are coded.
func (e *Encoder) aligned(s *script) (Coded, error) {
	var coding sync.WaitGroup
	coding.Go(s.codeChanges)
	leftover := reserve(&e.leftover, s.target)
	var end int32
	for _, run := range s.runs {
		leftover = append(leftover, s.target[end:run.Target]...)
		end = run.Target + run.Size
	}
	leftover = append(leftover, s.target[end:]...)
	frame, err := e.compress(e.unusedSource(s.source, s.runs), leftover)
	coding.Wait()
	// The frame's buffer is needed again, and the leftover's is free now.
	return Coded{Script: s.coder.Finish(), Leftover: append(leftover[:0], frame...)}, err
}

// compress returns data as a frame, or as it is if that is no larger.
func (e *Encoder) compress(prefix, data []byte) ([]byte, error) {
	if len(data) == 0 {
		return nil, nil
	}
	level := e.Level
	if level > quickLevel && len(prefix)+len(data) > smallInput {
		quick, err := e.zstd(prefix, data, quickLevel)
		if err != nil {
			return nil, err
		}
		// What a quick level cannot shrink at all, a high one cannot either.
		if len(quick) >= len(data) {
			return data, nil
		}
		switch {
		case len(prefix) <= largePrefix:
		case len(quick) < len(prefix)/leastMiddleStake:
			return quick, nil
		case len(quick) < len(prefix)/leastStake:
			level = min(level, middleLevel)
		}
	}
	frame, err := e.zstd(prefix, data, level)
	if len(frame) >= len(data) {
		return data, err
	}
	return frame, err
}

// zstdAfter is a variable so that tests can see where the effort goes.
var zstdAfter = codec.ZstdAfter

func (e *Encoder) zstd(prefix, data []byte, level int) ([]byte, error) {
	if room := codec.Bound(len(data)); len(e.frame) < room {
		e.frame = make([]byte, codec.Bound(cap(data)))
	}
	return zstdAfter(e.frame, prefix, data, level, e.Reach)
}

func (e *Encoder) newScript(target, source []byte, programs []address.Program) *script {
	s := &script{coder: arith.NewEncoder(), model: &e.model, moves: &e.moves, source: source, target: target}
	if len(source) == 0 {
		return s
	}
	runs := e.aligner.Align(source, target)
	s.programs = changedPrograms(programs, runs, source, target)
	s.runs = cutAtSections(runs, s.programs)
	s.runs = s.runs[:min(len(s.runs), maxRuns)]
	for _, run := range s.runs {
		s.exact = append(s.exact, isExact(run, source, target))
	}
	return s
}

func isExact(run align.Run, source, target []byte) bool {
	return bytes.Equal(source[run.Source:][:run.Size], target[run.Target:][:run.Size])
}
