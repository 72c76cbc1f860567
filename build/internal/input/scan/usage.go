package scan

import (
	"context"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
)

// Usage lists the views that some work has read, so that it can be told when that
// work is out of date. The zero Usage is empty.
type Usage struct {
	changes map[View]int // each tree's count of changes when it was read
}

// Files returns a view's files, and notes the view even if that fails.
func (u *Usage) Files(ctx context.Context, task work.Task, view View) ([]*content.File, error) {
	files, err := view.Files(ctx, task)
	if u.changes == nil {
		u.changes = make(map[View]int)
	}
	u.changes[view] = view.changes
	return files, err
}

// Outdated reports whether a later scan found a change in a tree that was read.
func (u Usage) Outdated() bool {
	for view, changes := range u.changes {
		if view.changes != changes {
			return true
		}
	}
	return false
}

// Views returns what was read, in no particular order.
func (u Usage) Views() (views []View) {
	for view := range u.changes {
		views = append(views, view)
	}
	return views
}
