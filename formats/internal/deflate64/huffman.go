package deflate64

import "math/bits"

const (
	maxCodeLength = 15
	lookupBits    = 10
	noSymbol      = -1
)

// A huffman decodes one canonical Huffman code. Short codes, which are nearly
// all that occur, take one look-up. Longer ones are searched for by length.
type huffman struct {
	// lookup maps the next bits to symbol<<4 | length, or to 0 for a longer code.
	lookup  [1 << lookupBits]uint16
	counts  [maxCodeLength + 1]int // of the codes of each length
	symbols []uint16               // in the order of their codes
}

// build sets up the code from each symbol's length, which is 0 if it is unused.
func (h *huffman) build(lengths []uint8) error {
	clear(h.lookup[:])
	clear(h.counts[:])
	h.symbols = h.symbols[:0]
	code := 0
	for length := uint8(1); length <= maxCodeLength; length++ {
		for symbol, own := range lengths {
			if own != length {
				continue
			}
			if code >= 1<<length {
				return errCorrupt // there are more codes than bit patterns
			}
			h.add(uint16(symbol), uint16(code), length)
			code++
		}
		code *= 2
	}
	return nil
}

func (h *huffman) add(symbol, code uint16, length uint8) {
	h.counts[length]++
	h.symbols = append(h.symbols, symbol)
	if length > lookupBits {
		return
	}
	// The stream holds a code's highest bit first.
	for i := int(bits.Reverse16(code) >> (16 - length)); i < len(h.lookup); i += 1 << length {
		h.lookup[i] = symbol<<4 | uint16(length)
	}
}

// decode takes one symbol from bits that are available, or returns noSymbol.
func (h *huffman) decode(in *bitReader) int {
	entry := h.lookup[in.bits%(1<<lookupBits)]
	if entry == 0 {
		return h.search(in)
	}
	in.take(uint8(entry & 15))
	return int(entry >> 4)
}

func (h *huffman) search(in *bitReader) int {
	// The codes of one length are consecutive numbers. Rank counts from the first.
	rank := 0
	symbols := h.symbols
	for _, count := range h.counts[1:] {
		rank = 2*rank + in.take(1)
		if rank < count {
			return int(symbols[rank])
		}
		rank -= count
		symbols = symbols[count:]
	}
	return noSymbol
}
