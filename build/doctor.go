package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/project/doctor"
)

// A Finding is the outcome of one of [Project.Doctor]'s checks.
type Finding struct {
	// Check is "game", "kraken", "deployed", "layout", "framework" or "overrides". More may be added.
	Check string `json:"check"`
	// Status is "ok", "warning", or "problem" for what keeps the mod from showing up.
	Status  string `json:"status"`
	Message string `json:"message"`
	// Fix says how to mend it.
	Fix string `json:"fix,omitempty"`
	// Paths lists all the files that it is about.
	Paths []string `json:"paths,omitempty"`
}

// Doctor looks for the reasons why the mod does not show up in its game. It compares
// the deployed files with those of a dev build, which it makes in a temporary folder
// without running hooks. A problem that it finds is no error.
func (p *Project) Doctor(ctx context.Context, opts Common) ([]Finding, error) {
	findings, err := doctor.Examine(ctx, p.config, Options{Common: opts}.forEngine())
	return convertAll(findings, func(f doctor.Finding) Finding { return Finding(f) }), err
}
