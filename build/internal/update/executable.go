package update

// Packages and deltas cannot store the executable bit, so it is carried over from
// the old release. It belongs to a path, never to content: files are copied from
// any old file with the same bytes, and must not take that one's bit along.

import (
	"context"

	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/fs/names"
)

// takeExecutableBits clears the bit on old files, and notes the paths that had it.
func (u *updater) takeExecutableBits(old []*content.File) {
	for _, f := range old {
		if f.Executable {
			u.programs[f.Path] = true
			f.Executable = false
		}
	}
}

// restoreExecutableBits marks the new files that were executable in the old release.
func (u *updater) restoreExecutableBits(ctx context.Context, folder *unpack.Folder, files []*content.File) error {
	if len(u.programs) == 0 {
		return nil
	}
	for _, f := range files {
		if u.programs[f.Path] {
			folder.MakeExecutable(f.Path)
		}
	}
	removed, added := without(u.old.Files, files), without(files, u.old.Files)
	for _, old := range removed {
		if !u.programs[old.Path] {
			continue
		}
		moved, err := movedTo(ctx, old, removed, added)
		if err != nil {
			return err
		}
		if moved != nil {
			folder.MakeExecutable(moved.Path)
		}
	}
	return nil
}

// without returns the files whose paths the sorted others lack.
func without(files, others []*content.File) (rest []*content.File) {
	for _, f := range files {
		if _, found := content.Find(others, f.Path); !found {
			rest = append(rest, f)
		}
	}
	return rest
}

// movedTo returns the added file that a removed one has become, if that is beyond
// doubt: only its case has changed, or no other file that came or went has its bytes.
func movedTo(ctx context.Context, old *content.File, removed, added []*content.File) (*content.File, error) {
	var copies []*content.File
	for _, f := range added {
		if names.Fold(f.Path) == names.Fold(old.Path) {
			return f, nil
		}
		if f.Size != old.Size || f.Size == 0 {
			continue
		}
		if err := f.Measure(ctx); err != nil {
			return nil, err
		}
		if f.Same(old) {
			copies = append(copies, f)
		}
	}
	for _, other := range removed {
		if other != old && other.Same(old) {
			return nil, nil
		}
	}
	if len(copies) != 1 {
		return nil, nil
	}
	return copies[0], nil
}
