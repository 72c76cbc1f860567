//go:build !cgo

package codec

import (
	"math/bits"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// Native tells whether zstd is encoded by libzstd.
const Native = false

// ZstdName names the zstd encoder.
func ZstdName() string { return KlauspostName() }

var idle [zstd.SpeedBestCompression + 1]sync.Pool

func newEncoder(speed zstd.EncoderLevel, more ...zstd.EOption) (*zstd.Encoder, error) {
	// Only a single segment states its size when small, or exists when empty.
	return zstd.NewWriter(nil, append([]zstd.EOption{
		zstd.WithEncoderLevel(speed), zstd.WithEncoderConcurrency(1),
		zstd.WithSingleSegment(true), zstd.WithZeroFrames(true),
	}, more...)...)
}

// Zstd compresses src into dst, which has room for Bound(len(src)), as one
// frame that states its content size.
func Zstd(dst, src []byte, level int) ([]byte, error) {
	speed := zstd.EncoderLevelFromZstd(level)
	encoder, _ := idle[speed].Get().(*zstd.Encoder)
	if encoder == nil {
		var err error
		if encoder, err = newEncoder(speed, zstd.WithEncoderCRC(false)); err != nil {
			return nil, err
		}
	}
	defer idle[speed].Put(encoder)
	return encoder.EncodeAll(src, dst[:0]), nil
}

// ZstdInHalves is Zstd, as this encoder has no level slow enough to need two cores.
func ZstdInHalves(dst, src []byte, level int) ([]byte, error) { return Zstd(dst, src, level) }

// Probe is Zstd at a quick level.
func Probe(dst, src []byte) ([]byte, error) { return Zstd(dst, src, 7) }

// Patch is like Zstd, but refers to old as a prefix and adds a checksum.
func Patch(dst, old, src []byte, level int) ([]byte, error) {
	return compressAfter(dst, old, src, level, true)
}

// ZstdAfter is like Patch, without the checksum. This encoder's tables have a fixed
// size, so it has no use for a reach.
func ZstdAfter(dst, prefix, src []byte, level, _ int) ([]byte, error) {
	if len(prefix) == 0 {
		return Zstd(dst, src, level)
	}
	return compressAfter(dst, prefix, src, level, false)
}

func compressAfter(dst, old, src []byte, level int, checksum bool) ([]byte, error) {
	// The best encoder's tables take long to set up and reach far; the default
	// one's are the reverse.
	speed := zstd.SpeedDefault
	if len(old) > 1<<20 || level > 3 && len(old) > 64<<10 {
		speed = zstd.SpeedBestCompression
	}
	window := min(zstd.MaxWindowSize, max(128<<10, 1<<bits.Len(uint(len(old)+len(src)))))
	encoder, err := newEncoder(speed, zstd.WithWindowSize(window), zstd.WithEncoderDictRaw(0, old), zstd.WithEncoderCRC(checksum))
	if err != nil {
		return nil, err
	}
	return encoder.EncodeAll(src, dst[:0]), nil
}
