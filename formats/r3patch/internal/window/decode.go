package window

import (
	"errors"

	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/r3patch/internal/align"
	"github.com/r3build/r3build/formats/r3patch/internal/arith"
)

// A Decoder keeps its memory from one window to the next. The zero value is ready.
type Decoder struct {
	memory
}

// Decode fills target. Its errors say what is wrong with the coded window. With
// another source than the encoder had, it gives wrong bytes or an error.
func (d *Decoder) Decode(target, source []byte, coded Coded) error {
	if coded.size() == 0 {
		if len(source) != len(target) {
			return errScript
		}
		copy(target, source)
		return nil
	}
	if len(coded.Script) == 0 {
		return d.placeLeftover(target, source, nil, coded.Leftover)
	}
	s := &script{coder: arith.NewDecoder(coded.Script), model: &d.model, moves: &d.moves, source: source, target: target}
	if err := s.codeTables(); err != nil {
		return err
	}
	if err := d.placeLeftover(target, source, s.runs, coded.Leftover); err != nil {
		return err
	}
	s.codeChanges()
	if !s.coder.AtEnd() {
		return errors.New("its instructions do not end where they should")
	}
	return nil
}

// placeLeftover fills the gaps between the runs. To save memory it decodes into
// the end of the target, from where each piece only ever moves towards the start.
func (d *Decoder) placeLeftover(target, source []byte, runs []align.Run, stored []byte) error {
	aligned := 0
	for _, run := range runs {
		aligned += int(run.Size)
	}
	leftover := target[aligned:]
	if len(stored) == len(leftover) {
		copy(leftover, stored)
	} else if err := codec.UnzstdAfter(leftover, d.unusedSource(source, runs), stored); err != nil {
		return err
	}
	var end int32
	for _, run := range runs {
		moved := copy(target[end:run.Target], leftover)
		leftover = leftover[moved:]
		end = run.Target + run.Size
	}
	return nil
}
