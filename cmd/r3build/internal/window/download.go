package window

import (
	"net/http"
	"sync"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
)

// A baseline is the last release, which is read once and meanwhile holds nothing up.
type baseline struct {
	mu sync.Mutex
	// version is the one that has been read, or is being read.
	version   string
	isReading bool
	release   *build.Baseline
	err       error
}

// contents is what the Download view shows.
type contents struct {
	*build.Contents
	// IsComparing is set while the last release is still being read, and Uncompared if that failed.
	IsComparing bool             `json:"comparing"`
	Uncompared  *diag.Diagnostic `json:"uncompared"`
}

func (m *mod) contents(r *http.Request) (any, error) {
	project, err := m.project()
	if err != nil {
		return nil, err
	}
	var shown contents
	b := &m.baseline
	b.mu.Lock()
	if last := project.Describe().Released; last != b.version && !b.isReading {
		b.version, b.isReading, b.release, b.err = last, true, nil, nil
		m.later(func() { m.running.Go(func() { m.readBaseline(project) }) })
	}
	since := b.release
	shown.IsComparing = b.isReading
	if b.err != nil {
		shown.Uncompared = m.diagnose(b.err)
	}
	b.mu.Unlock()
	shown.Contents, err = project.Contents(r.Context(), since, m.Common)
	return shown, err
}

func (m *mod) readBaseline(project *build.Project) {
	release, err := project.Baseline(m.ctx, m.Common)
	b := &m.baseline
	b.mu.Lock()
	b.isReading, b.release, b.err = false, release, err
	b.mu.Unlock()
	m.update(func() { m.Revision++ })
}

func (m *mod) leaveOut(request struct{ Target, Path string }) error {
	return m.edit(func(project *build.Project) (*build.Edit, error) {
		return project.LeaveOut(m.ctx, request.Target, request.Path, m.Common)
	})
}

func (m *mod) putIn(request struct{ Path, To string }) error {
	return m.edit(func(project *build.Project) (*build.Edit, error) {
		return project.PutIn(m.ctx, request.Path, request.To, m.Common)
	})
}

func (m *mod) edit(change func(*build.Project) (*build.Edit, error)) error {
	project, err := m.project()
	if err != nil {
		return err
	}
	edit, err := change(project)
	if err != nil {
		return err
	}
	m.update(func() {
		m.Edit = edit
		m.Revision++
	})
	return nil
}
