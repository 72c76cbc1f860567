package arith

// Log-odds are counted in 256ths, and go no further than this either way.
const maxOdds = 2815

// squashTable holds 65536 / (1 + e^(-x/256)) for x from -maxOdds to maxOdds. It
// is made without floating point, whose last bit differs between machines.
var squashTable = func() (table [2*maxOdds + 1]uint16) {
	const one = 1 << 32
	const decay = 4278222805 // e^(-1/256), with one as its unit
	power := uint64(one)
	for x := range maxOdds + 1 {
		p := one << 16 / (one + power)
		table[maxOdds+x] = uint16(p)
		table[maxOdds-x] = uint16(65536 - p)
		power = power * decay >> 32
	}
	return table
}()

// stretchTable is the inverse of squashTable, for each 16th probability.
var stretchTable = func() (table [4096]int16) {
	x := int32(-maxOdds)
	for i := range table {
		for squash(x) < int32(16*i+8) {
			x++
		}
		table[i] = int16(x)
	}
	return table
}()

// squash turns log-odds into a probability.
func squash(x int32) int32 {
	return int32(squashTable[maxOdds+max(-maxOdds, min(maxOdds, x))])
}

// stretch turns a probability into log-odds.
func stretch(p int32) int32 { return int32(stretchTable[p>>4&4095]) }
