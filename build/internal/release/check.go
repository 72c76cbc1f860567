package release

import (
	"context"
	"fmt"

	"github.com/r3build/r3build/build/internal/check"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// checkAndPlace refuses a release that certainly cannot work.
func (r *run) checkAndPlace(ctx context.Context, outputs []*Output) (*Released, error) {
	if r.opts.Checked == nil {
		return r.place(ctx, outputs)
	}
	inputs := make(check.Inputs)
	for _, b := range r.built {
		inputs[b.Name] = b.artifact.Inputs
	}
	checker := check.New(r.Config, r.task.Jobs)
	defer checker.Close()
	checker.ReleasedOnly = true
	found, err := checker.Check(ctx, inputs)
	if err != nil {
		return nil, fmt.Errorf("the mod could not be checked: %w", err)
	}
	r.opts.Checked(found)
	if errors := check.Count(found, diag.Error); errors > 0 {
		return nil, fmt.Errorf("nothing was released, because the checks found %s; mend that, or if they are wrong, use --no-check", human.Count(errors, "error"))
	}
	released, err := r.place(ctx, outputs)
	if released != nil {
		// Only now does the folder have the earlier releases that came from elsewhere.
		r.opts.Checked(check.Lacking(checker.CheckVersion(ctx, released.Version), found))
	}
	return released, err
}
