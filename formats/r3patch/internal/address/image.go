package address

import (
	"cmp"
	"debug/elf"
	"debug/pe"
	"io"
	"slices"

	"github.com/r3build/r3build/internal/sys/sorting"
)

// maxSections is the most sections that a program is believed to have.
const maxSections = 96

// An Image is what a whole file's headers say of it.
type Image struct {
	Layout
	// IsProgram is false for a file that is neither PE nor ELF. That is taken to be
	// one section at address 0, which suits the tables of offsets in archives.
	IsProgram bool
	ARM64     bool
	// Its addresses are those from Low to High, with the variables that start as
	// zeros and so are not in the file.
	Low, High uint32
}

// lowest is the least number that is taken for an address. Smaller ones are nearly
// always something else.
const lowest = 256

// ReadImage reads a file's headers.
func ReadImage(file io.ReaderAt, size int64) *Image {
	image := readProgram(file)
	image.Sections = slices.DeleteFunc(image.Sections, func(s Section) bool { return s.Size == 0 })
	sorting.Stable(image.Sections, func(a, b Section) int { return cmp.Compare(a.Offset, b.Offset) })
	if !image.fits(size) {
		whole := Layout{Sections: []Section{{Size: size}}}
		return &Image{Layout: whole, Low: lowest, High: uint32(max(lowest, min(size, 1<<30)))}
	}
	image.IsProgram = true
	image.Low = max(lowest, image.Sections[0].Address)
	image.High = max(image.Low, min(image.High, 1<<30))
	return &image
}

func (image *Image) fits(size int64) bool {
	var end int64
	for _, s := range image.Sections {
		if s.Offset < end || s.Size < 0 || s.Size > size-s.Offset {
			return false
		}
		end = s.Offset + s.Size
	}
	return len(image.Sections) > 0 && len(image.Sections) <= maxSections
}

func readProgram(file io.ReaderAt) (image Image) {
	// The standard library's parsers may panic on a malformed file. That is then
	// no program, and is still patched correctly.
	defer func() { _ = recover() }()
	var magic [4]byte
	if _, err := file.ReadAt(magic[:], 0); err != nil {
		return Image{}
	}
	switch {
	case string(magic[:2]) == "MZ":
		return readPE(file)
	case string(magic[:]) == elf.ELFMAG:
		return readELF(file)
	}
	return Image{}
}

func readPE(file io.ReaderAt) (image Image) {
	program, err := pe.NewFile(file)
	if err != nil {
		return image
	}
	switch header := program.OptionalHeader.(type) {
	case *pe.OptionalHeader32:
		image.Base = header.ImageBase
	case *pe.OptionalHeader64:
		image.Base = uint32(header.ImageBase)
	}
	image.ARM64 = program.Machine == pe.IMAGE_FILE_MACHINE_ARM64
	for _, s := range program.Sections {
		image.Sections = append(image.Sections, Section{Offset: int64(s.Offset), Size: int64(s.Size), Address: s.VirtualAddress})
		image.High = max(image.High, s.VirtualAddress+max(s.VirtualSize, s.Size))
	}
	return image
}

func readELF(file io.ReaderAt) (image Image) {
	program, err := elf.NewFile(file)
	if err != nil {
		return image
	}
	image.ARM64 = program.Machine == elf.EM_AARCH64
	for _, segment := range program.Progs {
		if segment.Type != elf.PT_LOAD {
			continue
		}
		if len(image.Sections) == 0 {
			image.Base = uint32(segment.Vaddr)
		}
		address := uint32(segment.Vaddr) - image.Base
		image.Sections = append(image.Sections, Section{Offset: int64(segment.Off), Size: int64(segment.Filesz), Address: address})
		image.High = max(image.High, address+uint32(segment.Memsz))
	}
	return image
}
