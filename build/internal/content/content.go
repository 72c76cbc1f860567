// Package content describes the files that go into an output, and reads them
// so that the bytes can never disagree with the hash that was planned with.
package content

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
)

// A File is content under a path in an output.
type File struct {
	Path string
	cache.Digest
	// Executable marks a program or script. It is no part of the digest, because
	// most formats cannot store it.
	Executable bool

	// The content is at Offset in the file Disk or, with no Disk, in Data.
	Disk   string
	Offset int64
	Data   []byte

	// From names the source in messages, if that is not Disk.
	From string
	// Origin is set for an archive's entry that is not decoded yet. Until it is,
	// Digest holds what that archive says of it.
	Origin *formats.Origin
}

// targetPrefix starts the From of an archive that a target makes.
const targetPrefix = "target "

// MadeBy returns a file that is a target's archive. Disk is empty if that is not built.
func MadeBy(target, disk string, digest cache.Digest) *File {
	return &File{From: targetPrefix + target, Disk: disk, Digest: digest}
}

// Maker returns the target whose archive the file is, or "".
func (f *File) Maker() string {
	if target, isMade := strings.CutPrefix(f.From, targetPrefix); isMade {
		return target
	}
	return ""
}

// FromBytes returns a file that holds data.
func FromBytes(path string, data []byte, from string) *File {
	digest, _ := cache.Sum(bytes.NewReader(data)) // reading memory cannot fail
	return &File{Path: path, Digest: digest, Data: data, From: from}
}

// Source names where the file came from.
func (f *File) Source() string {
	if f.From != "" {
		return f.From
	}
	return filepath.Clean(f.Disk)
}

// At returns the same content under another path.
func (f *File) At(path string) *File {
	if path == f.Path {
		return f
	}
	moved := *f
	moved.Path = path
	return &moved
}

// Same reports whether two files have the same content.
func (f *File) Same(other *File) bool { return f.Hash == other.Hash && f.Size == other.Size }

// Sort puts files in order of path, keeping the order of equal ones.
func Sort(files []*File) {
	slices.SortStableFunc(files, func(a, b *File) int { return strings.Compare(a.Path, b.Path) })
}

// Find returns where path is, or would be, among sorted files.
func Find(files []*File, path string) (int, bool) {
	return slices.BinarySearchFunc(files, path, func(f *File, path string) int { return strings.Compare(f.Path, path) })
}

// Paths returns the files' paths.
func Paths(files []*File) []string {
	paths := make([]string, len(files))
	for i, f := range files {
		paths[i] = f.Path
	}
	return paths
}

// SamePaths reports whether two lists have the same paths in the same order.
func SamePaths(a, b []*File) bool {
	return slices.EqualFunc(a, b, func(a, b *File) bool { return a == b || a.Path == b.Path })
}

// TotalSize adds up the files' sizes.
func TotalSize(files []*File) (size int64) {
	for _, f := range files {
		size += f.Size
	}
	return size
}

// ForPlan returns the files as a format sees them.
func ForPlan(files []*File) []formats.File {
	planned := make([]formats.File, len(files))
	for i, f := range files {
		planned[i] = formats.File{Path: f.Path, Size: f.Size, Hash: f.Hash, Executable: f.Executable, Origin: f.Origin}
	}
	return planned
}

// A ChangedError means that a file is no longer what was hashed. The caller should
// hash it again and start over, as [Retry] does.
type ChangedError struct{ File *File }

func (e *ChangedError) Error() string {
	return e.File.Source() + " keeps changing while it is read; let the program that is writing it finish, and try again"
}

// maxRetries gives a program that is saving a file about three seconds to finish.
const maxRetries = 10

// Retry calls try again for as long as it fails because a file changed, up to a
// limit. After each such failure it passes that file to invalidate.
func Retry(ctx context.Context, invalidate func(*File), try func() error) error {
	for attempt := 0; ; attempt++ {
		err := try()
		changed, ok := errors.AsType[*ChangedError](err)
		if !ok {
			return err
		}
		invalidate(changed.File)
		if attempt == maxRetries {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Duration(attempt*attempt) * 10 * time.Millisecond):
		}
	}
}

// CheckPaths refuses sorted files that could not exist side by side on every system.
func CheckPaths(files []*File, set names.Set) error {
	// open holds the files whose folders may yet get more. Once a folder is finished,
	// only another spelling of it could bring a clash, and the set refuses that itself.
	var open []*File
	for i, f := range files {
		for !set.FoldersMerge && len(open) > 0 && !isBesideOrBelow(f, open[len(open)-1]) {
			set.Forget(open[len(open)-1].Path)
			open = open[:len(open)-1]
		}
		open = append(open, f)
		if i > 0 && files[i-1].Path == f.Path {
			return fmt.Errorf("%s and %s would both be %s; rename or exclude one", files[i-1].Source(), f.Source(), f.Path)
		}
		if err := set.Add(f.Path); err != nil {
			return fmt.Errorf("%w; rename or exclude %s", err, human.Printable(f.Source()))
		}
	}
	return nil
}

func isBesideOrBelow(f, other *File) bool {
	return strings.HasPrefix(f.Path, other.Path[:strings.LastIndexByte(other.Path, '/')+1])
}

// Fingerprint returns a hash of the paths and content of sorted files. It is stored
// in releases.json, so the way that it is computed can never change.
func Fingerprint(files []*File) uint64 {
	sum, row := xxh3.New(), make([]byte, 0, 64<<10)
	for i, f := range files {
		row = append(append(row, f.Path...), 0)
		row = binary.LittleEndian.AppendUint64(row, uint64(f.Size))
		row = binary.LittleEndian.AppendUint64(row, f.Hash)
		if len(row) > 56<<10 || i == len(files)-1 {
			_, _ = sum.Write(row) // writing to a hash cannot fail
			row = row[:0]
		}
	}
	return sum.Sum64()
}

// Measure fills in the digest from the whole of the file Disk.
func (f *File) Measure(ctx context.Context) error {
	disk, err := f.open()
	if err != nil {
		return err
	}
	defer disk.Close()
	before, err := filestat.StatFile(disk)
	if err != nil {
		return err
	}
	if before.Kind != filestat.Regular {
		return &ChangedError{f}
	}
	f.Digest, err = cache.Sum(WithContext(ctx, disk))
	if err != nil {
		return err
	}
	if after, err := filestat.StatFile(disk); err != nil || after.Size != before.Size || after.Modified != before.Modified {
		return &ChangedError{f}
	}
	return nil
}

func (f *File) open() (*os.File, error) {
	disk, err := filestat.Open(f.Disk)
	if filestat.Absent(err) {
		return nil, &ChangedError{f}
	}
	return disk, err
}

// WithContext returns a reader that fails once ctx has ended.
func WithContext(ctx context.Context, r io.Reader) io.Reader { return contextReader{ctx, r} }

type contextReader struct {
	ctx context.Context
	r   io.Reader
}

func (c contextReader) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}

// maxMetadata is far more than any package.toml holds.
const maxMetadata = 16 << 20

// ReadMetadata returns the bytes of a file that describes a package, and so must be small.
func (f *File) ReadMetadata(ctx context.Context) ([]byte, error) {
	if f.Size > maxMetadata {
		return nil, fmt.Errorf("%s is too large to be a package's metadata", f.Source())
	}
	return f.Bytes(ctx)
}
