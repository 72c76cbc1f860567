package window

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/cmd/r3build/internal/window/settings"
	"github.com/r3build/r3build/manifest"
)

var errUnapproved = errors.New("this mod's settings ask for something that you have not allowed yet")

func digest(p build.Permission) string {
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(p.Kind+"\x00"+p.What)))
}

// unapproved returns what a project asks for that the user has not allowed in this folder.
func (m *mod) unapproved(project *build.Project) []build.Permission {
	approved := m.store.Mod(m.Folder).Approved
	return slices.DeleteFunc(project.Permissions(), func(p build.Permission) bool { return slices.Contains(approved, digest(p)) })
}

func (m *mod) allow(permissions ...build.Permission) error {
	return m.store.Update(m.Folder, func(known *settings.Mod) {
		for _, p := range permissions {
			if !slices.Contains(known.Approved, digest(p)) {
				known.Approved = append(known.Approved, digest(p))
			}
		}
	})
}

// approve takes the list that the page showed, so that a change since then is asked about too.
func (m *mod) approve(request struct{ Permissions []build.Permission }) error {
	if err := m.allow(request.Permissions...); err != nil {
		return err
	}
	m.settle()
	return nil
}

// project loads the configuration as it is now. Everything that builds gets it from here.
func (m *mod) project() (*build.Project, error) {
	project, err := m.load()
	if err != nil {
		return nil, err
	}
	if len(m.unapproved(project)) > 0 {
		return nil, errUnapproved
	}
	return project, nil
}

// load gives the project the user's choice of variant, unless that is no longer on offer.
func (m *mod) load() (*build.Project, error) {
	project, err := build.Load(filepath.Join(m.Folder, manifest.FileName))
	if err != nil {
		return nil, err
	}
	var names []string
	m.read(func() { names = m.With })
	if chosen, err := project.With(names...); err == nil {
		return chosen, nil
	}
	m.update(func() { m.With = nil })
	return project, nil
}

// choose puts another variant, or other add-ons, into the game.
func (m *mod) choose(request struct{ Names []string }) error {
	project, err := m.project()
	if err == nil {
		_, err = project.With(request.Names...)
	}
	if err == nil {
		m.update(func() { m.With = request.Names })
		m.settle()
	}
	return err
}
