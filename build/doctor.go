package build

import (
	"context"

	checks "github.com/r3build/r3build/build/internal/check"
	"github.com/r3build/r3build/build/internal/project/doctor"
	"github.com/r3build/r3build/diag"
)

// A Finding is the outcome of one of [Project.Doctor]'s checks.
type Finding struct {
	// Check is "game", "kraken", "deployed", "layout", "framework", "overrides", or "mod" for
	// what [Project.Check] finds. More may be added.
	Check string `json:"check"`
	// Status is "ok", "warning", or "problem" for what keeps the mod from showing up.
	Status  string `json:"status"`
	Message string `json:"message"`
	// Fix says how to mend it.
	Fix string `json:"fix,omitempty"`
	// Paths lists all the files that it is about.
	Paths []string `json:"paths,omitempty"`
	// Diagnostic is what the rest is derived from. For the status "ok" it is a note.
	Diagnostic diag.Diagnostic `json:"diagnostic"`
}

func newFinding(check string, d diag.Diagnostic) Finding {
	status := map[diag.Severity]string{diag.Error: "problem", diag.Warning: "warning", diag.Note: "ok"}[d.Severity]
	f := Finding{Check: check, Status: status, Message: d.Message, Fix: d.Fix, Paths: d.Paths, Diagnostic: d}
	if d.File != "" {
		f.Message = d.Place() + ": " + d.Message
	}
	return f
}

// Doctor looks for the reasons why the mod does not show up in its game, with
// those of [Project.Check] last. It compares
// the deployed files with those of a dev build, which it makes in a temporary folder
// without running hooks. A problem that it finds is no error.
func (p *Project) Doctor(ctx context.Context, opts Common) ([]Finding, error) {
	examined, err := doctor.Examine(ctx, p.config, Options{Common: opts}.forEngine())
	findings := convertAll(examined, func(d diag.Diagnostic) Finding { return newFinding(d.Code, d) })
	if err != nil {
		return findings, err
	}
	mistakes, err := p.Check(ctx, CheckOptions{Common: Common{Jobs: opts.Jobs, Settings: opts.Settings}})
	// A target that cannot be gathered has mostly been reported as one that cannot be built.
	if err != nil && checks.Count(examined, diag.Error) == 0 {
		mistakes = append(mistakes, checks.Unchecked(err))
	}
	for _, d := range mistakes {
		findings = append(findings, newFinding("mod", d))
	}
	return findings, ctx.Err()
}
