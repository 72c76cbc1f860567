package cr2w

import "encoding/binary"

// The classes whose buffers hold packages, which is how components and widgets are stored.
const (
	entityClass     = "entEntityTemplate"
	appearanceClass = "appearanceAppearanceResource"
	widgetClass     = "inkWidgetLibraryResource"
)

var packageHolders = []string{entityClass, appearanceClass, widgetClass}

// readPackage passes on the references of a package. It passes over any other buffer.
func readPackage(data []byte, class string, add func(Reference)) {
	const sectionsWithReferences = 7
	if len(data) < 36 || data[0] < 2 || data[0] > 4 || u16(data, 2) != sectionsWithReferences {
		return
	}
	header := 32
	if class != widgetClass {
		header += 4 + 8*u16(data, 34)
	}
	start, end := u32(data, 8), u32(data, 12)
	data = data[min(header, len(data)):]
	for at := start; at+4 <= min(end, int64(len(data))); at += 4 {
		descriptor := u32(data, int(at))
		offset, length := int(descriptor&(1<<23-1)), int(descriptor>>23&0xff)
		switch {
		case offset+length > len(data):
		case class != appearanceClass:
			add(Reference{Path: string(data[offset : offset+length])})
		case length == 8:
			add(Reference{Hash: binary.LittleEndian.Uint64(data[offset:])})
		}
	}
}
