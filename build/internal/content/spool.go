package content

import (
	"context"
	"fmt"
	"io"
	"sync"

	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// FromArchive returns the entries of an archive, not yet decoded. Name is the
// archive's, for messages.
func FromArchive(archive formats.Archive, name string) []*File {
	files := make([]*File, len(archive.Entries()))
	for i, e := range archive.Entries() {
		files[i] = &File{
			Path: e.Path, Digest: cache.Digest{Size: e.Size, Hash: e.Hash}, Executable: e.Executable,
			From: name + ": " + e.Path, Origin: &formats.Origin{Archive: archive, Entry: i},
		}
	}
	return files
}

// A Spool holds content on disk, in a temporary folder that its owner removes.
// It is safe for concurrent use.
type Spool struct {
	dir string

	mu   sync.Mutex
	all  []*spoolFile
	idle []*spoolFile
}

// A spoolFile is appended to by one writer at a time.
type spoolFile struct {
	*safefile.File
	size int64
}

func (f *spoolFile) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	f.size += int64(n)
	return n, err
}

// NewSpool returns a spool in dir.
func NewSpool(dir string) *Spool { return &Spool{dir: dir} }

func (s *Spool) take() (*spoolFile, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last := len(s.idle) - 1; last >= 0 {
		f := s.idle[last]
		s.idle = s.idle[:last]
		return f, nil
	}
	f, err := safefile.CreateIn(s.dir, s.dir)
	if err != nil {
		return nil, err
	}
	s.all = append(s.all, &spoolFile{File: f})
	return s.all[len(s.all)-1], nil
}

// Add keeps what r gives, and returns it as a file with no path.
func (s *Spool) Add(r io.Reader) (*File, error) {
	out, err := s.take()
	if err != nil {
		return nil, err
	}
	file := &File{Disk: out.Name(), Offset: out.size}
	file.Digest, err = cache.Sum(io.TeeReader(r, out))
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, out)
	return file, err
}

// Close closes the spool's files, so that its folder can be removed.
func (s *Spool) Close() {
	for _, f := range s.all {
		f.Discard()
	}
}

// Decode makes readable those files that are still inside their archives, with
// one walk of each archive.
func (s *Spool) Decode(ctx context.Context, files []*File, jobs int) error {
	return WalkOrigins(ctx, files, jobs, func(same []*File, r io.Reader) error {
		kept, err := s.Add(r)
		if err != nil {
			return err
		}
		for _, f := range same {
			f.Digest, f.Disk, f.Offset, f.Origin = kept.Digest, kept.Disk, kept.Offset, nil
		}
		return nil
	})
}

// WalkOrigins visits the content of those files that are inside archives.
func WalkOrigins(ctx context.Context, files []*File, jobs int, visit func(same []*File, r io.Reader) error) error {
	var archives []formats.Archive
	entries := make(map[formats.Archive][]int)
	users := make(map[formats.Origin][]*File)
	for _, f := range files {
		if f.Origin == nil {
			continue
		}
		archive := f.Origin.Archive
		if entries[archive] == nil {
			archives = append(archives, archive)
		}
		if users[*f.Origin] == nil {
			entries[archive] = append(entries[archive], f.Origin.Entry)
		}
		users[*f.Origin] = append(users[*f.Origin], f)
	}
	for _, archive := range archives {
		err := archive.Walk(ctx, entries[archive], jobs, func(numbers []int, r io.Reader) error {
			var same []*File
			for _, n := range numbers {
				same = append(same, users[formats.Origin{Archive: archive, Entry: n}]...)
			}
			return visit(same, WithContext(ctx, r))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// CheckReadable refuses the files that are in archives and cannot be decoded here.
func CheckReadable(files []*File) error {
	for _, f := range files {
		if err := f.Unreadable(); err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
	}
	return nil
}

// Unreadable says why the file cannot be taken out of its archive, if it cannot.
func (f *File) Unreadable() error {
	if f.Origin == nil {
		return nil
	}
	return f.Origin.Archive.Entries()[f.Origin.Entry].Unreadable
}
