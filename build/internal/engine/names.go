package engine

import (
	"fmt"
	"path/filepath"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// checkFixedNames finds, before anything is written, the clashes between outputs
// whose names do not depend on a package.
func (s *Session) checkFixedNames() error {
	for _, t := range s.Targets {
		if name, fixed := t.FixedName(); fixed {
			if err := s.checkName(t, name); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkName refuses an output that would be, or be inside, another target's, or that
// would hold the target's own source.
func (s *Session) checkName(t *Target, name string) error {
	path := filestat.Resolve(filepath.Join(s.Config.Out, s.profile.Name, name))
	for _, view := range t.Views() {
		if names.Within(names.Fold(filestat.Resolve(view.Root)), names.Fold(path)) {
			return &manifest.Error{
				File:    s.Config.Path,
				Message: fmt.Sprintf("target %s would write over its own source, %s", t.Name, view.Root),
				Hint:    "set out in [build] to another folder, or remove the link that leads there",
			}
		}
	}
	for _, other := range s.all {
		otherName, known := other.knownName()
		if other != t && known && (isInOutput(name, other, otherName) || isInOutput(otherName, t, name)) {
			return &manifest.Error{
				File:    s.Config.Path,
				Message: fmt.Sprintf("targets %s and %s would both write %s", other.Name, t.Name, name),
				Hint:    `give one of them another name, with output = "..."`,
			}
		}
	}
	return nil
}

// knownName returns the path of the target's output, if that is known without
// looking at its files.
func (t *Target) knownName() (string, bool) {
	if t.last.name != "" {
		return t.last.name, true
	}
	return t.FixedName()
}

// isInOutput reports whether a path is taken by a target whose output has some name.
func isInOutput(path string, t *Target, name string) bool {
	path, name = names.Fold(path), names.Fold(name)
	return names.Within(path, name) || t.Zip && names.Within(path, name+".zip")
}
