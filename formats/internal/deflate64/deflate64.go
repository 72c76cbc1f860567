// Package deflate64 decodes Deflate64, the zip method that Explorer uses for
// large archives.
//
// It is Deflate (RFC 1951) with three changes: the window is 64 KiB, distance
// codes 30 and 31 reach into its far half, and length code 285 is followed by 16
// bits where Deflate has it stand for 258.
package deflate64

import (
	"errors"
	"io"
	"slices"
)

const (
	windowSize = 64 << 10
	// batchEnd is how full the buffer gets before its bytes are handed out.
	batchEnd = windowSize + 128<<10

	endOfBlock     = 256
	firstLength    = 257
	lengthCodes    = 29
	distanceCodes  = 32
	literalSymbols = 288
)

var errCorrupt = errors.New("the Deflate64 stream is corrupt")

// A span is the values that one length or distance code stands for.
type span struct {
	base      int
	extraBits uint8
}

var lengthSpans, distanceSpans = makeSpans()

func makeSpans() (lengths [lengthCodes]span, distances [distanceCodes]span) {
	fill := func(spans []span, base, codesPerWidth int) {
		for code := range spans {
			spans[code] = span{base, uint8(max(0, code/codesPerWidth-1))}
			base += 1 << spans[code].extraBits
		}
	}
	fill(lengths[:], 3, 4)
	lengths[lengthCodes-1] = span{3, 16}
	fill(distances[:], 1, 2)
	return lengths, distances
}

// A state says what comes next in the stream.
type state uint8

const (
	atHeader state = iota
	inStoredBlock
	inCodedBlock
)

type reader struct {
	in bitReader
	// out holds the window, and after it the bytes that are not yet handed out.
	out    []byte
	handed int
	err    error

	state      state
	lastBlock  bool
	storedLeft int
	literals   huffman // and lengths
	distances  huffman
}

// NewReader returns the decoded bytes of r. It may read past the stream's end.
func NewReader(r io.Reader) io.Reader {
	return &reader{in: bitReader{r: r, buffer: make([]byte, 16<<10)}}
}

func (r *reader) Read(p []byte) (int, error) {
	if r.handed == len(r.out) && r.err == nil {
		r.decodeBatch()
	}
	if r.handed == len(r.out) {
		return 0, r.err
	}
	n := copy(p, r.out[r.handed:])
	r.handed += n
	return n, nil
}

// decodeBatch drops all but the window, and decodes until the buffer is full.
func (r *reader) decodeBatch() {
	if len(r.out) > windowSize {
		copy(r.out, r.out[len(r.out)-windowSize:])
		r.out = r.out[:windowSize]
		r.handed = windowSize
	}
	for r.err == nil && len(r.out) < batchEnd {
		switch r.state {
		case atHeader:
			r.err = r.readHeader()
		case inStoredBlock:
			r.err = r.copyStored()
		case inCodedBlock:
			r.err = r.decodeSymbols()
		}
	}
	// Whatever else seems wrong after the input ran out is only a result of that.
	if err := r.in.overrun(); err != nil {
		r.err = err
	}
}

func (r *reader) readHeader() error {
	if r.lastBlock {
		return io.EOF
	}
	r.lastBlock = r.in.read(1) == 1
	kind := r.in.read(2)
	if err := r.in.overrun(); err != nil {
		return err
	}
	switch kind {
	case 0:
		return r.startStored()
	case 1:
		return r.useFixedCodes()
	case 2:
		return r.readCodes()
	}
	return errCorrupt
}

func (r *reader) startStored() error {
	r.in.take(uint8(r.in.count % 8))
	r.storedLeft = r.in.read(16)
	complement := r.in.read(16)
	if r.storedLeft^complement != 0xFFFF {
		return errCorrupt
	}
	r.state = inStoredBlock
	return nil
}

func (r *reader) copyStored() error {
	for ; r.storedLeft > 0; r.storedLeft-- {
		if r.in.count < 8 {
			r.in.refill()
		}
		b := byte(r.in.take(8))
		if err := r.in.overrun(); err != nil {
			return err
		}
		r.out = append(r.out, b)
	}
	r.state = atHeader
	return nil
}

// fixedLengths are the code lengths of a block that brings no codes of its own.
var fixedLengths = slices.Concat(
	slices.Repeat([]uint8{8}, 144),
	slices.Repeat([]uint8{9}, 112),
	slices.Repeat([]uint8{7}, 24),
	slices.Repeat([]uint8{8}, 8),
	slices.Repeat([]uint8{5}, distanceCodes),
)

func (r *reader) useFixedCodes() error {
	return r.useCodes(fixedLengths[:literalSymbols], fixedLengths[literalSymbols:])
}

func (r *reader) useCodes(literals, distances []uint8) error {
	r.state = inCodedBlock
	if err := r.literals.build(literals); err != nil {
		return err
	}
	return r.distances.build(distances)
}

// lengthOrder is the order in which a block lists the code for its code lengths.
var lengthOrder = [...]uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

// readCodes reads a block's own codes, whose lengths are themselves coded.
func (r *reader) readCodes() error {
	literalCount := firstLength + r.in.read(5)
	total := literalCount + 1 + r.in.read(5)
	listed := 4 + r.in.read(4)
	var own [len(lengthOrder)]uint8
	for _, symbol := range lengthOrder[:listed] {
		own[symbol] = uint8(r.in.read(3))
	}
	var code huffman
	if err := code.build(own[:]); err != nil {
		return err
	}

	lengths := make([]uint8, 0, total)
	for len(lengths) < total {
		r.in.refill()
		symbol := code.decode(&r.in)
		var length uint8
		var repeat int
		switch {
		case symbol == noSymbol, symbol == 16 && len(lengths) == 0:
			return errCorrupt
		case symbol < 16:
			length = uint8(symbol)
			repeat = 1
		case symbol == 16:
			length = lengths[len(lengths)-1]
			repeat = 3 + r.in.take(2)
		case symbol == 17:
			repeat = 3 + r.in.take(3)
		default:
			repeat = 11 + r.in.take(7)
		}
		for range repeat {
			lengths = append(lengths, length)
		}
	}
	if len(lengths) > total {
		return errCorrupt
	}
	return r.useCodes(lengths[:literalCount], lengths[literalCount:])
}

// decodeSymbols decodes until the block ends or the buffer is full.
func (r *reader) decodeSymbols() error {
	for len(r.out) < batchEnd {
		r.in.refill()
		symbol := r.literals.decode(&r.in)
		switch {
		case r.in.count < 0 || symbol == noSymbol || symbol >= firstLength+lengthCodes:
			return errCorrupt
		case symbol < endOfBlock:
			r.out = append(r.out, byte(symbol))
		case symbol == endOfBlock:
			r.state = atHeader
			return nil
		default:
			if err := r.copyMatch(lengthSpans[symbol-firstLength]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) copyMatch(lengths span) error {
	length := lengths.base + r.in.take(lengths.extraBits)
	r.in.refill()
	symbol := r.distances.decode(&r.in)
	if symbol == noSymbol {
		return errCorrupt
	}
	distance := distanceSpans[symbol].base + r.in.take(distanceSpans[symbol].extraBits)
	if r.in.count < 0 || distance > len(r.out) {
		return errCorrupt
	}
	// A match may overlap its own output, so each round copies what is there so far.
	start := len(r.out) - distance
	for length > 0 {
		n := min(length, len(r.out)-start)
		r.out = append(r.out, r.out[start:start+n]...)
		length -= n
	}
	return nil
}
