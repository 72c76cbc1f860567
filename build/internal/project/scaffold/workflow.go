package scaffold

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"text/template"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/manifest"
)

//go:embed release.yml.tmpl
var workflowText string

// The workflow has double braces of its own.
var workflowTemplate = template.Must(template.New("workflow").Delims("<%", "%>").Funcs(template.FuncMap{"quote": quoteYAML}).Parse(workflowText))

func quoteYAML(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// WriteWorkflow writes a workflow for GitHub Actions that releases and publishes a
// project, and returns its path. The workflow keeps the folder state between runs. If
// the same workflow is there already, nothing is written.
func WriteWorkflow(config *manifest.Config, state string) (path string, written bool, err error) {
	root := repositoryRoot(config.Dir())
	relative := func(path string) string {
		path, _ = filepath.Rel(root, path) // on another disk it is "", which is not local
		return filepath.ToSlash(path)
	}
	values := struct{ Dir, Cache, State, Repository string }{Dir: relative(config.Dir()), Cache: relative(config.Cache), State: relative(state)}
	if !filepath.IsLocal(values.Cache) {
		values.Cache = relative(filepath.Join(config.Dir(), ".r3build")) // that place is this computer's own
	}
	if config.Publish.GitHub != nil {
		values.Repository = config.Publish.GitHub.Repository
	}
	var text bytes.Buffer
	if err := workflowTemplate.Execute(&text, values); err != nil {
		return "", false, err
	}
	path = filepath.Join(root, ".github", "workflows", "release.yml")
	if !filestat.Exists(path) {
		return path, true, safefile.WriteBytes(path, safefile.Quick, text.Bytes())
	}
	old, err := os.ReadFile(path)
	if err != nil || !bytes.Equal(bytes.ReplaceAll(old, []byte("\r"), nil), text.Bytes()) {
		return "", false, fmt.Errorf("%s exists already, and is left as it is; rename or remove it first", path)
	}
	return path, false, nil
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
