// Package workflow writes the workflow with which GitHub Actions releases and publishes
// a mod. The steps that every mod shares are in r3build's own action.yml.
package workflow

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/manifest"
)

// A Request says what to write a workflow for.
type Request struct {
	work.Task
	Config *manifest.Config
	// Pin is the tag or commit of r3build that the workflow uses, or "" if none is known.
	Pin string
}

// A Workflow is one that is in place.
type Workflow struct {
	Path string
	// Written is false if the same one was there already.
	Written bool
	// Tag is an example of those that the mod's releases should have.
	Tag      string
	Settings []Setting
}

// A Setting is one that the author makes on GitHub.
type Setting struct {
	Name     string
	IsSecret bool
	// Meaning says what it holds, and when it is needed.
	Meaning string
}

// reference returns the expression for a setting's value.
func (s Setting) reference() string {
	if s.IsSecret {
		return "${{ secrets." + s.Name + " }}"
	}
	return "${{ vars." + s.Name + " }}"
}

// Write puts the workflow at the top of the project's checkout. It never overwrites a
// file, and refuses if another workflow would make the same releases.
func Write(request Request) (*Workflow, error) {
	root := repositoryRoot(request.Config.Dir())
	w := &Workflow{Path: filepath.Join(root, ".github", "workflows", "release.yml"), Tag: "v1.2.0"}
	if g := games.Named(request.Config.Game); g != nil && g.Updater != nil {
		w.Tag = "1.2.0" // a launcher reads no other
	}
	needs := findNeeds(request.Config, root)
	text := []byte(w.compose(request, root, needs))
	if filestat.Exists(w.Path) {
		old, err := os.ReadFile(w.Path)
		if err != nil || !bytes.Equal(bytes.ReplaceAll(old, []byte("\r"), nil), text) {
			return nil, fmt.Errorf("%s exists already, and is left as it is; to have a new one, remove it first", w.Path)
		}
		return w, nil
	}
	if rival := findRival(filepath.Dir(w.Path)); rival != "" {
		return nil, fmt.Errorf("%s makes a release for each tag already, and two workflows would race, so none was added; to have r3build publish in its place, remove that file and run r3build init --ci again", rival)
	}
	if err := safefile.WriteBytes(w.Path, safefile.Quick, text); err != nil {
		return nil, err
	}
	w.Written = true
	needs.report(request.Task, w.Path)
	return w, nil
}

// repositoryRoot returns the top of the checkout that dir is in, since GitHub looks for
// workflows only there. Without git, that is dir.
func repositoryRoot(dir string) string {
	home, _ := os.UserHomeDir() // some keep their settings in a repository there
	for above := dir; above != home && above != filepath.Dir(above); above = filepath.Dir(above) {
		if filestat.Exists(filepath.Join(above, ".git")) {
			return above
		}
	}
	return dir
}

// relative returns a path from a folder, with slashes. On another disk it is "".
func relative(from, path string) string {
	path, _ = filepath.Rel(from, path)
	return filepath.ToSlash(path)
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }
