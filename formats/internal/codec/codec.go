// Package codec compresses and decompresses zstd and LZ4.
//
// With cgo, zstd is encoded by libzstd, which alone reaches level 22 and finds
// distant matches. Decoding is always in Go, since it reads strangers' files.
package codec

import (
	"runtime/debug"
	"sync"
)

var moduleVersions = sync.OnceValue(func() map[string]string {
	versions := make(map[string]string)
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			versions[module.Path] = module.Version
		}
	}
	return versions
})

// KlauspostName names the library behind Deflate and the pure Go zstd. It goes
// into cache keys, as the other names do: a new version may give other bytes.
func KlauspostName() string {
	return "klauspost/compress " + moduleVersions()["github.com/klauspost/compress"]
}

// LZ4Name names the LZ4 encoder.
func LZ4Name() string { return "pierrec/lz4 " + moduleVersions()["github.com/pierrec/lz4/v4"] }

// Bound returns the room that either codec may need for size bytes.
func Bound(size int) int { return size + size>>7 + 512 }
