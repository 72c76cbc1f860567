package nx

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"

	"github.com/klauspost/compress/zip"

	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/internal/sys/buffers"
)

// Some sites take only zip. An archive then travels as a zip's one stored
// member, at a fixed offset, so that it can still be read by ranges.
const (
	zipMember      = "data-r3.nx"
	zipMemberOlder = "data.nx"
	zipLocalHeader = 30
)

// unwrapZip returns the archive inside a zip that starts with head, or nil.
func unwrapZip(r io.ReaderAt, size int64, head []byte) *io.SectionReader {
	if len(head) < zipLocalHeader || !bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		return nil
	}
	field := func(at int) int { return int(binary.LittleEndian.Uint16(head[at:])) }
	method := uint16(field(8))
	nameLength := field(26)
	extraLength := field(28)
	name := string(head[zipLocalHeader:min(len(head), zipLocalHeader+nameLength)])
	if method != zip.Store || name != zipMember && name != zipMemberOlder {
		return nil
	}
	// The header may lack the member's size. The rest of the file will do then,
	// because the archive's own table says where its blocks end.
	start := min(size, int64(zipLocalHeader+nameLength+extraLength))
	length := int64(binary.LittleEndian.Uint32(head[18:]))
	if length == 0 || length == math.MaxUint32 {
		length = size
	}
	if next, _ := wire.ReadAt(r, size, start+length, 4, ""); string(next) == "PK\x03\x04" {
		return nil // an ordinary zip, with more members
	}
	return io.NewSectionReader(r, start, min(length, size-start))
}

// WriteZip writes an archive wrapped in a zip, at offset 0x28.
func WriteZip(w io.Writer, archive io.ReaderAt, size int64) error {
	if size >= math.MaxUint32 {
		return errors.New("an archive of 4 GiB or more does not fit Reloaded3's zip wrapper; remove zip = true")
	}
	sum := crc32.NewIEEE()
	if _, err := buffers.Copy(sum, io.NewSectionReader(archive, 0, size)); err != nil {
		return err
	}
	wrapper := zip.NewWriter(w)
	member, err := wrapper.CreateRaw(&zip.FileHeader{
		Name: zipMember, CreatorVersion: 20, ReaderVersion: 20,
		ModifiedDate: 1<<5 | 1, //nolint:staticcheck // 1980-01-01; Modified would add an extra field
		CRC32:        sum.Sum32(), CompressedSize64: uint64(size), UncompressedSize64: uint64(size),
	})
	if err != nil {
		return err
	}
	if _, err := buffers.Copy(member, io.NewSectionReader(archive, 0, size)); err != nil {
		return err
	}
	return wrapper.Close()
}
