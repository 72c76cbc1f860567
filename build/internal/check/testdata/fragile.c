// A stand-in for a Kraken library that is not hardened. Its codec is run lengths, and a run
// of nothing ends the process.
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int Kraken_Compress(const uint8_t *src, int64_t size, uint8_t *dst, int level) { return size; }

int Kraken_Decompress(const uint8_t *src, int64_t size, uint8_t *dst, int64_t room) {
	int64_t out = 0;
	for (int64_t in = 0; in + 1 < size; in += 2) {
		if (src[in] == 0) abort();
		memset(dst + out, src[in + 1], src[in]);
		out += src[in];
	}
	return out;
}
