package encode

// After a save that only edits a few files, the blocks are those of the last edition but for
// a few. So they start as a copy, which is made while the watch is at rest.

import (
	"context"
	"maps"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/formats"
)

// maxRevised is how many changed files make planning afresh as quick as revising.
const maxRevised = 32

// Prepare makes the copy that the next edition can start from.
func (b *Blocks) Prepare() {
	if b.successor == nil && b.Plan.Revise != nil {
		b.successor = &Blocks{
			planned: slices.Clone(b.planned), Stored: slices.Clone(b.Stored), Keys: slices.Clone(b.Keys),
			first: maps.Clone(b.first), bySum: maps.Clone(b.bySum),
		}
	}
}

// ForgetFiles frees the memory that only revising the plan needs.
func (b *Blocks) ForgetFiles() { b.planned, b.Plan.Revise = nil, nil }

// revise returns the earlier blocks with those of the changed files replaced, or nil if
// the archive must be planned afresh. Like find, it lists in Made those that the cache lacks.
func revise(ctx context.Context, job Job) (*Blocks, error) {
	earlier := job.Earlier
	if earlier == nil || job.Changed == nil || len(job.Changed) > maxRevised || earlier.Plan.Revise == nil {
		return nil, nil
	}
	earlier.Prepare()
	b := earlier.successor
	earlier.successor = nil
	for _, i := range job.Changed {
		b.planned[i] = content.ForPlan(job.Files[i : i+1])[0]
	}
	b.job, b.Plan = job, earlier.Plan.Revise(b.planned, job.Changed)
	if b.Plan == nil || len(b.Plan.Blocks) != len(b.Keys) {
		return nil, nil
	}
	isChanged := func(piece formats.Piece) bool { return slices.Contains(job.Changed, piece.File) }
	for i := range b.Plan.Blocks {
		if slices.ContainsFunc(b.Plan.Blocks[i].Pieces, isChanged) {
			b.unindex(i)
			b.fresh = append(b.fresh, i)
		}
	}
	return b, b.lookUpFresh(ctx)
}

// unindex forgets what a block was. One that was equal to it takes its place in the maps.
func (b *Blocks) unindex(i int) {
	key, sum := b.Keys[i], b.Stored[i].Sum
	b.Keys[i], b.Stored[i] = cache.Key{}, formats.Stored{}
	delete(b.first, key)
	if other := slices.Index(b.Keys, key); other >= 0 {
		b.first[key] = other
	}
	delete(b.bySum, sum)
	if other := slices.IndexFunc(b.Stored, func(s formats.Stored) bool { return s.Sum == sum }); other >= 0 {
		b.bySum[sum] = other
	}
}
