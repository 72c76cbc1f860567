package download

import (
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/sys/sorting"
)

// The ways in which a file can differ from the last release's.
const (
	Added   = "added"
	Changed = "changed"
	Removed = "removed"
)

// Compare marks what differs from the released downloads, and adds the files that are gone.
// A file that has no hash is marked only if it is new.
func Compare(downloads, released []File) {
	for i := range downloads {
		download := &downloads[i]
		if at := slices.IndexFunc(released, func(old File) bool { return old.Target == download.Target }); at >= 0 {
			download.compare(released[at])
		} else {
			download.mark(Added)
		}
	}
}

func (f *File) compare(old File) {
	if f.Hash != 0 && old.Hash != 0 {
		if f.Hash == old.Hash {
			return
		}
		f.Change = Changed
	}
	if f.Files == nil || old.Files == nil {
		return
	}
	unmatched := make(map[string]int, len(old.Files))
	for at, member := range old.Files {
		unmatched[f.key(member.Path)] = at
	}
	for i := range f.Files {
		member, key := &f.Files[i], f.key(f.Files[i].Path)
		if at, found := unmatched[key]; found {
			member.compare(old.Files[at])
			delete(unmatched, key)
		} else {
			member.mark(Added)
		}
	}
	for _, at := range unmatched {
		gone := old.Files[at]
		gone.mark(Removed)
		f.Files = append(f.Files, gone)
	}
	if slices.ContainsFunc(f.Files, func(member File) bool { return member.Change != "" }) {
		f.Change = Changed
	}
	if len(unmatched) > 0 {
		sorting.Stable(f.Files, func(a, b File) int { return strings.Compare(a.Path, b.Path) })
	}
}

func (f *File) mark(change string) {
	f.Change = change
	f.Files = slices.Clone(f.Files) // a release's listing is used again
	for i := range f.Files {
		f.Files[i].mark(change)
	}
}
