package build

import (
	"errors"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/manifest"
)

// An EventKind says what an event tells of. More may be added.
type EventKind string

// The kinds of event. The last four come only from [Project.Watch].
const (
	// Progress counts the bytes of a long stage.
	Progress EventKind = "progress"
	// Warning is about something that the user may want to mend.
	Warning EventKind = "warning"
	// Note is about something that needs no mending.
	Note EventKind = "note"
	// Building says that a watch starts on a target. It is sent only with [Options.Live].
	Building EventKind = "building"
	// CaughtUp follows the last [Building] for a save, as soon as the game has all of that save
	// that it can get. It too is sent only with [Options.Live].
	CaughtUp EventKind = "caught-up"
	// Built carries a target's output.
	Built EventKind = "built"
	// Checked carries what the checks have found. Build and Release send it if they have
	// found anything, and Watch whenever the findings have changed.
	Checked EventKind = "checked"
	// Deployed says that the game has a save, while the target's own output waits until saves
	// have paused. Its Output has the changes and the deployment, and no path or size. A
	// Built event for the target follows before Idle, and tells of the deployment again.
	Deployed EventKind = "deployed"
	// Failed carries the error of a target or, with no target, of the project.
	Failed EventKind = "failed"
	// Logged carries what the game's logs have said about the mod since the watch began.
	// What a program said in one run of the game is gone once it starts the next. The
	// first run sends one even if it has no problem.
	Logged EventKind = "logged"
	// Recovered says that the errors reported earlier are all gone.
	Recovered EventKind = "recovered"
	// Idle says that all the changes seen so far have been dealt with.
	Idle EventKind = "idle"
)

// An Event is something that happened during an operation.
type Event struct {
	Kind    EventKind `json:"event"`
	Time    time.Time `json:"time"`
	Target  string    `json:"target,omitempty"`
	Message string    `json:"message,omitempty"`
	// Diagnostic is set for a Warning, a Note and a Failed event, and Message is its text.
	Diagnostic *diag.Diagnostic `json:"diagnostic,omitempty"`

	// Diagnostics is set for a Checked or Logged event, and lists all that is wrong now. New has those
	// that the last such event lacked, and Gone those that it had and this one lacks.
	Diagnostics []diag.Diagnostic `json:"diagnostics,omitzero"`
	New         []diag.Diagnostic `json:"new,omitempty"`
	Gone        []diag.Diagnostic `json:"gone,omitempty"`

	Stage string `json:"stage,omitempty"`
	Done  int64  `json:"done,omitempty"`
	Total int64  `json:"total,omitempty"`

	Output *Output `json:"output,omitempty"`
	Err    error   `json:"-"`
}

// Diagnose returns any error of this package as a diagnostic.
func Diagnose(err error) diag.Diagnostic {
	if mistake, ok := errors.AsType[*manifest.Error](err); ok {
		return mistake.Diagnostic()
	}
	return diag.Errorf("failed", "%v", err)
}
