package scan

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// An entry is a name in a folder, with any link followed.
type entry struct {
	filestat.Entry
	link string
	err  error
}

// readFolder returns a folder's entries, in an order that makes whole paths come
// out sorted.
func (s *SourceSet) readFolder(disk string) ([]*entry, error) {
	readDir, listingsLag := filestat.ReadDir, filestat.ListingsLag
	if s.laggingReadDir != nil {
		readDir, listingsLag = s.laggingReadDir, true
	}
	listed, err := readDir(disk)
	entries := make([]entry, len(listed))
	sorted := make([]*entry, len(listed))
	for i := range listed {
		e := &entries[i]
		e.Entry = listed[i]
		switch {
		case e.Kind == filestat.Link:
			e.follow(filepath.Join(disk, e.Name))
		// Being empty can make a file litter, so that is never taken on trust.
		case e.Kind == filestat.Regular && listingsLag && (s.ExactStamps || e.Size == 0):
			e.restamp(filepath.Join(disk, e.Name))
		}
		sorted[i] = e
	}
	slices.SortFunc(sorted, compareEntries)
	return sorted, err
}

func (e *entry) follow(disk string) {
	e.Stamp, e.err = filestat.Stat(disk)
	switch {
	case e.err == nil:
		absolute, _ := filestat.Abs(disk) // it is known to work for the tree's root
		e.link = filestat.Resolve(absolute)
	case errors.Is(e.err, syscall.ELOOP):
		e.err = fmt.Errorf("%s is part of a loop of symbolic links; remove it, or exclude it", disk)
	case filestat.Absent(e.err):
		e.err = fmt.Errorf("%s is a link to something that does not exist; fix it, remove it or exclude it", disk)
	}
}

// restamp asks the file itself. One that does not answer gets a stamp that no hash
// is saved under, so it is read, and the reading reports what is wrong.
func (e *entry) restamp(disk string) {
	stamp, err := filestat.Stat(disk)
	if err != nil || stamp.Kind != filestat.Regular {
		stamp = filestat.Stamp{Kind: filestat.Regular, Size: e.Size}
	}
	e.Stamp = stamp
}

// compareEntries counts a folder's name as if its slash followed.
func compareEntries(a, b *entry) int {
	shared := min(len(a.Name), len(b.Name))
	if order := strings.Compare(a.Name[:shared], b.Name[:shared]); order != 0 {
		return order
	}
	return cmp.Compare(a.pathByte(shared), b.pathByte(shared))
}

// pathByte returns a byte of the entry's path, or -1 past the end of a file's.
func (e *entry) pathByte(at int) int {
	switch {
	case at < len(e.Name):
		return int(e.Name[at])
	case e.Kind == filestat.Folder:
		return '/'
	}
	return -1
}
