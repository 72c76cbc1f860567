// Package index reads and writes releases.json, the list of a project's
// releases and deltas. docs/internals/releases-json.md describes the format.
package index

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// The names of the files that describe a release folder.
const (
	FileName = "releases.json"
	SumsName = "SHA256SUMS"
	// SignatureName is there only if the releases are signed.
	SignatureName = FileName + sign.Suffix
)

const (
	format = 1
	// MaxSize is far more than any real index takes.
	MaxSize = 32 << 20
	// maxObjects bounds what decoding a crafted index can allocate.
	maxObjects = 200_000
)

// An Index lists releases, oldest first.
type Index struct {
	Format   int        `json:"format"`
	Releases []*Release `json:"releases"`
}

// A Release is one version.
type Release struct {
	Version string  `json:"version"`
	Files   []File  `json:"files"`
	Deltas  []Delta `json:"deltas"`
	// These have lists of their own, so that an r3build which does not know them skips them.
	Patches  []Patch   `json:"patches,omitempty"`
	Folders  []Folder  `json:"folders,omitempty"`
	Listings []Listing `json:"listings,omitempty"`
}

// A Download is a file on the server.
type Download struct {
	URL    string `json:"url"`
	Size   int64  `json:"size"`
	XXH3   Hash   `json:"xxh3"`
	SHA256 string `json:"sha256"`
}

// A File is a target's output, or one file of it.
type File struct {
	Target string `json:"target"`
	Format string `json:"format"`
	// ID is set for packages. Contents is the fingerprint of their files.
	ID       string `json:"id,omitempty"`
	Contents Hash   `json:"contents,omitempty"`
	// ContentsSHA256 stands for the same files, and cannot be forged.
	ContentsSHA256 string `json:"contents_sha256,omitempty"`
	Zipped         bool   `json:"zipped,omitempty"`
	// Member is the path of a loose file in its [Folder].
	Member     string `json:"member,omitempty"`
	Executable bool   `json:"executable,omitempty"`
	// Lacks names the setting of a compression library that an archive in it was made without.
	Lacks string `json:"lacks,omitempty"`
	// Choice is nil unless the file is a variant, an add-on or an installer.
	Choice *Choice `json:"choice,omitempty"`
	Download
}

// A Choice tells one of a mod's downloads from its others. Each has a target of its
// own too, which is all that an r3build goes by that knows no choices.
type Choice struct {
	Kind        manifest.ChoiceKind `json:"kind"`
	Name        string              `json:"name"`
	Title       string              `json:"title"`
	Description string              `json:"description,omitempty"`
	Default     bool                `json:"default,omitempty"`
	// Of names the target that all the choices are versions of, or go on top of.
	Of string `json:"of"`
}

// IsZip reports whether the download is a zip.
func (f *File) IsZip() bool { return f.Format == "zip" || f.Zipped }

// IsWrapper reports whether the download is a zip that was put around a target's
// files for a host that would have renamed them. ContentsSHA256 stands for them.
func (f *File) IsWrapper() bool { return f.Zipped && f.ID == "" }

// A Delta leads to its release from an earlier one.
type Delta struct {
	ID   string `json:"id"`
	From string `json:"from"`
	Download
}

// A Patch is a compact patch that leads to its release from an earlier one. It is for
// the package ID, or else for the [Folder] of Target, whose earlier files were Old.
type Patch struct {
	ID     string `json:"id,omitempty"`
	Target string `json:"target,omitempty"`
	From   string `json:"from"`
	Old    *Tree  `json:"old,omitempty"`
	Download
}

// A Hash is written as 16 hex digits.
type Hash uint64

// MarshalText implements encoding.TextMarshaler.
func (h Hash) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "%016x", uint64(h)), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (h *Hash) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 16, 64)
	if err != nil {
		return errors.New("a hash is not 16 hex digits")
	}
	*h = Hash(n)
	return nil
}

// looksLikeIndex reports whether a file that starts with head may be an index.
func looksLikeIndex(head []byte) bool { return bytes.HasPrefix(trim(head), []byte("{")) }

func trim(data []byte) []byte { return bytes.TrimLeft(data, "\uFEFF \t\r\n") }

// Parse reads an index, and checks that nothing in it can steer a path.
func Parse(data []byte) (*Index, error) {
	var head struct{ Format int }
	data = trim(data)
	if bytes.Count(data, []byte(",")) > 10*maxObjects || bytes.Count(data, []byte("{")) > maxObjects {
		return nil, errors.New("it has too many entries to be an index of releases")
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, fmt.Errorf("it is not a valid index of releases: %w", err)
	}
	if head.Format > format {
		return nil, fmt.Errorf("it is in format %d, and this r3build reads %d; get a newer r3build", head.Format, format)
	}
	x := new(Index)
	if err := json.Unmarshal(data, x); err != nil || x.Format != format {
		return nil, fmt.Errorf("it is not a valid index of releases: %w", cmp.Or(err, errors.New("it has no format number")))
	}
	seen := make(map[string]bool)
	for _, r := range x.Releases {
		if r == nil || seen[r.Version] {
			return nil, errors.New("a release is null, or is listed twice")
		}
		if err := r.check(); err != nil {
			return nil, err
		}
		seen[r.Version] = true
	}
	x.sort()
	x.expandListings()
	return x, nil
}

func (r *Release) check() error {
	if err := version.CheckLoose(r.Version); err != nil {
		return err
	}
	for _, step := range r.steps() {
		check := version.Check
		if step.Target != "" {
			check = version.CheckLoose
		}
		if err := check(step.From); err != nil {
			return err
		}
		if version.Compare(step.From, r.Version) >= 0 {
			return fmt.Errorf("a delta to %s is from %s, which is not earlier", r.Version, step.From)
		}
	}
	for _, d := range r.Downloads() {
		if _, local := d.Path(); !local && !remote.IsURL(d.URL) || d.Size < 0 {
			return fmt.Errorf("the URL %q leads outside the release folder, or its size is negative", remote.Show(d.URL))
		}
	}
	return nil
}

// Downloads returns everything that the release lists.
func (r *Release) Downloads() []*Download {
	var all []*Download
	for i := range r.Files {
		all = append(all, &r.Files[i].Download)
	}
	for i := range r.Deltas {
		all = append(all, &r.Deltas[i].Download)
	}
	for i := range r.Patches {
		all = append(all, &r.Patches[i].Download)
	}
	return all
}

// Clone returns a copy whose lists are its own. Its files and deltas are not nil.
func (r *Release) Clone() *Release {
	return &Release{
		Version: r.Version, Files: append([]File{}, r.Files...), Deltas: append([]Delta{}, r.Deltas...),
		Patches: slices.Clone(r.Patches), Folders: slices.Clone(r.Folders), Listings: slices.Clone(r.Listings),
	}
}

// Packages returns the release's downloads of a package, the unzipped one first.
func (r *Release) Packages(id string) (files []File) {
	for _, zipped := range []bool{false, true} {
		for _, f := range r.Files {
			if f.ID != "" && f.ID == id && f.Zipped == zipped {
				files = append(files, f)
			}
		}
	}
	return files
}

// Path returns where in the release folder the download is, if it is there.
func (d *Download) Path() (string, bool) {
	path, err := url.PathUnescape(d.URL)
	return path, err == nil && names.CheckPath(path) == nil
}

// EndsIn reports whether the download is a relative URL, perhaps in a folder.
func (d *Download) EndsIn(relative string) bool { return strings.HasSuffix("/"+d.URL, "/"+relative) }

// URLFor returns the relative URL of a path in the release folder.
func URLFor(path string) string {
	// Some hosts read a plus as a space.
	return strings.ReplaceAll((&url.URL{Path: path}).EscapedPath(), "+", "%2B")
}

func (x *Index) sort() {
	sorting.Stable(x.Releases, func(a, b *Release) int { return version.Compare(a.Version, b.Version) })
}

// Find returns a version's release, or nil.
func (x *Index) Find(v string) *Release {
	for _, r := range x.Releases {
		if r.Version == v {
			return r
		}
	}
	return nil
}

// IDs returns the packages that the index lists, sorted.
func (x *Index) IDs() (ids []string) {
	for _, r := range x.Releases {
		for _, f := range r.Files {
			if f.ID != "" {
				ids = append(ids, f.ID)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Ensure returns a version's release, which it adds if need be.
func (x *Index) Ensure(v string) *Release {
	if x.Find(v) == nil {
		x.Releases = append(x.Releases, &Release{Version: v})
		x.sort()
	}
	return x.Find(v)
}

// Before returns the last few releases of a package that precede a version.
func (x *Index) Before(id, v string, few int) (releases []*Release) {
	for _, r := range slices.Backward(x.Releases) {
		if len(releases) < few && version.Compare(r.Version, v) < 0 && len(r.Packages(id)) > 0 {
			releases = append(releases, r)
		}
	}
	return releases
}

// Marshal returns the content of releases.json.
func (x *Index) Marshal() []byte {
	out := Index{Format: format, Releases: []*Release{}}
	for _, r := range x.Releases {
		sorted := r.Clone()
		sorting.Stable(sorted.Files, func(a, b File) int { return strings.Compare(a.URL, b.URL) })
		sorting.Stable(sorted.Deltas, func(a, b Delta) int { return cmp.Or(strings.Compare(a.ID, b.ID), version.Compare(a.From, b.From)) })
		sorting.Stable(sorted.Patches, func(a, b Patch) int {
			return cmp.Or(strings.Compare(a.ID, b.ID), strings.Compare(a.Target, b.Target), version.Compare(a.From, b.From))
		})
		sorting.Stable(sorted.Folders, func(a, b Folder) int { return strings.Compare(a.Target, b.Target) })
		if len(r.Files) > 0 {
			out.Releases = append(out.Releases, sorted)
		}
	}
	out.shortenListings()
	data, _ := json.MarshalIndent(out, "", "  ") // these types always encode
	return append(data, '\n')
}
