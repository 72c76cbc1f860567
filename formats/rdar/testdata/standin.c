// A stand-in for a Kraken library. It has the same functions and scribbles past
// the end of its output as the real ones may, but its codec is run lengths.
// Level 1 takes shorter runs than level 4, and any other level fails.
#include <stdint.h>
#include <string.h>

static int encode(const uint8_t *src, int64_t size, uint8_t *dst, int level) {
	if (level != 1 && level != 4) return 0;
	int longest = level == 1 ? 64 : 255;
	int64_t in = 0, out = 0;
	while (in < size) {
		if (out + 2 > size) return size; // no gain, so the caller stores it
		int run = 1;
		while (run < longest && in + run < size && src[in + run] == src[in]) run++;
		dst[out++] = run;
		dst[out++] = src[in];
		in += run;
	}
	return out;
}

static int decode(const uint8_t *src, int64_t size, uint8_t *dst, int64_t room) {
	int64_t out = 0;
	for (int64_t in = 0; in + 1 < size; in += 2) {
		if (out + src[in] > room) return -1;
		memset(dst + out, src[in + 1], src[in]);
		out += src[in];
	}
	memset(dst + room, 0xEE, 64);
	return out;
}

#ifdef OODLE
int64_t OodleLZ_Compress(int codec, const uint8_t *src, int64_t size, uint8_t *dst, int level,
                         void *a, void *b, void *c, void *d, int64_t e) {
	return codec == 8 && !a && !b && !c && !d && !e ? encode(src, size, dst, level) : 0;
}

int64_t OodleLZ_Decompress(const uint8_t *src, int64_t size, uint8_t *dst, int64_t room, int safe, int crc, int verbose,
                           void *a, int64_t b, void *c, void *d, void *e, int64_t f, int phase) {
	return safe == 1 && phase == 3 ? decode(src, size, dst, room) : 0;
}
#else
int Kraken_Compress(const uint8_t *src, int64_t size, uint8_t *dst, int level) { return encode(src, size, dst, level); }

int Kraken_Decompress(const uint8_t *src, int64_t size, uint8_t *dst, int64_t room) { return decode(src, size, dst, room); }
#endif
