// Package cr2wtest makes resources of Cyberpunk 2077 that refer to given paths, for tests
// and benchmarks. They have what a reader of references needs, and no game would load them.
package cr2wtest

import (
	"encoding/binary"
	"hash/fnv"
	"slices"
	"strings"
)

// A Resource is one object, with its imports and buffers.
type Resource struct {
	Class   string
	Imports []string
	// Preloads are imports that only resolvedDependencies names, and Embedded those that
	// the resource holds itself.
	Preloads, Embedded []string
	// Rows make it a factory.
	Rows [][]string
	// Buffers are stored as they are. A mesh's last one has its materials.
	Buffers []Buffer
}

// A Buffer is compressed if its Stream is set.
type Buffer struct {
	Plain, Stream []byte
}

func u16(n int) []byte { return binary.LittleEndian.AppendUint16(nil, uint16(n)) }
func u32(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

// A writer collects the names that properties use.
type writer struct{ names []string }

func (w *writer) name(name string) []byte {
	if !slices.Contains(w.names, name) {
		w.names = append(w.names, name)
	}
	return u16(slices.Index(w.names, name))
}

func (w *writer) property(name, kind string, value []byte) []byte {
	return slices.Concat(w.name(name), w.name(kind), u32(4+len(value)), value)
}

func structure(properties ...[]byte) []byte {
	return slices.Concat([]byte{0}, slices.Concat(properties...), u16(0))
}

// references returns a list of the imports from one number on.
func references(first, count int) []byte {
	list := u32(count)
	for i := range count {
		list = append(list, u16(first+i+1)...)
	}
	return list
}

func (r Resource) object(w *writer) []byte {
	properties := [][]byte{w.property("parts", "array:rRef:CResource", references(0, len(r.Imports)))}
	if r.Preloads != nil {
		properties = append(properties, w.property("resolvedDependencies", "array:raRef:CResource", references(len(r.Imports), len(r.Preloads))))
	}
	if r.Class == "CMesh" && r.Buffers != nil {
		number := binary.LittleEndian.AppendUint32(nil, 0x80000000|uint32(len(r.Buffers)))
		properties = append(properties, w.property("localMaterialBuffer", "meshMeshMaterialBuffer", structure(w.property("rawData", "DataBuffer", number))))
	}
	if r.Rows != nil {
		rows := u32(len(r.Rows))
		for _, row := range r.Rows {
			rows = append(rows, u32(len(row))...)
			for _, cell := range row {
				rows = slices.Concat(rows, []byte{0xc0 | byte(len(cell)&0x3f), byte(len(cell) >> 6)}, []byte(cell))
			}
		}
		properties = append(properties, w.property("compiledData", "array:array:String", rows))
	}
	return structure(properties...)
}

// String returns the file.
func (r Resource) String() string {
	w := &writer{names: []string{"", r.Class}}
	data := r.object(w)
	var tables [10][]byte
	text := func(s string) []byte {
		offset := u32(len(tables[0]))
		tables[0] = append(append(tables[0], s...), 0)
		return offset
	}
	for _, name := range w.names {
		tables[1] = slices.Concat(tables[1], text(name), u32(0))
	}
	for _, path := range slices.Concat(r.Imports, r.Preloads, r.Embedded) {
		tables[2] = slices.Concat(tables[2], text(path), u32(0))
	}
	for i := range r.Embedded {
		tables[6] = slices.Concat(tables[6], u32(len(r.Imports)+len(r.Preloads)+i+1), make([]byte, 12))
	}
	dataAt := 160 + len(slices.Concat(tables[:]...)) + 24 + 24*len(r.Buffers)
	tables[4] = slices.Concat(w.name(r.Class), make([]byte, 6), u32(len(data)), u32(dataAt), make([]byte, 8))
	bodyEnd := dataAt + len(data)
	for i, b := range r.Buffers {
		stored := b.Plain
		if b.Stream != nil {
			stored = slices.Concat([]byte("KARK"), u32(len(b.Plain)), b.Stream)
		}
		tables[5] = slices.Concat(tables[5], u32(0), u32(i), u32(dataAt+len(data)), u32(len(stored)), u32(len(b.Plain)), u32(0))
		data = append(data, stored...)
	}
	file := slices.Concat([]byte("CR2W"), u32(195), make([]byte, 16), u32(bodyEnd), u32(dataAt+len(data)), make([]byte, 8))
	offset := 160
	for i, rowSize := range []int{1, 8, 8, 16, 24, 24, 16, 1, 1, 1} {
		file = slices.Concat(file, u32(offset), u32(len(tables[i])/rowSize), u32(0))
		offset += len(tables[i])
	}
	return string(slices.Concat(file, slices.Concat(tables[:]...), data))
}

// Importing returns a resource that has only imports.
func Importing(paths ...string) string {
	return Resource{Class: "CMaterialInstance", Imports: paths}.String()
}

// Factory returns a factory with an item for each path.
func Factory(paths ...string) string {
	r := Resource{Class: "C2dArray", Rows: [][]string{}}
	for _, path := range paths {
		r.Rows = append(r.Rows, []string{"item", path, "true"})
	}
	return r.String()
}

// Materials returns a mesh's buffer, with a material for each path.
func Materials(paths ...string) (buffer []byte) {
	for _, path := range paths {
		buffer = append(buffer, Importing(path)...)
	}
	return buffer
}

// Package returns a buffer of components, as a resource of some class holds it.
func Package(class string, paths ...string) []byte {
	var descriptors, texts []byte
	for _, path := range paths {
		text := []byte(path)
		if class == "appearanceAppearanceResource" {
			hash := fnv.New64a()
			hash.Write([]byte(strings.ToLower(path)))
			text = binary.LittleEndian.AppendUint64(nil, hash.Sum64())
		}
		descriptors = append(descriptors, u32(4*len(paths)+len(texts)|len(text)<<23)...)
		texts = append(texts, text...)
	}
	header := slices.Concat([]byte{4, 2}, u16(7), u32(1), u32(0), u32(len(descriptors)), make([]byte, 16))
	if class != "inkWidgetLibraryResource" {
		header = slices.Concat(header, u16(0), u16(1), make([]byte, 8))
	}
	return slices.Concat(header, descriptors, texts)
}

// Holding returns a resource of some class that has the paths only in a buffer.
func Holding(class string, paths ...string) string {
	plain := Package(class, paths...)
	if class == "CMesh" {
		plain = Materials(paths...)
	}
	return Resource{Class: class, Buffers: []Buffer{{Plain: plain}}}.String()
}
