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
	path, err := project.WriteWorkflow()
	if err != nil {
		return err
	}
	if path == "" {
		a.say("the workflow is there already")
	} else {
		result.Created = append(result.Created, path)
		a.say("wrote %s", path)
	}
	keep(a.terminal, result)
	a.say("to publish: set what the top of the workflow lists, commit it, and push a tag such as v1.0.0")
	return nil
}
