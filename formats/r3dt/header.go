package r3dt

import (
	"errors"
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/formats/internal/wire"
)

// HeaderPath returns where a server keeps a delta's header: the small file that
// tells a client whether the delta applies, before it is downloaded.
func HeaderPath(id, oldVersion, version string) string {
	name := fmt.Sprintf("%016x", xxh3.HashString(id+"\x00"+oldVersion+"\x00"+version+"\x00"))
	return "delta-headers/" + name[:2] + "/" + name[2:4] + "/" + name + ".bin"
}

// Header returns the content of the delta's header file.
func (d *Delta) Header() []byte {
	needs := d.Needs()
	var b wire.Builder
	b.U32(0) // This is the version byte and three bytes of padding.
	b.U32(uint32(len(needs)))
	for _, hash := range needs {
		b.U64(hash)
	}
	return b.Data
}

// ParseHeader returns the hashes that a header file lists.
func ParseHeader(data []byte) ([]uint64, error) {
	c := &wire.Cursor{Data: data}
	version := c.U32()
	hashes := make([]uint64, c.Count(8))
	for i := range hashes {
		hashes[i] = c.U64()
	}
	if version != 0 || c.Short || c.At != len(data) {
		return nil, errors.New("not a delta header of version 0")
	}
	return hashes, nil
}
