package release

import (
	"context"
	"fmt"

	"github.com/r3build/r3build/build/internal/check"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

// check refuses a release that certainly cannot work.
func (r *run) check(ctx context.Context) error {
	if r.opts.Checked == nil {
		return nil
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
		return fmt.Errorf("the mod could not be checked: %w", err)
	}
	r.opts.Checked(found)
	if errors := check.Count(found, diag.Error); errors > 0 {
		return fmt.Errorf("nothing was released, because the checks found %s; mend that, or if they are wrong, use --no-check", human.Count(errors, "error"))
	}
	return nil
}
