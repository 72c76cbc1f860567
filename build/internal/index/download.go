package index

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
)

// Check copies a file to w, and fails unless it is the download.
func (d *Download) Check(file *open.File, w io.Writer) error {
	found, err := Describe(file, w)
	if err == nil && !d.Same(&found) {
		err = fmt.Errorf("%s does not match its hash in the index: it is damaged or was replaced", file.Name)
	}
	return err
}

// Same reports whether two downloads have the same bytes.
func (d *Download) Same(other *Download) bool {
	return d.Size == other.Size && d.XXH3 == other.XXH3 && d.SHA256 == other.SHA256
}

// Describe copies a file to w, and returns it as a download with no URL.
func Describe(file *open.File, w io.Writer) (Download, error) {
	quick, strong := xxh3.New(), sha256.New()
	err := file.CopyTo(io.MultiWriter(w, quick, strong))
	return Download{Size: file.Size, XXH3: Hash(quick.Sum64()), SHA256: hex.EncodeToString(strong.Sum(nil))}, err
}

// Describes reports whether a package has the ID and the files that are listed.
func (f *File) Describes(r *open.Release) bool {
	return r.Package.ID == f.ID && (f.Contents == 0 || f.Contents == Hash(content.Fingerprint(r.Files)))
}
