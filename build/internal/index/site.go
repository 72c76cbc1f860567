package index

// The password and query of the URL that the user gave open the index, so they go
// with each file of the same origin, and nowhere else. A query that a redirect adds
// is a signature for that one file, and is never used again.

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A Site is an index with the place that it came from, here or on a server.
type Site struct {
	*Index
	Name string

	client *remote.Client
	// data is the index as it was read, which is what a signature covers.
	data []byte
	// file is the index's path, if it is local.
	file string
	// asked is its URL as the user gave it, and bases are the addresses that relative
	// URLs may start from, the likeliest first.
	asked *url.URL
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
	} else if inside := filepath.Join(location, FileName); open.IsFolder(location) {
		if _, err := os.Stat(inside); err == nil {
			return inside
		}
	}
	return location
}

// Open reads the index at a location.
func Open(ctx context.Context, client *remote.Client, location string) (*Site, error) {
	file, err := open.Open(ctx, client, location)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(client, location, file)
}

// Read reads the index in a file that was opened from location.
func Read(client *remote.Client, location string, file *open.File) (*Site, error) {
	head := make([]byte, min(file.Size, 64))
	if n, err := file.ReadAt(head, 0); n < len(head) {
		return nil, err
	}
	if !looksLikeIndex(head) {
		return nil, cmp.Or(file.CheckNotWebPage(), fmt.Errorf("%s: %w", file.Name, ErrNotIndex))
	}
	data, err := readAll(file, MaxSize)
	if err != nil {
		return nil, err
	}
	x, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	s := &Site{Index: x, Name: file.Name, client: client, data: data}
	if file.Remote == nil {
		s.file = location
		return s, nil
	}
	s.asked, err = url.Parse(location)
	s.bases = findBases(s.asked, file.Remote.Route())
	return s, err
}

func readAll(file *open.File, limit int64) ([]byte, error) {
	if file.Size > limit {
		return nil, fmt.Errorf("%s is too large to be the expected file; check the address", file.Name)
	}
	var data bytes.Buffer
	err := file.CopyTo(&data)
	return data.Bytes(), err
}

// findBases looks at where the request for an index went. A redirect that keeps
// the file's name says that the folder has moved, as from GitHub's "latest" to a
// tag, and the last such address is the lasting one. Any other may be only where
// this one file is stored.
func findBases(asked *url.URL, route []*url.URL) []*url.URL {
	bases := []*url.URL{asked}
	for _, step := range route[min(1, len(route)):] {
		name := path.Base(step.Path)
		switch {
		case step.RawQuery != "" && step.RawQuery != asked.RawQuery:
		case name == FileName || name == path.Base(asked.Path):
			bases = slices.Insert(bases, 0, step)
		default:
			bases = append(bases, step)
		}
	}
	return bases
}

// IsLocal reports whether the index is in a folder, and not on a server.
func (s *Site) IsLocal() bool { return s.asked == nil }

// Locations returns where a download may be, the likeliest first.
func (s *Site) Locations(d *Download) (locations []string) {
	relative, local := d.Path()
	switch {
	case local && s.IsLocal():
		return []string{filepath.Join(filepath.Dir(s.file), relative)}
	case !local:
		u, err := url.Parse(d.URL)
		if err != nil || s.IsLocal() {
			return []string{d.URL}
		}
		return slices.Compact([]string{s.withCredentials(u), d.URL})
	}
	reference, _ := url.Parse("./" + URLFor(relative)) // it has just been escaped
	for _, base := range s.bases {
		reference.RawQuery = base.RawQuery
		locations = append(locations, s.withCredentials(base.ResolveReference(reference)))
	}
	// The user's query may have been a signature for the index alone.
	reference.RawQuery = ""
	return slices.Compact(append(locations, s.bases[len(s.bases)-1].ResolveReference(reference).String()))
}

func (s *Site) withCredentials(u *url.URL) string {
	if remote.SameOrigin(u, s.asked) {
		u.User = cmp.Or(u.User, s.asked.User)
		u.RawQuery = cmp.Or(u.RawQuery, s.asked.RawQuery)
	}
	return u.String()
}

// openAny opens the first of the locations that has the file.
func (s *Site) openAny(ctx context.Context, locations []string) (*open.File, error) {
	var firstErr error
	for _, location := range locations {
		file, err := open.Open(ctx, s.client, location)
		if err == nil {
			return file, nil
		}
		firstErr = cmp.Or(firstErr, err)
		if !remote.IsMissing(err) {
			break
		}
	}
	return nil, firstErr
}

// Open opens a download, and checks its size.
func (s *Site) Open(ctx context.Context, d *Download) (*open.File, error) {
	file, err := s.openAny(ctx, s.Locations(d))
	if err != nil || file.Size == d.Size {
		return file, err
	}
	defer file.Close()
	if err := file.CheckNotWebPage(); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s is %d bytes, and the index says %d: it was cut off or replaced; upload it again", file.Name, file.Size, d.Size)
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

// ReadOptional returns a small file of the release folder that the index does not
// list. It makes one attempt, since the caller can do without the file.
func (s *Site) ReadOptional(ctx context.Context, path string) ([]byte, error) {
	location := s.Locations(&Download{URL: URLFor(path)})[0]
	file, err := open.Open(remote.WithoutRetries(ctx), s.client, location)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return readAll(file, MaxSize)
}

// ErrUnsigned means that an index has no signature beside it.
var ErrUnsigned = errors.New("it is not signed")

// Verify says why the index is not signed with a key.
func (s *Site) Verify(ctx context.Context, key *sign.PublicKey) error {
	name := filepath.Base(s.file)
	if !s.IsLocal() {
		name = path.Base(s.bases[0].Path)
	}
	name += sign.Suffix
	file, err := s.openAny(ctx, s.Locations(&Download{URL: URLFor(name)}))
	if remote.IsMissing(err) {
		return fmt.Errorf("%s: %w, as there is no signature %s beside it", s.Name, ErrUnsigned, name)
	}
	if err != nil {
		return err
	}
	defer file.Close()
	if err := file.CheckNotWebPage(); err != nil {
		return err
	}
	signature, err := readAll(file, sign.MaxSize)
	if err != nil {
		return err
	}
	if err := key.Verify(s.data, signature); err != nil {
		return fmt.Errorf("%s: %w", s.Name, err)
	}
	return nil
}
