package codec

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/sysmem"
	"github.com/r3build/r3build/internal/text/human"
)

// MaxWindow is the most history that a frame in an archive may ask for.
const MaxWindow = 128 << 20

var decoders = sync.Pool{New: func() any {
	decoder, _ := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxWindow(MaxWindow))
	return decoder
}}

// Unzstd decodes whole frames into the capacity of dst, and never past it.
func Unzstd(dst, src []byte) ([]byte, error) {
	decoder := decoders.Get().(*zstd.Decoder)
	defer decoders.Put(decoder)
	return decoder.DecodeAll(src, dst[:0])
}

// NewZstdReader streams the content of r. A frame that was never finished gives
// all its bytes before the error.
func NewZstdReader(r io.Reader) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(MaxWindow))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

// MaxPatched is the most that an old and a new file may come to together:
// zstd cannot refer further back.
const MaxPatched = 1<<31 - 1

// Unpatch decodes a frame that refers to old as its prefix.
func Unpatch(old, patch []byte) ([]byte, error) {
	var header zstd.Header
	if err := header.Decode(patch); err != nil {
		return nil, err
	}
	if !header.HasFCS || !header.HasCheckSum && header.FrameContentSize > 0 {
		return nil, errors.New("it lacks its size or its checksum")
	}
	// A block takes four bytes at least, and gives 128 KiB at most.
	size := header.FrameContentSize
	if size > MaxPatched || size > uint64(len(patch))*(128<<10)/4 {
		return nil, fmt.Errorf("it claims to make %d bytes, which it cannot", size)
	}
	if size > 16<<20 && int64(size)+64<<20 > sysmem.Available() {
		return nil, fmt.Errorf("it makes a file of %s, more than there is memory for", human.Bytes(int64(size)))
	}
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true),
		zstd.WithDecoderMaxWindow(MaxPatched+1), zstd.WithDecoderDictRaw(0, old))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	return decoder.DecodeAll(patch, buffers.Large(int(size) + 64)[:0])
}

// UnzstdAfter decodes a frame that refers to prefix, and that must fill dst exactly.
func UnzstdAfter(dst, prefix, frame []byte) error {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true),
		zstd.WithDecoderMaxWindow(MaxWindow), zstd.WithDecoderDictRaw(0, prefix))
	if err != nil {
		return err
	}
	defer decoder.Close()
	made, err := decoder.DecodeAll(frame, dst[:0:len(dst)])
	if err != nil {
		return err
	}
	if len(made) != len(dst) {
		return fmt.Errorf("a frame holds %d bytes, not %d", len(made), len(dst))
	}
	copy(dst, made) // in case the library has moved to a buffer of its own
	return nil
}
