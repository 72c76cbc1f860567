// Package work carries what every long step needs: how many cores to use, and
// where to report progress and trouble.
package work

import "fmt"

// A Task is a piece of work as its steps see it. The zero Task uses every core
// and reports to nobody.
type Task struct {
	// Jobs is how many cores to use, or 0 for all of them.
	Jobs int
	// OnProgress is called when a stage begins. It returns the function to call
	// with each batch of bytes that is done.
	OnProgress func(stage string, total int64) (advance func(bytes int64))
	OnWarning  func(message string)
	OnNote     func(message string)
}

// Progress begins a stage.
func (t Task) Progress(stage string, total int64) (advance func(bytes int64)) {
	if t.OnProgress == nil {
		return func(int64) {}
	}
	return t.OnProgress(stage, total)
}

// Warn reports something that the user may want to mend.
func (t Task) Warn(format string, args ...any) {
	if t.OnWarning != nil {
		t.OnWarning(fmt.Sprintf(format, args...))
	}
}

// Note reports something that needs no mending.
func (t Task) Note(format string, args ...any) {
	if t.OnNote != nil {
		t.OnNote(fmt.Sprintf(format, args...))
	}
}

// A Counter is a writer that reports how much passes through it.
type Counter func(bytes int64)

func (c Counter) Write(p []byte) (int, error) {
	c(int64(len(p)))
	return len(p), nil
}
