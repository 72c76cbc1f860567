package index

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/remote"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/safefile"
)

// A Site is an index with the place that it came from, here or on a server.
type Site struct {
	*Index
	Name string

	client *remote.Client
	folder string
	// bases are what relative URLs may start from. After a redirect that is the
	// new address if the folder moved, but the old one if the file alone is
	// served from elsewhere, as on GitHub.
	bases []*url.URL
}

// ErrNotIndex means that a file is something else, perhaps a package.
var ErrNotIndex = errors.New("not an index of releases")

// Locate returns where the index is, if location is a release folder.
func Locate(location string) string {
	if u, err := url.Parse(location); err == nil && remote.IsURL(location) {
		if u.Path == "" || strings.HasSuffix(u.Path, "/") {
			return u.JoinPath(FileName).String()
		}
	} else if inside := filepath.Join(location, FileName); source.IsFolder(location) {
		if _, err := os.Stat(inside); err == nil {
			return inside
		}
	}
	return location
}

// Open reads the index at a location.
func Open(ctx context.Context, client *remote.Client, location string) (*Site, error) {
	file, err := source.Open(ctx, client, location)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(client, location, file)
}

// Read reads the index in a file that was opened from location.
func Read(client *remote.Client, location string, file *source.File) (*Site, error) {
	head := make([]byte, min(file.Size, 64))
	if n, err := file.ReadAt(head, 0); n < len(head) {
		return nil, err
	}
	if !looksLikeIndex(head) {
		return nil, fmt.Errorf("%s: %w", file.Name, ErrNotIndex)
	}
	if file.Size > MaxSize {
		return nil, fmt.Errorf("%s is too large to be an index of releases", file.Name)
	}
	var data bytes.Buffer
	if err := file.CopyTo(&data); err != nil {
		return nil, err
	}
	x, err := Parse(data.Bytes())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	s := &Site{Index: x, Name: file.Name, client: client, folder: filepath.Dir(location)}
	if file.Remote != nil {
		asked, _ := url.Parse(location) // both have been fetched
		final, _ := url.Parse(file.Remote.Final())
		switch s.bases = []*url.URL{asked, final}; {
		case remote.Show(location) == remote.Show(final.String()):
			s.bases = s.bases[:1]
		case path.Base(final.Path) == FileName:
			slices.Reverse(s.bases)
		}
	}
	return s, nil
}

// IsLocal reports whether the index is in a folder, and not on a server.
func (s *Site) IsLocal() bool { return s.bases == nil }

// Describes reports whether a package has the ID and the files that are listed.
func (f *File) Describes(r *source.Release) bool {
	return r.Package.ID == f.ID && (f.Contents == 0 || f.Contents == Hash(content.Fingerprint(r.Files)))
}

// Locations returns where a download may be, the likeliest first.
func (s *Site) Locations(d *Download) (locations []string) {
	relative, local := d.Path()
	switch {
	case !local:
		return []string{d.URL}
	case s.bases == nil:
		return []string{filepath.Join(s.folder, relative)}
	}
	for _, base := range s.bases {
		reference, _ := url.Parse("./" + URLFor(relative)) // it has just been escaped
		// A token that opens the index opens its folder too.
		reference.RawQuery = base.RawQuery
		locations = append(locations, base.ResolveReference(reference).String())
	}
	return locations
}

// Open opens a download. With a negative Size, any size will do.
func (s *Site) Open(ctx context.Context, d *Download) (file *source.File, err error) {
	for _, location := range s.Locations(d) {
		if file, err = source.Open(ctx, s.client, location); !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	if err == nil && d.Size >= 0 && file.Size != d.Size {
		file.Close()
		return nil, fmt.Errorf("%s is %d bytes, and the index says %d: it was cut off or replaced; upload it again", file.Name, file.Size, d.Size)
	}
	return file, err
}

// Fetch copies a download to dest, and checks it.
func (s *Site) Fetch(ctx context.Context, task work.Task, d *Download, dest string) error {
	file, err := s.Open(ctx, d)
	if err != nil {
		return err
	}
	defer file.Close()
	return safefile.Write(dest, safefile.Quick, func(w io.Writer) error {
		return d.Check(file, io.MultiWriter(w, work.Counter(task.Progress("fetching", d.Size))))
	})
}

// Check copies a file to w, and fails unless it is the download.
func (d *Download) Check(file *source.File, w io.Writer) error {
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
func Describe(file *source.File, w io.Writer) (Download, error) {
	quick, strong := xxh3.New(), sha256.New()
	err := file.CopyTo(io.MultiWriter(w, quick, strong))
	return Download{Size: file.Size, XXH3: Hash(quick.Sum64()), SHA256: hex.EncodeToString(strong.Sum(nil))}, err
}
