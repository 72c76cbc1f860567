package build

import "github.com/r3build/r3build/build/internal/output"

// CopyBackOptions steer [Project.CopyBack].
type CopyBackOptions struct {
	Common
	// DryRun reports what would be copied, and changes nothing.
	DryRun bool
}

// CopiedBack is one of the project's files that has gained a launcher's changes.
type CopiedBack struct {
	// From is the deployed file, and To its source.
	From string   `json:"from"`
	To   string   `json:"to"`
	Keys []string `json:"keys"`
}

// CopyBack copies into the project what a launcher has changed in the deployed mod, such
// as the games that are ticked in Reloaded-II. It changes only those keys.
func (p *Project) CopyBack(opts CopyBackOptions) ([]CopiedBack, error) {
	copied, err := output.CopyBack(p.config, newReporter(opts.Common).Task(""), opts.DryRun)
	files := []CopiedBack{}
	for _, c := range copied {
		files = append(files, CopiedBack(c))
	}
	return files, err
}
