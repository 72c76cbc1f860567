package zip

import "hash/crc32"

// joinCRC returns the CRC of two runs of bytes from the CRC of each. Appending n
// bytes multiplies the first CRC, as a polynomial, by x to the power 8n.
func joinCRC(first, second uint32, secondSize int64) uint32 {
	const x8 = 1 << (31 - 8) // the top bit is the lowest power
	for power := uint32(x8); secondSize > 0; secondSize >>= 1 {
		if secondSize&1 != 0 {
			first = multiply(first, power)
		}
		power = multiply(power, power)
	}
	return first ^ second
}

func multiply(a, b uint32) (product uint32) {
	for ; a != 0; a <<= 1 {
		product ^= b * (a >> 31)
		b = b>>1 ^ crc32.IEEE*(b&1)
	}
	return product
}
