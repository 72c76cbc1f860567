package update

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/delta"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/safefile"
)

// applyDelta makes the release that a delta leads to. Name is the delta's.
func (u *updater) applyDelta(ctx context.Context, d *r3dt.Reader, name string, old *source.Release) (*unpack.Folder, error) {
	folder, err := unpack.New(u.scratch, u.dest.named)
	if err != nil {
		return nil, err
	}
	if err := delta.Apply(ctx, u.Task, d, old, folder); err != nil {
		folder.Discard()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return folder, nil
}

// byDeltas is the way that follows the cheapest chain of deltas. It does not apply
// if no chain fits the old files and is smaller than the package.
func (u *updater) byDeltas(site *index.Site, to string, listed *index.File) way {
	return func(ctx context.Context) (*candidate, error) {
		c := &chain{updater: u, site: site, reached: u.old, made: candidate{method: ByDelta}}
		arrived, err := c.follow(ctx, to, listed)
		if !arrived {
			c.made.discard()
			return nil, err
		}
		return &c.made, nil
	}
}

// A chain is the state of an update that goes from version to version.
type chain struct {
	*updater
	site *index.Site
	// reached is the furthest release so far, which is in made after the first step.
	reached *source.Release
	made    candidate
	// unfit holds the deltas that need files which are not there.
	unfit []index.Step
}

func (c *chain) follow(ctx context.Context, to string, listed *index.File) (arrived bool, err error) {
	usable := func(step index.Step) bool { return !slices.Contains(c.unfit, step) }
	for c.made.folder == nil || c.reached.Package.Version != to {
		steps, cost := c.site.Chain(listed.ID, c.reached.Package.Version, to, usable)
		if len(steps) == 0 || cost >= listed.Size {
			if len(c.unfit) > 0 {
				c.Note("files in %s differ from those of version %s, so no delta fits", c.old.Name, c.old.Package.Version)
			}
			return false, nil
		}
		if !c.mayFit(ctx, steps[0]) {
			c.unfit = append(c.unfit, steps[0])
			continue
		}
		if err := c.take(ctx, steps[0]); err != nil {
			return false, err
		}
	}
	if !listed.Describes(c.reached) {
		return false, errors.New("it does not give the files that the index describes")
	}
	return true, nil
}

// mayFit asks a delta's header, which is far smaller, whether the delta applies.
// The header is optional and hosts refuse a missing file in many ways, so after
// any failure the delta itself has to tell.
func (c *chain) mayFit(ctx context.Context, step index.Step) bool {
	header, err := c.site.ReadOptional(ctx, r3dt.HeaderPath(step.ID, step.From, step.To))
	if err != nil {
		return true
	}
	needs, err := r3dt.ParseHeader(header)
	if err != nil {
		return true
	}
	atHand := c.reached.ByHash()
	return !slices.ContainsFunc(needs, func(hash uint64) bool { return atHand[hash] == nil })
}

// take applies one delta to the release that has been reached.
func (c *chain) take(ctx context.Context, step index.Step) error {
	folder, err := c.fetchAndApply(ctx, step)
	if err != nil {
		return err
	}
	c.made.discard()
	c.made.folder = folder
	c.reached, err = c.loader.Load(ctx, folder.Dir)
	if err != nil {
		return err
	}
	c.reached.Package = formats.Package{ID: step.ID, Version: step.To}
	return nil
}

func (c *chain) fetchAndApply(ctx context.Context, step index.Step) (*unpack.Folder, error) {
	temp := safefile.TempName(c.scratch)
	if err := c.site.Fetch(ctx, c.Task, &step.Download, temp); err != nil {
		return nil, err
	}
	file, err := source.Open(ctx, nil, temp)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	name := fmt.Sprintf("the delta from %s to %s", step.From, step.To)
	reader, err := r3dt.NewReader(file, file.Size)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return c.applyDelta(ctx, reader, name, c.reached)
}
