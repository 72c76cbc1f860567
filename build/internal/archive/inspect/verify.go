package inspect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/delta"
	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/text/human"
)

// Checked tells how much of a sound archive was decoded.
type Checked struct {
	Files int
	Bytes int64
	// Skipped counts the files that cannot be decoded for lack of Kraken.
	Skipped int
}

// Verify decodes everything, and checks every hash and rule that the format has.
//
// A file that cannot be decoded fails the archive, unless all that is lacking is
// Kraken. A pipeline cannot have the game's library, and the checksum of the
// archive's index still covers the file's entry.
func (a *Archive) Verify(ctx context.Context, task work.Task) (Checked, error) {
	if patch, ok := a.Archive.(*r3patch.Reader); ok {
		return checkedPatch(patch), nil
	}
	a.PassOnWarnings(task)
	var checked Checked
	var readable []int
	var unchecked []formats.Entry
	for i, e := range a.Entries() {
		switch {
		case e.Unreadable == nil:
			readable = append(readable, i)
			checked.Files++
			checked.Bytes += e.Size
		case errors.Is(e.Unreadable, rdar.ErrNoKraken):
			checked.Skipped++
		default:
			unchecked = append(unchecked, e)
		}
	}
	faults := slices.Clone(a.Describe().Faults)
	if len(unchecked) > 0 {
		faults = append(faults, fmt.Errorf("%s could not be checked, such as %s: %w",
			human.Count(len(unchecked), "file"), human.Printable(unchecked[0].Path), unchecked[0].Unreadable))
	}
	if len(faults) == 0 {
		faults = append(faults, a.checkPaths(ctx, task))
	}
	faults = append(faults, a.decode(ctx, task, readable, checked.Bytes))
	if err := errors.Join(faults...); err != nil {
		return Checked{}, fmt.Errorf("%s: %w", a.File.Name, err)
	}
	if checked.Skipped > 0 {
		task.Warn("unchecked", "%s: the content of %s was not checked: %v", a.File.Name, human.Count(checked.Skipped, "file"), rdar.ErrNoKraken)
	}
	return checked, nil
}

// decode reads some entries to their ends, which is where a reader checks the hash.
func (a *Archive) decode(ctx context.Context, task work.Task, entries []int, totalSize int64) error {
	advance := task.Progress("checking", totalSize)
	return a.Walk(ctx, entries, task.Jobs, func(same []int, r io.Reader) error {
		progress := work.Counter(func(n int64) { advance(n * int64(len(same))) })
		_, err := buffers.Copy(progress, content.WithContext(ctx, r))
		return err
	})
}

// checkedPatch counts the files that a compact patch writes. Opening it has checked its
// checksum, its paths and its sizes, and nothing more can be without the old files.
func checkedPatch(patch *r3patch.Reader) (checked Checked) {
	for _, change := range patch.Changes() {
		if change.Action != r3patch.Remove {
			checked.Files++
			checked.Bytes += change.Size
		}
	}
	return checked
}

// checkPaths checks that the files which the archive stands for can be put in a folder.
func (a *Archive) checkPaths(ctx context.Context, task work.Task) error {
	if r, ok := a.Archive.(*r3dt.Reader); ok {
		return unpack.CheckPaths(delta.Targets(r))
	}
	paths := make([]string, len(a.Entries()))
	for i, e := range a.Entries() {
		paths[i] = e.Path
	}
	if unpack.CheckPaths(paths) == nil {
		return nil
	}
	// The only fault may be a harmless repeat, which takes longer to find out.
	files, err := open.DropRepeats(ctx, task, content.FromArchive(a.Archive, a.File.Name))
	if err != nil {
		return err
	}
	return unpack.CheckPaths(content.Paths(files))
}
