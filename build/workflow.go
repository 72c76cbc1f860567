package build

import (
	"path/filepath"

	"github.com/r3build/r3build/build/internal/project/scaffold"
	"github.com/r3build/r3build/build/internal/publish"
)

// WriteWorkflow writes .github/workflows/release.yml, with which GitHub Actions
// releases and publishes the project on a tag. It never overwrites a file, and returns
// "" if that workflow is there already.
func (p *Project) WriteWorkflow() (string, error) {
	path, written, err := scaffold.WriteWorkflow(p.config, filepath.Join(p.config.Dir(), publish.StateFolder))
	if err != nil || !written {
		return "", err
	}
	return path, nil
}
