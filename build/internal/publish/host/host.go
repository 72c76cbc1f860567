// Package host has what the sites that a release can be published on share. Each
// site is a package below this one, with a type that is a [Host].
package host

import (
	"context"
	"io"
	"path/filepath"
	"sync"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/launcher"
	"github.com/r3build/r3build/build/internal/work"
)

// A Host puts one release on one site.
//
// A run can be killed between any two calls to the site, and the reply to a call
// that took effect can be lost. So a host looks at what the site has before it
// repeats any call that creates something.
type Host interface {
	// Prepare returns what Publish would do, or why it would be refused. It changes
	// nothing on the site. Without credentials it fails, unless the run is a dry one.
	Prepare(ctx context.Context) (*Outcome, error)
	// Publish follows a Prepare that succeeded.
	Publish(ctx context.Context) (*Outcome, error)
}

// A Release is a version in a release folder, with its files checked.
type Release struct {
	work.Task
	// Release lists only the downloads that are in Dir.
	*index.Release
	Dir string
	// Index is the folder's whole index.
	Index *index.Index
	// Mods are the downloads that the game's launcher updates players to.
	Mods []launcher.Mod
	// Title is the mod's name, and may be empty.
	Title string
	// Notes are Markdown. NotesAreExplicit is set if the user named their file.
	Notes            string
	NotesAreExplicit bool

	DryRun bool
	Policy retry.Policy
	// TempDir is removed after the run.
	TempDir string
}

// DiskPath returns where one of the release's downloads is.
func (r *Release) DiskPath(d *index.Download) string {
	path, _ := d.Path()
	return filepath.Join(r.Dir, filepath.FromSlash(path))
}

// The states that a run leaves a release in.
const (
	Published = "published"
	Draft     = "draft"
	// Current means that it had been published already.
	Current = "current"
)

// An Outcome tells what a run does on one site.
type Outcome struct {
	State string
	// URL is the release's page.
	URL     string
	Uploads []Upload
}

// An Upload is a file as the site names it.
type Upload struct {
	Name string
	Size int64
}

// A Meter reports the progress of one upload. Bytes that are sent again after a
// failure count once.
type Meter struct {
	advance func(bytes int64)

	mu      sync.Mutex
	reached int64
}

// NewMeter returns a meter that reports to advance.
func NewMeter(advance func(bytes int64)) *Meter { return &Meter{advance: advance} }

// Section returns a reader for part of the file that is being uploaded.
func (m *Meter) Section(file io.ReaderAt, offset, size int64) *io.SectionReader {
	return io.NewSectionReader(meteredFile{file, m}, offset, size)
}

type meteredFile struct {
	file  io.ReaderAt
	meter *Meter
}

func (f meteredFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(p, offset)
	m := f.meter
	m.mu.Lock()
	defer m.mu.Unlock()
	if end := offset + int64(n); end > m.reached {
		m.advance(end - m.reached)
		m.reached = end
	}
	return n, err
}
