package encode

import (
	"context"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
)

// Archive plans an archive of job.Files and makes its blocks. The spool is needed
// only for files that are still inside other archives.
func Archive(ctx context.Context, job Job, format formats.Format, opts formats.Options, spool *content.Spool) (*Blocks, error) {
	blocks, err := revise(ctx, job)
	if blocks == nil {
		blocks, err = planAfresh(ctx, job, format, opts, spool)
	}
	if err == nil && job.MayDraft && opts.Compression == formats.Zstd && blocks.missingSize() > minDraft {
		opts.Level, opts.Draft = draftLevel, true
		blocks, err = blocks.withDrafts(ctx, format, opts)
	}
	if err != nil {
		return nil, err
	}
	return blocks, blocks.complete(ctx)
}

func planAfresh(ctx context.Context, job Job, format formats.Format, opts formats.Options, spool *content.Spool) (*Blocks, error) {
	planned := content.ForPlan(job.Files)
	plan, err := format.Plan(planned, opts)
	if err != nil {
		return nil, err
	}
	for _, warning := range plan.Warnings {
		job.Warn("format-limit", "%s", warning)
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
	return find(ctx, job, plan, planned)
}

const (
	// minDraft is the size from which compressing is most of a save's time.
	minDraft   = 4 << 20
	draftLevel = -7
)

// withDrafts replaces the missing blocks with those that quicker options give. A draft
// has a recipe of its own, so the cache never gives it to a clean build.
func (b *Blocks) withDrafts(ctx context.Context, format formats.Format, quick formats.Options) (*Blocks, error) {
	draft, err := format.Plan(b.planned, quick)
	if err != nil {
		return nil, err
	}
	samePieces := func(x, y formats.Block) bool { return slices.Equal(x.Pieces, y.Pieces) }
	if !slices.EqualFunc(b.Plan.Blocks, draft.Blocks, samePieces) {
		return b, nil
	}
	isMissing := make([]bool, len(b.Keys))
	for _, i := range b.Made {
		isMissing[i] = true
	}
	for i, key := range b.Keys {
		if !isMissing[b.first[key]] {
			draft.Blocks[i] = b.Plan.Blocks[i]
		}
	}
	drafted, err := find(ctx, b.job, draft, b.planned)
	drafted.Drafted = true
	return drafted, err
}

// Canonical returns the image that a clean build gives.
func (b *Blocks) Canonical() (Image, error) {
	extents, err := b.Plan.Layout(b.Stored)
	if err != nil {
		return Image{}, err
	}
	return b.Image(extents), nil
}

// Amended returns an image that differs little from an earlier one of the same archive. If
// a fifth of that would be gaps, it returns the canonical image. It takes changes of as
// much to get there, so the cost of starting afresh still follows the changes.
func (b *Blocks) Amended(earlier Image) (Image, error) {
	extents, err := b.Plan.Amend(b.Stored, earlier.layout)
	if err != nil {
		return Image{}, err
	}
	var gaps int64
	for i, e := range extents {
		if _, isPlanned := b.bySum[e.Stored.Sum]; e.Data == nil && !isPlanned {
			extents[i] = formats.Extent{Pad: int(e.Size()), Fill: e.Fill}
			gaps += e.Size()
		}
	}
	const slack = 4 << 20
	if gaps > b.Size()/4+slack {
		return b.Canonical()
	}
	return b.Image(extents), nil
}

// Size adds up the blocks' stored sizes.
func (b *Blocks) Size() (size int64) {
	for _, stored := range b.Stored {
		size += stored.Size
	}
	return size
}

// Has reports whether a block is among these.
func (b *Blocks) Has(key cache.Key) bool {
	_, has := b.first[key]
	return has
}
