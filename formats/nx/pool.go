package nx

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// parsePool returns the paths in a compressed string pool.
func parsePool(stored []byte, count int) ([]string, error) {
	if count == 0 {
		return nil, nil
	}
	plain, err := decompress(stored, min(maxPoolPlain, int64(count)*(names.MaxPath+1)))
	if err != nil {
		return nil, wire.Damaged("its list of paths: %w", err)
	}
	text := string(plain)
	if body, terminated := strings.CutSuffix(text, "\x00"); terminated {
		if found := strings.Count(text, "\x00"); found != count {
			return nil, wire.Damaged("it has %d paths for %d files", found, count)
		}
		return strings.Split(body, "\x00"), nil
	}

	// A withdrawn draft of the format put every length first.
	c := &wire.Cursor{Data: plain}
	lengths := c.Take(count)
	paths := make([]string, len(lengths))
	for i, length := range lengths {
		paths[i] = string(c.Take(int(length)))
	}
	if c.Short || c.At != len(plain) {
		return nil, wire.Damaged("its list of paths is in neither known form")
	}
	return paths, nil
}

// decompress decodes zstd of at most limit bytes. It counts them before it
// allocates, so that a few crafted bytes cannot make it hold a lot.
func decompress(stored []byte, limit int64) ([]byte, error) {
	r, err := codec.NewZstdReader(bytes.NewReader(stored))
	if err != nil {
		return nil, err
	}
	size, err := buffers.Copy(io.Discard, io.LimitReader(r, limit+1))
	r.Close()
	if err != nil {
		return nil, err
	}
	if size > limit {
		return nil, fmt.Errorf("it unpacks to more than %d bytes", limit)
	}
	return codec.Unzstd(make([]byte, 0, size+64), stored)
}

func buildPool(files []formats.File, level int) ([]byte, error) {
	size := 0
	for i := range files {
		size += len(files[i].Path) + 1
	}
	if size > maxPoolPlain {
		return nil, fmt.Errorf("the paths come to %d bytes, over the limit of %d; split the files between targets", size, maxPoolPlain)
	}
	plain := make([]byte, 0, size)
	for i := range files {
		plain = append(plain, files[i].Path...)
		plain = append(plain, 0)
	}
	pool, err := compressWhole(plain, level)
	if len(pool) > maxPoolStored {
		return nil, fmt.Errorf("the paths compress to %d bytes, and NX holds %d; split the files between targets", len(pool), maxPoolStored)
	}
	return pool, err
}

func compressWhole(plain []byte, level int) ([]byte, error) {
	// A lent buffer would stay in memory afterwards, and this one may be large.
	stored, err := codec.Zstd(make([]byte, codec.Bound(len(plain))), plain, level)
	return bytes.Clone(stored), err
}
