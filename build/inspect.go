package build

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/inspect"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// Info is what an archive's tables say.
type Info struct {
	Path    string           `json:"path"`
	Format  string           `json:"format"`
	Size    int64            `json:"size"`
	Content Tally            `json:"content"`
	Package *formats.Package `json:"package,omitempty"`
	Delta   *Delta           `json:"delta,omitempty"`
	Facts   []formats.Fact   `json:"facts"`
	// Types divides Content by extension, the largest first.
	Types []TypeTally `json:"types"`
	// Hash says what kind each entry's is.
	Hash formats.HashKind `json:"hash"`
	// Entries are in order of path. A delta's are the files that it makes.
	Entries []Entry `json:"-"`
}

// A TypeTally counts the files that have one extension.
type TypeTally struct {
	Extension string `json:"extension"`
	Tally
}

// An Entry is a file in an archive.
type Entry struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
	Hash string `json:"hash"` // in hex
	// Action is set in a delta: "add", "patch" or "copy". For the last two, Hash is
	// the old file's and Size is what the delta holds, the patch or nothing.
	//
	// A compact patch also has "remove", and lists no file that stays as it is. Its
	// entries have the size of the new file, and no hash.
	Action string `json:"action,omitempty"`
}

// Inspect reads the tables of the archive at a path or URL.
func Inspect(ctx context.Context, location string, opts Common) (*Info, error) {
	a, err := inspect.Open(ctx, location, opts.Settings)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	d := a.Describe()
	task := newReporter(opts).Task("")
	a.PassOnWarnings(task)
	for _, fault := range d.Faults {
		task.Warn("archive-fault", "%s: %v", a.File.Name, fault)
	}
	info := &Info{
		Path: a.File.Name, Format: d.Format, Size: a.File.Size, Package: d.Package, Hash: d.Hash,
		Facts: append([]formats.Fact{}, d.Facts...), Entries: listEntries(a.Entries(), d.Hash),
	}
	info.Content, info.Types = tallyEntries(info.Entries)
	if r, ok := a.Archive.(*r3dt.Reader); ok {
		info.Delta = describeDelta(r, info.Size)
		info.Entries = deltaEntries(&r.Delta, info.Entries)
	}
	if r, ok := a.Archive.(*r3patch.Reader); ok {
		info.Delta = describePatch(r, info.Size)
		info.Entries = patchEntries(r)
	}
	sorting.Stable(info.Entries, func(a, b Entry) int { return strings.Compare(a.Path, b.Path) })
	return info, nil
}

func listEntries(entries []formats.Entry, kind formats.HashKind) []Entry {
	digits := 16
	if kind == formats.CRC32 || kind == formats.NameCRC32 {
		digits = 8
	}
	listed := make([]Entry, len(entries))
	for i, e := range entries {
		listed[i] = Entry{Path: e.Path, Size: e.Size, Hash: fmt.Sprintf("%0*x", digits, e.Hash)}
	}
	return listed
}

func tallyEntries(entries []Entry) (all Tally, byType []TypeTally) {
	types := make(map[string]Tally)
	for _, e := range entries {
		extension := strings.ToLower(path.Ext(e.Path))
		types[extension] = Tally{types[extension].Files + 1, types[extension].Bytes + e.Size}
		all = Tally{all.Files + 1, all.Bytes + e.Size}
	}
	byType = []TypeTally{}
	for extension, tally := range types {
		byType = append(byType, TypeTally{extension, tally})
	}
	sorting.Stable(byType, func(a, b TypeTally) int {
		return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), strings.Compare(a.Extension, b.Extension))
	})
	return all, byType
}

func deltaEntries(d *r3dt.Delta, stored []Entry) []Entry {
	made := []Entry{}
	for _, entry := range d.Extracts {
		e := stored[entry]
		made = append(made, Entry{e.Path, e.Size, e.Hash, "add"})
	}
	for _, p := range d.Patches {
		for _, target := range p.Targets {
			made = append(made, Entry{target, stored[p.Entry].Size, fmt.Sprintf("%016x", p.Old), "patch"})
		}
	}
	for _, c := range d.Copies {
		made = append(made, Entry{c.Target, 0, fmt.Sprintf("%016x", c.Old), "copy"})
	}
	return made
}

func patchEntries(r *r3patch.Reader) []Entry {
	named := []Entry{}
	for _, change := range r.Changes() {
		named = append(named, Entry{Path: change.Path, Size: change.Size, Action: string(change.Action)})
	}
	return named
}

// Verified tells how much of a sound archive was checked.
type Verified struct {
	Path    string `json:"path"`
	Format  string `json:"format"`
	Checked Tally  `json:"checked"`
	// Skipped counts the files of which only the index entry was checked, for lack of Kraken.
	Skipped int `json:"skipped"`
}

// Verify decodes everything in an archive, and checks every hash and rule that
// its format has. It fails if a file cannot be checked at all, as in an encrypted zip.
func Verify(ctx context.Context, location string, opts Common) (*Verified, error) {
	a, err := inspect.Open(ctx, location, opts.Settings)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	checked, err := a.Verify(ctx, newReporter(opts).Task(""))
	if err != nil {
		return nil, err
	}
	return &Verified{Path: a.File.Name, Format: a.Describe().Format, Checked: Tally{checked.Files, checked.Bytes}, Skipped: checked.Skipped}, nil
}
