package window

import (
	"context"
	"errors"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
)

// A job is an action that takes a while. It goes on whatever becomes of the page.
type job struct {
	IsRunning bool     `json:"running"`
	Progress  progress `json:"progress"`
	// Said holds its warnings and notes.
	Said   []diag.Diagnostic `json:"said"`
	Error  *diag.Diagnostic  `json:"error"`
	Result any               `json:"result"`
	// Question is set if it could not go on without an answer.
	Question *question `json:"question"`

	cancel context.CancelFunc
}

type question struct {
	Text    string   `json:"text"`
	Choices []string `json:"choices"`
}

// The kinds of job.
const (
	releasing  = "release"
	previewing = "preview"
	publishing = "publish"
	playing    = "play"
	removing   = "remove"
)

// A task does a job's work.
type task func(ctx context.Context, project *build.Project, common build.Common) (result any, err error)

func (m *mod) isBusy() (busy bool) {
	m.read(func() {
		for _, j := range m.Jobs {
			busy = busy || j.IsRunning
		}
	})
	return busy
}

var errBusy = errors.New("r3build is still busy with the last thing that you asked for; wait for it, or stop it")

// start runs a job. It takes the place of the last of its kind, and of those that it outdates.
func (m *mod) start(kind string, run task, outdated ...string) error {
	if m.isBusy() {
		return errBusy
	}
	project, err := m.project()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(m.ctx)
	j := &job{IsRunning: true, cancel: cancel}
	common := m.Common
	common.Events = func(e build.Event) { m.update(func() { j.record(e) }) }
	m.update(func() {
		for _, other := range outdated {
			delete(m.Jobs, other)
		}
		m.Jobs[kind] = j
	})
	m.running.Go(func() {
		defer cancel()
		result, err := run(ctx, project, common)
		m.update(func() {
			j.IsRunning, j.Result = false, result
			asked, isQuestion := errors.AsType[*question](err)
			switch {
			case isQuestion:
				j.Question = asked
			case err != nil && ctx.Err() != nil:
				j.Error = new(diag.Notef("stopped", "you stopped this before it was finished"))
			case err != nil:
				j.Error = m.diagnose(err)
			}
		})
	})
	return nil
}

func (q *question) Error() string { return q.Text }

func (j *job) record(e build.Event) {
	switch e.Kind {
	case build.Progress:
		j.Progress = progress{Stage: e.Stage, Done: e.Done, Total: e.Total}
	case build.Warning, build.Note:
		j.Said = first(append(j.Said, shortened([]diag.Diagnostic{*e.Diagnostic})...), mostDiagnostics)
	case build.Checked:
		j.Said = append(j.Said, shortened(e.Diagnostics)...)
	}
}

// stop ends the running job.
func (m *mod) stop(struct{}) error {
	m.read(func() {
		for _, j := range m.Jobs {
			j.cancel()
		}
	})
	return nil
}

// dismiss clears away a job that is over.
func (m *mod) dismiss(request struct{ Kind string }) error {
	m.update(func() {
		if j := m.Jobs[request.Kind]; j != nil && !j.IsRunning {
			delete(m.Jobs, request.Kind)
		}
	})
	return nil
}
