// Package work carries what every long step needs: how many cores to use, and
// where to report progress and trouble.
package work

import (
	"context"
	"io"

	"github.com/r3build/r3build/diag"
)

// A Task is a piece of work as its steps see it. The zero Task uses every core
// and reports to nobody.
type Task struct {
	// Jobs is how many cores to use, or 0 for all of them.
	Jobs int
	// OnProgress is called when a stage begins. It returns the function to call
	// with each batch of bytes that is done.
	OnProgress func(stage string, total int64) (advance func(bytes int64))
	// OnDiagnostic is called with each warning and note.
	OnDiagnostic func(diag.Diagnostic)
}

// Progress begins a stage.
func (t Task) Progress(stage string, total int64) (advance func(bytes int64)) {
	if t.OnProgress == nil {
		return func(int64) {}
	}
	return t.OnProgress(stage, total)
}

// Report tells the user something.
func (t Task) Report(d diag.Diagnostic) {
	if t.OnDiagnostic != nil {
		t.OnDiagnostic(d)
	}
}

// Warn reports something that the user may want to mend, with no word on how.
func (t Task) Warn(code, format string, args ...any) { t.Report(diag.Warningf(code, format, args...)) }

// Note reports something that needs no mending.
func (t Task) Note(code, format string, args ...any) { t.Report(diag.Notef(code, format, args...)) }

// NoteWait says why nothing seems to happen.
func (t Task) NoteWait(reason string) { t.Note("waiting", "%s", reason) }

// A Counter is a writer that reports how much passes through it.
type Counter func(bytes int64)

func (c Counter) Write(p []byte) (int, error) {
	c(int64(len(p)))
	return len(p), nil
}

// Interruptible returns a writer that fails once ctx has ended.
func Interruptible(ctx context.Context, w io.Writer) io.Writer { return interruptible{ctx, w} }

type interruptible struct {
	ctx context.Context
	w   io.Writer
}

func (i interruptible) Write(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.w.Write(p)
}
