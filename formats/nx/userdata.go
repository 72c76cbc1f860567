package nx

import (
	"errors"
	"fmt"

	"github.com/r3build/r3build/formats/internal/wire"
)

// User data is one u64 (2 bits of version, 4 of the count less one, 28 of
// stored size, 30 of plain size) and a body, which is zstd unless the sizes
// are equal. In the body, each extension is an ID, a u32 size and a payload,
// padded to 8 bytes.
const maxExtensions = 16

func parseUserData(c *wire.Cursor) ([]Extension, error) {
	word := c.U64()
	count := int(word>>58&15) + 1
	plainSize := int64(word & (1<<30 - 1))
	body := c.Take(int(word >> 30 & (1<<28 - 1)))
	switch {
	case word>>62 != 0:
		return nil, fmt.Errorf("NX user data version %d is not one that r3build reads", word>>62)
	case c.Short:
		return nil, wire.Damaged("it is cut off in its user data")
	case plainSize > maxUserData:
		return nil, wire.Damaged("its user data of %d bytes is over the limit of %d", plainSize, maxUserData)
	}
	if int64(len(body)) != plainSize {
		plain, err := decompress(body, plainSize)
		if err != nil {
			return nil, wire.Damaged("its user data: %w", err)
		}
		body = plain
	}
	c = &wire.Cursor{Data: body}
	extensions := make([]Extension, count)
	for i := range extensions {
		extensions[i] = Extension{ID: string(c.Take(4)), Data: c.Take(c.Count(1))}
		c.Align(8)
	}
	if c.Short {
		return nil, wire.Damaged("its user data holds less than it says")
	}
	return extensions, nil
}

func buildUserData(extensions []Extension, level int) ([]byte, error) {
	if len(extensions) == 0 {
		return nil, nil
	}
	var body wire.Builder
	for _, e := range extensions {
		if len(e.ID) != 4 {
			return nil, fmt.Errorf("nx: the extension ID %q is not four bytes", e.ID)
		}
		body.Text(e.ID)
		body.U32(uint32(len(e.Data)))
		body.Bytes(e.Data)
		body.Align(8)
	}
	if len(extensions) > maxExtensions || len(body.Data) > maxUserData {
		return nil, errors.New("there is more user data than NX holds")
	}
	stored, err := compressWhole(body.Data, level)
	if len(stored) >= len(body.Data) {
		stored = body.Data
	}
	var out wire.Builder
	out.U64(uint64(len(extensions)-1)<<58 | uint64(len(stored))<<30 | uint64(len(body.Data)))
	out.Bytes(stored)
	return out.Data, err
}
