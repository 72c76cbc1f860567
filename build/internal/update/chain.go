package update

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/formats/r3patch"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A route says where a chain of deltas and patches is to lead.
type route struct {
	// One of these is set: the package's ID, or the zip or dir target's name.
	id, target string
	from, to   string
	// contents is the fingerprint that the result must have, if that is not 0.
	contents index.Hash
	// limit is what another way would fetch.
	limit int64
}

// byDeltas is the way that follows the cheapest chain of deltas and patches. It does
// not apply if no chain fits the old files and is below the route's limit.
func (u *updater) byDeltas(site *index.Site, old *open.Release, r route) way {
	return func(ctx context.Context) (*candidate, error) {
		c := &chain{updater: u, site: site, route: r, reached: old, made: candidate{method: ByDelta}}
		arrived, err := c.follow(ctx)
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
	// route starts at the version of reached.
	route route
	// reached is the furthest release so far, which is in made after the first step.
	reached *open.Release
	made    candidate
	// unfit holds the steps that need files which are not there, and broken the
	// patches that failed for another reason.
	unfit, broken []index.Step
}

func (c *chain) usable(step index.Step) bool {
	// A delta and a patch from one version need much the same files.
	sameVersions := func(other index.Step) bool { return other.From == step.From && other.To == step.To }
	return step.Target == c.route.target && !slices.Contains(c.broken, step) &&
		!slices.ContainsFunc(c.unfit, func(other index.Step) bool { return sameVersions(other) && (step.Compact || !other.Compact) })
}

func (c *chain) follow(ctx context.Context) (arrived bool, err error) {
	for c.made.folder == nil || c.route.from != c.route.to {
		steps, cost := c.site.Chain(c.route.id, c.route.from, c.route.to, c.usable)
		if len(steps) == 0 || cost >= c.route.limit {
			if len(c.unfit) > 0 {
				c.Note("installed-changed", "files in %s differ from those of version %s, so no delta fits", c.old.Name, c.unfit[0].From)
			}
			return false, nil
		}
		if err := c.try(ctx, steps[0]); err != nil {
			return false, err
		}
	}
	if c.route.contents != 0 && c.route.contents != index.Hash(content.Fingerprint(c.reached.Files)) {
		return false, errors.New("it does not give the files that the index describes")
	}
	return true, nil
}

// try takes a step, or rules it out. A patch that fails leaves the delta beside it.
func (c *chain) try(ctx context.Context, step index.Step) error {
	if !c.mayFit(ctx, step) {
		step.Compact = false // the header has spoken for the delta too
		c.unfit = append(c.unfit, step)
		return nil
	}
	folder, err := c.fetchAndApply(ctx, step)
	switch {
	case err == nil:
		return c.advance(ctx, step, folder)
	case !step.Compact || ctx.Err() != nil:
		return err
	case errors.Is(err, r3patch.ErrMismatch):
		c.unfit = append(c.unfit, step)
	default:
		c.Warn("delta-unusable", "a patch cannot be used, so the next way is tried: %v", err)
		c.broken = append(c.broken, step)
	}
	return nil
}

// mayFit asks a delta's header whether the old files that a step needs are there.
// The header is optional and hosts refuse a missing file in many ways, so after
// any failure the step itself has to tell.
func (c *chain) mayFit(ctx context.Context, step index.Step) bool {
	if step.ID == "" || step.Compact && !c.headerIsWorthFetching(step) {
		return true
	}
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

// headerIsWorthFetching reports whether a patch is in doubt, and is much larger than
// the header of its delta, which has eight bytes for each file.
func (c *chain) headerIsWorthFetching(patch index.Step) bool {
	if from := c.site.Find(patch.From); from != nil {
		listed := from.Packages(patch.ID)
		if len(listed) > 0 && listed[0].Contents == index.Hash(content.Fingerprint(c.reached.Files)) {
			return false
		}
	}
	headerSize := 8 * int64(len(c.reached.Files))
	return patch.Size > 4*headerSize
}

func (c *chain) fetchAndApply(ctx context.Context, step index.Step) (*unpack.Folder, error) {
	temp := safefile.TempName(c.scratch)
	if err := c.site.Fetch(ctx, c.Task, &step.Download, temp); err != nil {
		return nil, err
	}
	file, err := open.Open(ctx, nil, temp)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	file.Name = fmt.Sprintf("the delta from %s to %s", step.From, step.To)
	if step.Compact {
		file.Name = fmt.Sprintf("the patch from %s to %s", step.From, step.To)
	}
	d, err := openDelta(file)
	if err != nil {
		return nil, err
	}
	return c.applyDelta(ctx, d, c.reached)
}

// advance makes the folder that a step has made the start of the next.
func (c *chain) advance(ctx context.Context, step index.Step, folder *unpack.Folder) error {
	earlier := c.made
	defer earlier.discard()
	c.made.folder = folder
	if step.Compact {
		c.made.patches++
	}
	c.route.from = step.To
	reached, err := c.loader.Load(ctx, folder.Dir)
	if err != nil {
		return err
	}
	// A patch names only the programs that change, so those of earlier steps are kept.
	c.takeExecutableBits(reached.Files)
	if step.ID != "" {
		reached.Package.ID = step.ID
		reached.Package.Version = step.To
	}
	c.reached = reached
	return nil
}
