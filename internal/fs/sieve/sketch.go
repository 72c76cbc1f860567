package sieve

// All arithmetic is modulo this prime, the largest that fits in 32 bits.
const prime = 1<<32 - 5

// A sketch stands for a set of keys by the polynomial that has them as its roots.
// It keeps only the highest terms, after the leading 1. Dividing the polynomial of
// a larger set by it leaves that of the strangers, and if those are few, the highest
// terms are all that the division needs.
type sketch struct {
	count int
	terms []uint32
}

func newSketch(keys []uint32, capacity int) sketch {
	terms := make([]uint32, min(len(keys), capacity))
	for _, key := range keys {
		// Multiply by (x - key).
		above := uint32(1)
		for i, term := range terms {
			terms[i] = minusProduct(term, above, key)
			above = term
		}
	}
	return sketch{count: len(keys), terms: terms}
}

// minusProduct returns a - b×c.
func minusProduct(a, b, c uint32) uint32 {
	return uint32((uint64(a) + uint64(prime-b)*uint64(c)) % prime)
}

// isWhole reports whether no term was dropped.
func (s sketch) isWhole() bool { return s.count == len(s.terms) }

// has reports whether a key is a root of a whole sketch.
func (s sketch) has(key uint32) bool {
	value := uint32(1)
	for _, term := range s.terms {
		value = minusProduct(term, value, prime-key)
	}
	return value == 0
}

// strangers returns those of some distinct keys that are not in the sketch's set.
// It returns none if it cannot tell.
func (s sketch) strangers(keys []uint32) map[uint32]bool {
	if s.isWhole() {
		return keysWhere(keys, func(key uint32) bool { return !s.has(key) })
	}
	extra := len(keys) - s.count
	if extra <= 0 || extra > len(s.terms) {
		return nil
	}
	quotient := newSketch(keys, extra).terms
	for i := range quotient {
		quotient[i] = minusProduct(quotient[i], s.terms[i], 1)
		for j := range i {
			quotient[i] = minusProduct(quotient[i], s.terms[j], quotient[i-1-j])
		}
	}
	return keysWhere(keys, sketch{count: extra, terms: quotient}.has)
}

func keysWhere(keys []uint32, test func(uint32) bool) map[uint32]bool {
	found := make(map[uint32]bool)
	for _, key := range keys {
		if test(key) {
			found[key] = true
		}
	}
	return found
}
