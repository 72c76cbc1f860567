package zip

import (
	"bytes"

	"github.com/r3build/r3build/formats"
)

const xzSignature = "\xfd7zXZ\x00"

// otherArchives are what mods come in besides zip, often under the name of one.
var otherArchives = []struct {
	name      string
	offset    int
	signature string
}{
	{"a 7z archive", 0, "7z\xbc\xaf\x27\x1c"},
	{"a RAR archive", 0, "Rar!\x1a\x07"},
	{"a gzip file, such as a .tar.gz", 0, "\x1f\x8b\x08"},
	{"an XZ file, such as a .tar.xz", 0, xzSignature},
	{"a tar archive", 257, "ustar"},
}

// headSize is enough of a file to hold any of the signatures.
const headSize = 262

// An otherError names a kind of archive that r3build does not read.
type otherError struct{ name string }

func (e otherError) Error() string {
	return "this is " + e.name + ", which r3build does not read; unpack it with 7-Zip, and give r3build the folder"
}

func (otherError) Unwrap() error { return formats.ErrUnknown }

// refuseOther returns the error for a file that is not a zip.
func refuseOther(head []byte) error {
	for _, other := range otherArchives {
		if len(head) > other.offset && bytes.HasPrefix(head[other.offset:], []byte(other.signature)) {
			return otherError{other.name}
		}
	}
	return formats.ErrUnknown
}
