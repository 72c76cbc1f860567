package build

import (
	"cmp"
	"runtime/debug"
	"strings"

	"github.com/r3build/r3build/build/internal/project/workflow"
)

// WorkflowOptions steer [Project.AddWorkflow].
type WorkflowOptions struct {
	Common
	// Pin is the tag or commit of r3build that the workflow is to use. By default it is that
	// of the running program or, if that is not known, a variable of the repository.
	Pin string
}

// A Workflow is a file with which GitHub Actions releases and publishes a project.
type Workflow struct {
	Path string
	// Written is false if the same one was there already.
	Written bool
	// Tag is an example of the tags that the project's releases should have.
	Tag string
}

// AddWorkflow writes .github/workflows/release.yml, with which GitHub Actions releases
// and publishes the project on a tag. It never overwrites a file, and refuses if another
// workflow makes a release for each tag.
func (p *Project) AddWorkflow(opts WorkflowOptions) (*Workflow, error) {
	w, err := workflow.Write(workflow.Request{Task: newReporter(opts.Common).Task(""), Config: p.config, Pin: cmp.Or(opts.Pin, ownRevision())})
	if err != nil {
		return nil, err
	}
	return &Workflow{Path: w.Path, Written: w.Written, Tag: w.Tag}, nil
}

// WriteWorkflow is [Project.AddWorkflow] with no options. It returns the workflow's path,
// or "" if that workflow is there already.
func (p *Project) WriteWorkflow() (string, error) {
	w, err := p.AddWorkflow(WorkflowOptions{})
	if err != nil || !w.Written {
		return "", err
	}
	return w.Path, nil
}

// ownRevision returns the commit or the tag that r3build was built from, or "".
func ownRevision() string {
	info, known := debug.ReadBuildInfo()
	if !known || !strings.HasSuffix(info.Path, "/cmd/r3build") {
		return "" // it would be that of a program which imports this package
	}
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			return setting.Value
		}
	}
	if tag := info.Main.Version; strings.HasPrefix(tag, "v") && !strings.Contains(tag, "-") {
		return tag
	}
	return ""
}
