package index

// In a game's folder, a mod's files can be told from the others only by a list. A zip
// has one in its table, and the index repeats it, so that a player needs no request
// for each version and the signature covers it. Most files outlast a version, so a
// listing is stored as its difference from the one before.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/sorting"
)

const (
	// maxListed keeps the index small. A larger zip is asked for its own table.
	maxListed = 1000
	// maxExpanded bounds the memory that the listings of a crafted index can take.
	maxExpanded = 2_000_000
)

// A Listing names the files in a target's zip.
type Listing struct {
	Target string `json:"target"`
	// Members are sorted by path.
	Members []Member `json:"members"`

	// These are set only in the stored form, where Members holds what is new or changed
	// since the version Since.
	Since   string   `json:"since,omitempty"`
	Removed []string `json:"removed,omitempty"`
}

// A Member is one file of a zip. It is stored as "CRC32 SIZE PATH".
type Member struct {
	Path  string
	Size  int64
	CRC32 uint32
}

// MarshalText implements encoding.TextMarshaler.
func (m Member) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%08x %d %s", m.CRC32, m.Size, m.Path), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Member) UnmarshalText(text []byte) error {
	crcText, rest, _ := strings.Cut(string(text), " ")
	sizeText, path, _ := strings.Cut(rest, " ")
	crc, crcErr := strconv.ParseUint(crcText, 16, 32)
	size, sizeErr := strconv.ParseUint(sizeText, 10, 63)
	if crcErr != nil || sizeErr != nil {
		return fmt.Errorf("the member %q does not start with a checksum and a size", text)
	}
	if err := names.CheckPath(path); err != nil {
		return fmt.Errorf("a member has an unsafe path: %w", err)
	}
	*m = Member{Path: path, Size: int64(size), CRC32: uint32(crc)}
	return nil
}

func byPath(a, b Member) int { return strings.Compare(a.Path, b.Path) }

// Listing returns the release's list of a target's files, or nil.
func (r *Release) Listing(target string) *Listing {
	for i := range r.Listings {
		if r.Listings[i].Target == target {
			return &r.Listings[i]
		}
	}
	return nil
}

// Unlist removes a target's listing.
func (r *Release) Unlist(target string) {
	r.Listings = slices.DeleteFunc(r.Listings, func(l Listing) bool { return l.Target == target })
}

// List adds the files of an archive as the listing of a target that has none. It leaves
// out one that is too long for the index, or that has other checksums.
func (r *Release) List(target string, archive formats.Archive) {
	if archive.Describe().Hash != formats.CRC32 || len(archive.Entries()) > maxListed {
		return
	}
	listing := Listing{Target: target, Members: []Member{}}
	for _, entry := range archive.Entries() {
		if names.CheckPath(entry.Path) != nil {
			return
		}
		listing.Members = append(listing.Members, Member{Path: entry.Path, Size: entry.Size, CRC32: uint32(entry.Hash)})
	}
	sorting.Stable(listing.Members, byPath)
	r.Listings = append(r.Listings, listing)
}

// since returns the stored form of a listing, given the one of an earlier version.
func (l Listing) since(version string, earlier *Listing) Listing {
	stored := Listing{Target: l.Target, Members: []Member{}, Since: version}
	for _, m := range l.Members {
		if at, found := slices.BinarySearchFunc(earlier.Members, m, byPath); !found || earlier.Members[at] != m {
			stored.Members = append(stored.Members, m)
		}
	}
	for _, m := range earlier.Members {
		if _, found := slices.BinarySearchFunc(l.Members, m, byPath); !found {
			stored.Removed = append(stored.Removed, m.Path)
		}
	}
	return stored
}

// shortenListings gives the listings of sorted releases their stored form.
func (x *Index) shortenListings() {
	type versioned struct {
		version string
		listing Listing
	}
	last := make(map[string]versioned)
	for _, r := range x.Releases {
		sorting.Stable(r.Listings, func(a, b Listing) int { return strings.Compare(a.Target, b.Target) })
		for i, whole := range r.Listings {
			if earlier, found := last[whole.Target]; found {
				r.Listings[i] = whole.since(earlier.version, &earlier.listing)
			}
			last[whole.Target] = versioned{r.Version, whole}
		}
	}
}

// expandListings undoes shortenListings. A listing whose earlier version has been cut
// out of the index is dropped, since the zip can still tell.
func (x *Index) expandListings() {
	whole := make(map[[2]string][]Member)
	total := 0
	for _, r := range x.Releases {
		var expanded []Listing
		for _, l := range r.Listings {
			earlier, found := whole[[2]string{l.Target, l.Since}]
			total += len(earlier) + len(l.Members)
			if l.Since != "" && !found || total > maxExpanded {
				continue
			}
			members := l.applyTo(earlier)
			whole[[2]string{l.Target, r.Version}] = members
			expanded = append(expanded, Listing{Target: l.Target, Members: members})
		}
		r.Listings = expanded
	}
}

func (l Listing) applyTo(earlier []Member) []Member {
	removed := make(map[string]bool, len(l.Removed))
	for _, path := range l.Removed {
		removed[path] = true
	}
	// Of two members with one path, the first is kept.
	members := append(append([]Member{}, l.Members...), earlier...)
	sorting.Stable(members, byPath)
	members = slices.CompactFunc(members, func(a, b Member) bool { return a.Path == b.Path })
	return slices.DeleteFunc(members, func(m Member) bool { return removed[m.Path] })
}
