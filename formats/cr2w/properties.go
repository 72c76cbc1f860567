package cr2w

// An object's data is a structure: a zero byte, its properties, and a zero u16. A property
// is a u16 name, a u16 type, a u32 size that counts itself, and the value. That is enough to
// find the few values that matter without knowing the game's classes.

import (
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/r3build/r3build/formats/internal/wire"
)

type property struct {
	name, kind string
	value      []byte
}

// structure returns the properties that start data, and what follows them. It returns
// nothing for data that is no structure.
func (f *file) structure(data []byte) (properties []property, rest []byte) {
	if len(data) < 3 || data[0] != 0 {
		return nil, nil
	}
	for rest = data[1:]; len(rest) >= 2; {
		if u16(rest, 0) == 0 {
			return properties, rest[2:]
		}
		if len(rest) < 8 || u32(rest, 4) < 4 || u32(rest, 4) > int64(len(rest)-4) {
			break
		}
		end := 4 + u32(rest, 4)
		properties = append(properties, property{f.name(u16(rest, 0)), f.name(u16(rest, 2)), rest[8:end]})
		rest = rest[end:]
	}
	return nil, nil
}

// find returns the value at the end of a path of properties' names, or nil.
func (f *file) find(data []byte, names ...string) []byte {
	for _, name := range names {
		properties, _ := f.structure(data)
		at := slices.IndexFunc(properties, func(p property) bool { return p.name == name })
		if at < 0 {
			return nil
		}
		data = properties[at].value
	}
	return data
}

// linkingBuffers returns the buffers that can hold references.
func (f *file) linkingBuffers() (buffers []buffer) {
	if slices.Contains(packageHolders, f.class()) {
		return f.buffers
	}
	// A buffer is named by its number from 1, with the top bit set.
	const first = 0x80000001
	for _, o := range f.objects {
		if o.class != "CMesh" {
			continue
		}
		value := f.find(o.data, "localMaterialBuffer", "rawData")
		if len(value) == 4 && u32(value, 0) >= first && u32(value, 0)-first < int64(len(f.buffers)) {
			buffers = append(buffers, f.buffers[u32(value, 0)-first])
		}
	}
	return buffers
}

// preloadsOnly returns the numbers of the imports that only resolvedDependencies names.
func (f *file) preloadsOnly() map[int]bool {
	if !slices.Contains(f.names, "resolvedDependencies") {
		return nil
	}
	only := make(map[int]bool)
	for _, o := range f.objects {
		f.eachUse(o.data, 0, func(name string, number int) {
			isOnly, isKnown := only[number]
			only[number] = name == "resolvedDependencies" && (isOnly || !isKnown)
		})
	}
	return only
}

// eachUse visits the properties of a structure, at any depth, that name an import. It
// returns what follows the structure.
func (f *file) eachUse(data []byte, depth int, visit func(name string, number int)) []byte {
	const deepest = 16
	if depth > deepest {
		return nil
	}
	properties, rest := f.structure(data)
	for _, p := range properties {
		kind, isList := strings.CutPrefix(p.kind, "array:")
		items := p.value
		if isList {
			items = items[min(4, len(items)):]
		}
		isReference := strings.HasPrefix(kind, "rRef:") || strings.HasPrefix(kind, "raRef:")
		for ; isReference && len(items) >= 2; items = items[2:] {
			visit(p.name, u16(items, 0)-1)
		}
		for !isReference && len(items) > 0 {
			items = f.eachUse(items, depth+1, visit)
		}
	}
	return rest
}

// cells returns the texts in a table, which is what a factory is.
func (f *file) cells() (cells []string) {
	if f.class() != "C2dArray" {
		return nil
	}
	rows := f.find(f.objects[0].data, "compiledData")
	if rows == nil {
		rows = f.find(f.objects[0].data, "data")
	}
	c := &wire.Cursor{Data: rows}
	for range c.Count(4) {
		for range c.Count(1) {
			if cell := readText(c); cell != "" {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}

// readText reads a length, and then bytes or, if that is not negative, UTF-16. The length's
// first byte has the sign, a bit for more, and six bits; each further byte has seven.
func readText(c *wire.Cursor) string {
	first := c.U8()
	length := int(first & 0x3f)
	for more, shift := first&0x40 != 0, 6; more && shift < 27; shift += 7 {
		next := c.U8()
		length |= int(next&0x7f) << shift
		more = next&0x80 != 0
	}
	if first&0x80 != 0 {
		return string(c.Take(length))
	}
	var units []uint16
	for data := c.Take(2 * length); len(data) >= 2; data = data[2:] {
		units = append(units, uint16(u16(data, 0)))
	}
	return string(utf16.Decode(units))
}
