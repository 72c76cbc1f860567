package inspect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/r3build/r3build/build/internal/delta"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/buffers"
	"github.com/r3build/r3build/internal/human"
)

// Checked tells how much of a sound archive was decoded.
type Checked struct {
	Files int
	Bytes int64
	// Skipped counts the files that cannot be decoded here.
	Skipped int
}

// Verify decodes everything, and checks every hash and rule that the format has.
func (a *Archive) Verify(ctx context.Context, task work.Task) (Checked, error) {
	if patch, ok := a.Archive.(*r3patch.Reader); ok {
		return checkedPatch(patch), nil
	}
	var checked Checked
	var readable []int
	var unreadable error
	for i, e := range a.Entries() {
		if e.Unreadable != nil {
			checked.Skipped++
			unreadable = e.Unreadable
			continue
		}
		readable = append(readable, i)
		checked.Files++
		checked.Bytes += e.Size
	}
	faults := slices.Clone(a.Describe().Faults)
	if len(faults) == 0 {
		faults = append(faults, unpack.CheckPaths(a.paths()))
	}
	advance := task.Progress("checking", checked.Bytes)
	faults = append(faults, a.Walk(ctx, readable, task.Jobs, func(same []int, r io.Reader) error {
		_, err := buffers.Copy(work.Counter(func(n int64) { advance(n * int64(len(same))) }), r)
		return cmp.Or(err, ctx.Err())
	}))
	if err := errors.Join(faults...); err != nil {
		return Checked{}, fmt.Errorf("%s: %w", a.File.Name, err)
	}
	if unreadable != nil {
		task.Warn("%s: the content of %s was not checked: %v", a.File.Name, human.Count(checked.Skipped, "file"), unreadable)
	}
	return checked, nil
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

// paths returns the files that the archive would make in a folder.
func (a *Archive) paths() (paths []string) {
	if r, ok := a.Archive.(*r3dt.Reader); ok {
		return delta.Targets(r)
	}
	for _, e := range a.Entries() {
		paths = append(paths, e.Path)
	}
	return paths
}
