package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/project/download"
	"github.com/r3build/r3build/diag"
)

// CheckAgainst says how the download differs from one that was shipped before, which is an
// archive or a folder. It looks inside the archives in both. Of several downloads it takes
// the one that is most like it. It runs no tool, and leaves the project as it is.
func (p *Project) CheckAgainst(ctx context.Context, shipped string, opts CheckOptions) ([]diag.Diagnostic, error) {
	// What gathering has to say is for Check to report.
	quiet := Options{Common: Common{Jobs: opts.Jobs, Settings: opts.Settings}, Rehash: opts.Rehash}
	preview, err := download.Look(ctx, p.config, quiet.forEngine())
	if err != nil {
		return nil, err
	}
	return preview.Against(ctx, newReporter(opts.Common).Task(""), shipped, opts.Targets)
}
