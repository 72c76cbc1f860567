package main

import (
	"path/filepath"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/manifest"
)

func isProject(dir string) bool { return filestat.Exists(filepath.Join(dir, manifest.FileName)) }

// addWorkflow does what init --ci adds to init. Result is what init has done so far.
func (a *app) addWorkflow(dir string, result *build.Initialized) error {
	project, err := build.Load(dir)
	if err != nil {
		return err
	}
	opts := build.WorkflowOptions{Common: a.common()}
	if version != "" {
		opts.Pin = "v" + version
	}
	workflow, err := project.AddWorkflow(opts)
	if err != nil {
		return err
	}
	if workflow.Written {
		result.Created = append(result.Created, workflow.Path)
		a.say("wrote %s", workflow.Path)
	} else {
		a.say("the workflow is there already")
	}
	keep(a.terminal, result)
	a.say("to publish: set what the top of the workflow lists, commit it, and push a tag such as %s", workflow.Tag)
	return nil
}
