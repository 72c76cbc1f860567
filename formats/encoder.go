package formats

import "github.com/r3build/r3build/formats/internal/codec"

// Encoder names the zstd encoder in this binary, and tells whether it is
// libzstd. The pure Go one stops near level 11, and makes larger patches.
func Encoder() (name string, native bool) { return codec.ZstdName(), codec.Native }
