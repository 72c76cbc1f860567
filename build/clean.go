package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/engine"
)

// Clean removes the cache, and what r3build wrote in the output folder. It
// leaves releases and deployed files alone, and returns the outputs it removed.
func (p *Project) Clean(ctx context.Context, opts Common) (removed []string, err error) {
	changes, err := engine.Clean(ctx, p.config, newReporter(opts))
	return changes.Removed, err
}

// Undeployed tells what [Project.Undeploy] did.
type Undeployed struct {
	Removed []string `json:"removed"`
	// Restored lists the files that came back from their backups.
	Restored []string `json:"restored"`
}

// Undeploy takes the mod out of every place that it was deployed to, and puts the
// backups back. A file that someone has changed since stays, with a warning.
func (p *Project) Undeploy(ctx context.Context, opts Common) (Undeployed, error) {
	changes, err := engine.Undeploy(ctx, p.config, newReporter(opts))
	return Undeployed{Removed: append([]string{}, changes.Removed...), Restored: append([]string{}, changes.Restored...)}, err
}
