package arith

// A Counter learns how often a bit is set in one context. It moves quickly at
// first and then settles. The zero Counter takes both values to be as likely.
type Counter struct {
	lean int16 // the probability in 65536ths, less a half
	seen uint16
}

// maxSeen bounds how far a counter settles, so that it still follows a change.
const maxSeen = 255

// rates holds the share, in 32768ths, of the way to each bit that a counter moves.
var rates = func() (table [maxSeen + 1]int32) {
	for seen := range table {
		table[seen] = int32(65536 / (2*seen + 3))
	}
	return table
}()

// P returns the chance that the bit is set, from 1 to 65535 in 65536.
func (k *Counter) P() int32 { return int32(k.lean) + 32768 }

// Learn moves the counter towards a bit.
func (k *Counter) Learn(bit bool) {
	rate := rates[uint8(k.seen)]
	if bit {
		k.lean += int16(((32767-int32(k.lean))*rate + 32767) >> 15)
	} else {
		k.lean -= int16(((32767+int32(k.lean))*rate + 32767) >> 15)
	}
	if k.seen < maxSeen {
		k.seen++
	}
}

// Code codes a bit by this counter alone, and learns from it.
func (k *Counter) Code(c *Coder, bit bool) bool {
	bit = c.code(bit, k.P())
	k.Learn(bit)
	return bit
}
