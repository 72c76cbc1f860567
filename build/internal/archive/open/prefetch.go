package open

import (
	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats"
)

// A locator is an archive that can say where each entry is stored, as NX can.
type locator interface {
	StoredRange(entry int) (start, end int64)
}

// PrefetchAll says that all of the file is about to be read.
func (f *File) PrefetchAll() {
	if f.Remote != nil {
		f.Remote.Prefetch([]remote.Range{{End: f.Size}})
	}
}

// Prefetch says which files of the archive in f are about to be read, so that a
// server is asked for them with few requests. It ignores files from elsewhere.
func (f *File) Prefetch(archive formats.Archive, files []*content.File) {
	if f.Remote == nil {
		return
	}
	located, exact := archive.(locator)
	var ranges []remote.Range
	var wanted, total int64
	for _, file := range files {
		if file.Origin == nil || file.Origin.Archive != archive {
			continue
		}
		wanted += file.Size
		if exact {
			start, end := located.StoredRange(file.Origin.Entry)
			ranges = append(ranges, remote.Range{Start: start, End: end})
		}
	}
	for _, entry := range archive.Entries() {
		total += entry.Size
	}
	if exact {
		f.Remote.Prefetch(ranges)
	} else if wanted > total/2 {
		f.PrefetchAll()
	}
}

// Prefetch says which of the release's files are about to be read.
func (r *Release) Prefetch(files []*content.File) {
	if r.file != nil {
		r.file.Prefetch(r.archive, files)
	}
}
