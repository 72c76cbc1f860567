// Package arith is a binary arithmetic coder, with models that learn the
// probability of each bit from its contexts.
//
// One [Coder] type both encodes and decodes. Each call takes the value to
// encode and returns the value that was coded, and a decoder ignores what it is
// given. A format is therefore written once, and its two directions cannot
// drift apart. All arithmetic is on integers, so every machine decodes alike.
package arith

// A Coder narrows the interval from low to high with each bit, and shifts out
// the leading bytes on which the two ends agree.
type Coder struct {
	low, high uint32
	data      []byte

	decoding bool
	value    uint32 // the four bytes of data that line up with low and high
	read     int    // how many bytes have gone into value
}

// NewEncoder returns a coder that writes.
func NewEncoder() *Coder { return &Coder{high: 1<<32 - 1} }

// NewDecoder returns a coder that reads data, followed by endless zeros.
func NewDecoder(data []byte) *Coder {
	c := &Coder{high: 1<<32 - 1, data: data, decoding: true}
	for range 4 {
		c.readByte()
	}
	return c
}

// Decoding reports whether the coder reads.
func (c *Coder) Decoding() bool { return c.decoding }

// AtEnd reports whether a decoder has used just the bytes that an encoder would
// have left it.
func (c *Coder) AtEnd() bool { return c.read == len(c.data)+3 }

// Size returns how many bytes an encoder has written so far.
func (c *Coder) Size() int { return len(c.data) }

// Finish ends an encoder's work and returns its bytes.
func (c *Coder) Finish() []byte {
	// The ends differ in their first byte, so this byte and zeros lie between them.
	return append(c.data, byte(c.high>>24))
}

// code codes a bit whose chance of being set is p in 65536.
func (c *Coder) code(bit bool, p int32) bool {
	middle := c.low + uint32(uint64(c.high-c.low)*uint64(p)>>16)
	if c.decoding {
		bit = c.value <= middle
	}
	if bit {
		c.high = middle
	} else {
		c.low = middle + 1
	}
	for (c.low^c.high)>>24 == 0 {
		c.shift()
	}
	return bit
}

func (c *Coder) shift() {
	if c.decoding {
		c.readByte()
	} else {
		c.data = append(c.data, byte(c.high>>24))
	}
	c.low <<= 8
	c.high = c.high<<8 | 0xff
}

func (c *Coder) readByte() {
	c.value <<= 8
	if c.read < len(c.data) {
		c.value |= uint32(c.data[c.read])
	}
	c.read++
}
