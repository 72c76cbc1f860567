package inspect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/delta"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/buffers"
	"github.com/r3build/r3build/internal/human"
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
	files := a.Files(task)
	var readable, unchecked []*content.File
	skipped := 0
	for _, f := range files {
		reason := f.Unreadable()
		switch {
		case reason == nil:
			readable = append(readable, f)
		case errors.Is(reason, rdar.ErrNoKraken):
			skipped++
		default:
			unchecked = append(unchecked, f)
		}
	}
	faults := slices.Clone(a.Describe().Faults)
	if len(unchecked) > 0 {
		faults = append(faults, fmt.Errorf("%s could not be checked, such as %s: %w",
			human.Count(len(unchecked), "file"), human.Printable(unchecked[0].Path), unchecked[0].Unreadable()))
	}
	if len(faults) == 0 {
		faults = append(faults, a.checkPaths(ctx, task, files))
	}
	faults = append(faults, decodeAll(ctx, task, readable))
	if err := errors.Join(faults...); err != nil {
		return Checked{}, fmt.Errorf("%s: %w", a.File.Name, err)
	}
	if skipped > 0 {
		task.Warn("%s: the content of %s was not checked: %v", a.File.Name, human.Count(skipped, "file"), rdar.ErrNoKraken)
	}
	return Checked{Files: len(readable), Bytes: content.TotalSize(readable), Skipped: skipped}, nil
}

// decodeAll reads files to their ends, which is where a reader checks the hash.
func decodeAll(ctx context.Context, task work.Task, files []*content.File) error {
	advance := task.Progress("checking", unpack.ClaimedSize(files))
	return content.WalkOrigins(ctx, files, task.Jobs, func(same []*content.File, r io.Reader) error {
		progress := work.Counter(func(n int64) { advance(n * int64(len(same))) })
		_, err := buffers.Copy(progress, r)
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
func (a *Archive) checkPaths(ctx context.Context, task work.Task, files []*content.File) error {
	if r, ok := a.Archive.(*r3dt.Reader); ok {
		return unpack.CheckPaths(delta.Targets(r))
	}
	files, err := source.DropRepeats(ctx, task, files)
	if err != nil {
		return err
	}
	return unpack.CheckPaths(content.Paths(files))
}
