package encode

import (
	"context"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats"
)

// Archive plans an archive of job.Files and makes its blocks. The spool is needed
// only for files that are still inside other archives.
func Archive(ctx context.Context, job Job, format formats.Format, opts formats.Options, spool *content.Spool) (*Blocks, error) {
	plan, err := format.Plan(content.ForPlan(job.Files), opts)
	if err != nil {
		return nil, err
	}
	for _, warning := range plan.Warnings {
		job.Warn("%s", warning)
	}
	if spool != nil && slices.ContainsFunc(job.Files, func(f *content.File) bool { return f.Origin != nil }) {
		// What the plan does not copy as it is stored must be decoded after all.
		var needed []*content.File
		for _, block := range plan.Blocks {
			for _, piece := range block.Pieces {
				needed = append(needed, job.Files[piece.File])
			}
		}
		if err := spool.Decode(ctx, needed, job.Jobs); err != nil {
			return nil, err
		}
	}
	return run(ctx, job, plan)
}

// Canonical returns the image that a clean build gives.
func (b *Blocks) Canonical() (Image, error) {
	extents, err := b.Plan.Layout(b.Stored)
	if err != nil {
		return Image{}, err
	}
	return b.Image(extents), nil
}
