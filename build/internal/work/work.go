// Package work carries what every long step needs: how many cores to use, and
// where to tell of progress and trouble.
package work

import "fmt"

// An Env may be zero, which uses every core and tells nobody.
type Env struct {
	Jobs int
	// OnProgress is told of a stage that begins, and returns what to call with
	// each batch of bytes that is done.
	OnProgress func(stage string, total int64) (advance func(bytes int64))
	OnWarning  func(message string)
	OnNote     func(message string)
}

// Progress begins a stage.
func (e Env) Progress(stage string, total int64) (advance func(bytes int64)) {
	if e.OnProgress == nil {
		return func(int64) {}
	}
	return e.OnProgress(stage, total)
}

// Warn tells of something that the user may want to mend.
func (e Env) Warn(format string, args ...any) {
	if e.OnWarning != nil {
		e.OnWarning(fmt.Sprintf(format, args...))
	}
}

// Note tells of something that needs no mending.
func (e Env) Note(format string, args ...any) {
	if e.OnNote != nil {
		e.OnNote(fmt.Sprintf(format, args...))
	}
}

// A Counter is a writer that reports how much passes through it.
type Counter func(bytes int64)

func (c Counter) Write(p []byte) (int, error) {
	c(int64(len(p)))
	return len(p), nil
}
