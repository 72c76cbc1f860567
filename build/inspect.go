package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/delta"
	"github.com/r3build/r3build/build/internal/remote"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/buffers"
	"github.com/r3build/r3build/internal/human"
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
	Action string `json:"action,omitempty"`
}

// An opened archive is one that the user named.
type opened struct {
	formats.Archive
	file *source.File
	task work.Task
}

func openArchive(ctx context.Context, location string, opts Common) (*opened, error) {
	file, err := source.Open(ctx, &remote.Client{}, location)
	if err != nil {
		return nil, err
	}
	archive, err := file.Archive(formats.Options{Settings: opts.Settings})
	if err != nil {
		file.Close()
		return nil, err
	}
	return &opened{archive, file, newReporter(opts).task("")}, nil
}

// Inspect reads the tables of the archive at a path or URL.
func Inspect(ctx context.Context, location string, opts Common) (*Info, error) {
	a, err := openArchive(ctx, location, opts)
	if err != nil {
		return nil, err
	}
	defer a.file.Close()
	d := a.Describe()
	for _, fault := range d.Faults {
		a.task.Warn("%s: %v", a.file.Name, fault)
	}
	info := &Info{
		Path: a.file.Name, Format: d.Format, Size: a.file.Size, Package: d.Package, Hash: d.Hash,
		Facts: append([]formats.Fact{}, d.Facts...), Types: []TypeTally{}, Entries: []Entry{},
	}
	digits := 16
	if d.Hash == formats.CRC32 || d.Hash == formats.NameCRC32 {
		digits = 8
	}
	types := make(map[string]TypeTally)
	for _, e := range a.Entries() {
		info.Entries = append(info.Entries, Entry{Path: e.Path, Size: e.Size, Hash: fmt.Sprintf("%0*x", digits, e.Hash)})
		info.Content = Tally{info.Content.Files + 1, info.Content.Bytes + e.Size}
		extension := strings.ToLower(path.Ext(e.Path))
		types[extension] = TypeTally{extension, Tally{types[extension].Files + 1, types[extension].Bytes + e.Size}}
	}
	info.Types = slices.AppendSeq(info.Types, maps.Values(types))
	slices.SortFunc(info.Types, func(a, b TypeTally) int {
		return cmp.Or(cmp.Compare(b.Bytes, a.Bytes), strings.Compare(a.Extension, b.Extension))
	})
	if r, ok := a.Archive.(*r3dt.Reader); ok {
		info.Delta, info.Entries = describeDelta(r, info.Size), deltaEntries(&r.Delta, info.Entries)
	}
	slices.SortStableFunc(info.Entries, func(a, b Entry) int { return strings.Compare(a.Path, b.Path) })
	return info, nil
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

// Verified tells how much of a sound archive was checked.
type Verified struct {
	Path    string `json:"path"`
	Format  string `json:"format"`
	Checked Tally  `json:"checked"`
	// Skipped counts the files that cannot be decoded here.
	Skipped int `json:"skipped"`
}

// Verify decodes everything in an archive, and checks every hash and rule that
// its format has.
func Verify(ctx context.Context, location string, opts Common) (*Verified, error) {
	a, err := openArchive(ctx, location, opts)
	if err != nil {
		return nil, err
	}
	defer a.file.Close()
	d := a.Describe()
	result := &Verified{Path: a.file.Name, Format: d.Format}
	var readable []int
	var paths []string
	var unreadable error
	for i, e := range a.Entries() {
		if paths = append(paths, e.Path); e.Unreadable != nil {
			result.Skipped, unreadable = result.Skipped+1, e.Unreadable
			continue
		}
		readable, result.Checked = append(readable, i), Tally{result.Checked.Files + 1, result.Checked.Bytes + e.Size}
	}
	if r, ok := a.Archive.(*r3dt.Reader); ok {
		paths = delta.Targets(r)
	}
	faults := slices.Clone(d.Faults)
	if len(faults) == 0 {
		faults = append(faults, unpack.CheckPaths(paths))
	}
	advance := a.task.Progress("checking", result.Checked.Bytes)
	faults = append(faults, a.Walk(ctx, readable, opts.Jobs, func(same []int, r io.Reader) error {
		_, err := buffers.Copy(work.Counter(func(n int64) { advance(n * int64(len(same))) }), r)
		return cmp.Or(err, ctx.Err())
	}))
	if err := errors.Join(faults...); err != nil {
		return nil, fmt.Errorf("%s: %w", a.file.Name, err)
	}
	if unreadable != nil {
		a.task.Warn("%s: the content of %s was not checked: %v", a.file.Name, human.Count(result.Skipped, "file"), unreadable)
	}
	return result, nil
}
