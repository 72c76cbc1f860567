package cache

import (
	"encoding/binary"
	"fmt"
	"os"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/fs/safefile"
)

func (c *Cache) notePath(name string) (path string, seed uint64) {
	seed = xxh3.HashString(name)
	return c.path(notesFolder, fmt.Sprintf("%016x", seed)), seed
}

// Load returns what Save last kept under a name, or nil.
func (c *Cache) Load(name string) []byte {
	path, seed := c.notePath(name)
	data, err := os.ReadFile(path)
	if err != nil || len(data) < 8 || binary.LittleEndian.Uint64(data) != xxh3.HashSeed(data[8:], seed) {
		return nil
	}
	return data[8:]
}

// Save keeps data under a name.
func (c *Cache) Save(name string, data []byte) error {
	path, seed := c.notePath(name)
	return c.write(path, func(f *safefile.File) error {
		if _, err := f.Write(binary.LittleEndian.AppendUint64(nil, xxh3.HashSeed(data, seed))); err != nil {
			return err
		}
		_, err := f.Write(data)
		return err
	})
}
