package arith

import "math/bits"

// Numbers learns the sizes of one kind of number. The zero value is ready.
//
// A number is coded as its length in bits, and then its bits below the first.
// Only the length and the next few bits are worth learning.
type Numbers struct {
	lengths [64]Counter
	leading [33][1 << learnedBits]Counter
}

const learnedBits = 3

// Code codes a number.
func (m *Numbers) Code(c *Coder, value uint32) uint32 {
	wanted := bits.Len32(value)
	node := 1
	for i := 5; i >= 0; i-- {
		node = node<<1 | one(m.lengths[node].Code(c, wanted>>i&1 != 0))
	}
	length := min(node-64, 32)
	if length == 0 {
		return 0
	}
	coded := uint32(1)
	for i := length - 2; i >= 0; i-- {
		bit := value>>i&1 != 0
		if coded < 1<<learnedBits {
			bit = m.leading[length][coded].Code(c, bit)
		} else {
			bit = c.code(bit, 32768)
		}
		coded = coded<<1 | uint32(one(bit))
	}
	return coded
}

// Signed codes a number that may be negative. Those near zero cost least.
func (m *Numbers) Signed(c *Coder, value int32) int32 {
	folded := m.Code(c, uint32(value<<1^value>>31))
	return int32(folded>>1) ^ -int32(folded&1)
}

func one(bit bool) int {
	if bit {
		return 1
	}
	return 0
}
