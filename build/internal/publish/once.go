package publish

import (
	"context"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/encode"
	"github.com/r3build/r3build/formats"
)

// Encode plans an archive of job.Files and makes its blocks, filling in job.Plan.
// Spool is needed only for files that are still inside other archives.
func Encode(ctx context.Context, job *encode.Job, format formats.Format, opts formats.Options, spool *content.Spool) (_ *encode.Blocks, err error) {
	if job.Plan, err = format.Plan(content.ForPlan(job.Files), opts); err != nil {
		return nil, err
	}
	for _, warning := range job.Plan.Warnings {
		job.Warn("%s", warning)
	}
	if spool != nil && slices.ContainsFunc(job.Files, func(f *content.File) bool { return f.Origin != nil }) {
		// What the plan does not copy as it is stored must be decoded after all.
		var needed []*content.File
		for _, block := range job.Plan.Blocks {
			for _, piece := range block.Pieces {
				needed = append(needed, job.Files[piece.File])
			}
		}
		if err := spool.Decode(ctx, needed, job.Jobs); err != nil {
			return nil, err
		}
	}
	return encode.Run(ctx, *job)
}

// Canonical returns the image that a clean build gives.
func Canonical(plan *formats.Plan, blocks *encode.Blocks) (Image, error) {
	extents, err := plan.Layout(blocks.Stored)
	return NewImage(extents, blocks.WriteAt), err
}
