package output

import (
	"fmt"
	"iter"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// A Change is a file in an output that differs from the last build's.
type Change struct{ Path, Kind string }

// The kinds of Change.
const (
	Added   = "added"
	Changed = "changed"
	Removed = "removed"
)

// Compare returns how a sorted list of files differs from an earlier one.
func Compare(before, after []*content.File) []Change {
	// After a save, nearly all are the very same files.
	for len(before) > 0 && len(after) > 0 && isUnchanged(before[0], after[0]) {
		before, after = before[1:], after[1:]
	}
	for len(before) > 0 && len(after) > 0 && isUnchanged(before[len(before)-1], after[len(after)-1]) {
		before, after = before[:len(before)-1], after[:len(after)-1]
	}
	return compare(slices.Values(before), after)
}

func isUnchanged(old, f *content.File) bool {
	return old == f || old.Path == f.Path && old.Hash == f.Hash && old.Executable == f.Executable
}

func compare(before iter.Seq[*content.File], after []*content.File) (changes []Change) {
	for old := range before {
		for len(after) > 0 && after[0] != old && after[0].Path < old.Path {
			changes = append(changes, Change{after[0].Path, Added})
			after = after[1:]
		}
		if len(after) == 0 || after[0] != old && after[0].Path != old.Path {
			changes = append(changes, Change{old.Path, Removed})
			continue
		}
		if !isUnchanged(old, after[0]) {
			changes = append(changes, Change{after[0].Path, Changed})
		}
		after = after[1:]
	}
	changes = slices.Grow(changes, len(after))
	for _, f := range after {
		changes = append(changes, Change{f.Path, Added})
	}
	return changes
}

// reasons says why an output was written, beyond the files that changed.
func reasons(lastRecipe, recipe string, changes []Change) []string {
	switch {
	case lastRecipe == "":
		return []string{"the cache has no record of an earlier build"}
	case lastRecipe != recipe:
		return []string{"the settings changed, or r3build itself did"}
	case len(changes) == 0:
		return []string{"the output was missing, renamed or changed"}
	}
	return nil
}

// A HeldError lists files that are out of date, as they could not be replaced.
type HeldError struct{ Files []string }

func (e *HeldError) Error() string {
	return fmt.Sprintf("another program, perhaps the game, has %s open, or it is read-only; close the program, and try again", human.Some(e.Files, 5))
}

// warnOf tells the user what became of files that are not r3build's.
func warnOf(task work.Task, changes mirror.Changes) {
	const few = 5
	for _, backup := range changes.Backups[:min(few, len(changes.Backups))] {
		task.Warn("backed-up", "%s was in the way and is not r3build's, so it is kept as %s", backup.From, filepath.Base(backup.To))
	}
	if more := len(changes.Backups) - few; more > 0 {
		task.Warn("backed-up", "%s that r3build did not write went to backups too, whose names end in .r3build-backup", human.Count(more, "more file"))
	}
	if len(changes.Left) > 0 {
		task.Warn("left-changed", "no longer in the mod, but changed since r3build wrote it, and so left alone: %s", human.Some(changes.Left, few))
	}
	if len(changes.Stayed) > 0 {
		task.Report(diag.Warningf("left-behind", "no longer in the mod, but there before r3build first deployed it, and so left in the game: %s", human.Some(changes.Stayed, few)).
			WithFix("if you copied such a file there yourself, delete it"))
	}
	if len(changes.TakenOver) > 0 {
		task.Note("taken-over", "the mod was in the game already, so r3build now looks after that copy: %s", human.Some(changes.TakenOver, few))
	}
	if len(changes.Shared) > 0 {
		task.Report(diag.Warningf("left-shared", "deployed by the project that this one is a copy of, and so left alone: %s", human.Some(changes.Shared, few)).
			WithFix("to remove such a file, run r3build clean --deployed there"))
	}
	if len(changes.Protected) > 0 {
		task.Warn("left-in-source", "no longer in the mod, but now inside a source, perhaps through a link, and so left alone: %s", human.Some(changes.Protected, few))
	}
}
