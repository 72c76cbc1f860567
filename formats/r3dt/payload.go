package r3dt

import (
	"fmt"

	"github.com/r3build/r3build/formats/internal/wire"
)

const (
	deltaID = "R3DT"
	sizesID = "R3BS"

	// maxRows is the most files that a package holds, and so bounds the lists.
	maxRows = 1<<20 - 1
)

func (d *Delta) marshal() ([]byte, error) {
	var b wire.Builder
	b.U8(0)
	b.String8("package ID", d.ID)
	b.String8("version", d.Version)
	b.String8("old version", d.OldVersion)

	b.Align(4)
	b.U32(uint32(len(d.Patches)))
	for _, p := range d.Patches {
		b.U32(uint32(p.Entry))
	}
	b.Align(8)
	for _, p := range d.Patches {
		b.U64(p.Old)
	}
	for _, p := range d.Patches {
		b.U32(uint32(len(p.Targets)))
	}
	for _, p := range d.Patches {
		for _, target := range p.Targets {
			b.String8("path", target)
		}
	}

	b.Align(4)
	b.U32(uint32(len(d.Extracts)))
	for _, entry := range d.Extracts {
		b.U32(uint32(entry))
	}

	b.U32(uint32(len(d.Copies)))
	for _, c := range d.Copies {
		b.U64(c.Old)
	}
	for _, c := range d.Copies {
		b.String8("path", c.Target)
	}
	return b.Data, b.Err
}

func parseDelta(payload []byte) (Delta, error) {
	c := &wire.Cursor{Data: payload}
	if version := c.U8(); version != 0 {
		return Delta{}, fmt.Errorf("R3DT version %d is not one that r3build reads; a newer r3build may", version)
	}
	d := Delta{ID: c.String8(), Version: c.String8(), OldVersion: c.String8()}
	files := 0
	// count reads the length of a list whose rows take at least size bytes each.
	count := func(size int) int {
		n := c.Count(size)
		files += n
		if files > 2*maxRows {
			c.Short = true
			return 0
		}
		return n
	}

	c.Align(4)
	d.Patches = make([]Patch, count(16))
	for i := range d.Patches {
		d.Patches[i].Entry = int(c.U32())
	}
	c.Align(8)
	for i := range d.Patches {
		d.Patches[i].Old = c.U64()
	}
	for i := range d.Patches {
		d.Patches[i].Targets = make([]string, count(1))
	}
	for _, p := range d.Patches {
		for i := range p.Targets {
			p.Targets[i] = c.String8()
		}
	}

	c.Align(4)
	d.Extracts = make([]int, count(4))
	for i := range d.Extracts {
		d.Extracts[i] = int(c.U32())
	}

	d.Copies = make([]Copy, count(9))
	for i := range d.Copies {
		d.Copies[i].Old = c.U64()
	}
	for i := range d.Copies {
		d.Copies[i].Target = c.String8()
	}
	if c.Short {
		return Delta{}, wire.Damaged("the delta's instructions are cut short, or count more files than a package holds")
	}
	return d, nil
}

func (s *Sizes) marshal() []byte {
	var b wire.Builder
	b.U8(0)
	b.U64(uint64(s.Copied))
	b.U64(uint64(s.Patched))
	b.U64(uint64(s.Full))
	return b.Data
}

// parseSizes returns nil for what it cannot read, because only reports use the sizes.
func parseSizes(payload []byte) *Sizes {
	c := &wire.Cursor{Data: payload}
	version := c.U8()
	s := &Sizes{Copied: int64(c.U64()), Patched: int64(c.U64()), Full: int64(c.U64())}
	if version != 0 || c.Short {
		return nil
	}
	return s
}
