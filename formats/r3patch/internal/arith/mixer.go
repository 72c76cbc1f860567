package arith

import "slices"

// A Mixer predicts a bit from several contexts at once. Each context has a
// counter, and the mixer adds up their log-odds with weights that it learns.
// This is logistic mixing.
type Mixer struct {
	counters []Counter // found by hash; contexts that collide share one
	shift    uint
	weights  []weightSet
}

const (
	// MaxContexts is the most contexts that a bit can have.
	MaxContexts = 8
	// A counter that has seen few bits deserves less trust, so each context has a
	// weight for each of these levels of experience.
	trustLevels = 4

	firstWeight = 1 << 14 // a quarter
	maxWeight   = 1 << 20
	learnShift  = 14
	weightCount = MaxContexts * trustLevels

	// A prediction that misses by less than this teaches nothing. Most do, and
	// leaving them out is both quicker and a little more accurate.
	settled = 128

	golden   = 0x9e3779b1
	saltStep = 0x3d4d51cb
)

type weightSet [weightCount]int32

// trust maps the bits that a counter has seen to its level of experience.
var trust = func() (table [maxSeen + 1]uint8) {
	for seen := range table {
		for _, threshold := range []int{2, 4, 16} {
			if seen >= threshold {
				table[seen]++
			}
		}
	}
	return table
}()

// Reset readies the mixer with 1<<tableBits counters, and sets of weights for bits
// of as many kinds. It keeps its memory from one use to the next.
func (m *Mixer) Reset(tableBits, sets int) {
	m.counters = slices.Grow(m.counters[:0], 1<<tableBits)[:1<<tableBits]
	clear(m.counters)
	m.shift = uint(32 - tableBits)
	m.weights = slices.Grow(m.weights[:0], sets)[:sets]
	for set := range m.weights {
		for i := range m.weights[set] {
			m.weights[set][i] = firstWeight
		}
	}
}

// Hash joins two numbers into one context.
func Hash(a, b uint32) uint32 {
	h := (a*0x2f0b4c47 + b + 1) * golden
	return h ^ h>>15
}

// Bit codes a bit with one set of weights, and learns from it.
func (m *Mixer) Bit(c *Coder, bit bool, set int, contexts ...uint32) bool {
	return m.code(c, bit, set, 0, contexts)
}

// Symbol codes the low width bits of value, from the highest down. Each bit has
// those before it as a further context.
func (m *Mixer) Symbol(c *Coder, value uint32, width, set int, contexts ...uint32) uint32 {
	node := uint32(1)
	for i := width - 1; i >= 0; i-- {
		bit := m.code(c, value>>i&1 != 0, set, node, contexts)
		node <<= 1
		if bit {
			node |= 1
		}
	}
	return node - 1<<width
}

func (m *Mixer) code(c *Coder, bit bool, set int, node uint32, contexts []uint32) bool {
	var inputs [MaxContexts]struct {
		slot, weight uint32
		odds         int32
	}
	weights := &m.weights[set]
	counters := m.counters
	salt := node * MaxContexts * saltStep
	var sum int64
	for i, context := range contexts {
		input := &inputs[i%MaxContexts]
		input.slot = (context + salt) * golden >> (m.shift & 31)
		salt += saltStep
		counter := counters[input.slot]
		input.weight = uint32(i*trustLevels) + uint32(trust[uint8(counter.seen)])
		input.odds = stretch(counter.P())
		sum += int64(input.odds) * int64(weights[input.weight%weightCount])
	}
	p := squash(int32(sum >> 16))
	bit = c.code(bit, p)

	miss := -p
	if bit {
		miss += 65536
	}
	if -settled < miss && miss < settled {
		return bit
	}
	for _, input := range inputs[:len(contexts)] {
		weight := &weights[input.weight%weightCount]
		step := (input.odds*miss + 1<<(learnShift-1)) >> learnShift
		*weight = max(-maxWeight, min(maxWeight, *weight+step))
		counters[input.slot].Learn(bit)
	}
	return bit
}
