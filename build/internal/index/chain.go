package index

import "slices"

// A Step is a delta or a compact patch, with the version that it leads to.
type Step struct {
	Delta
	To string
	// Compact is set for a patch. Target is set if it is for a [Folder].
	Compact bool
	Target  string
}

// steps returns the deltas and patches that lead to the release.
func (r *Release) steps() (steps []Step) {
	for _, d := range r.Deltas {
		steps = append(steps, Step{Delta: d, To: r.Version})
	}
	for _, p := range r.Patches {
		steps = append(steps, Step{Delta: Delta{p.ID, p.From, p.Download}, To: r.Version, Compact: true, Target: p.Target})
	}
	return steps
}

// Chain returns the usable steps that lead from one version to another with the
// fewest bytes, and that number. The steps of a [Folder] have no ID.
func (x *Index) Chain(id, from, to string, usable func(Step) bool) ([]Step, int64) {
	type route struct {
		last Step
		cost int64
	}
	// Steps lead only forwards, so one pass in order finds the cheapest routes.
	best := map[string]route{from: {}}
	for _, r := range x.Releases {
		for _, step := range r.steps() {
			before, reached := best[step.From]
			known, seen := best[r.Version]
			cost := before.cost + min(step.Size, 1<<40) // the bound keeps a crafted sum from overflowing
			if step.ID == id && reached && (!seen || cost < known.cost) && usable(step) {
				best[r.Version] = route{step, cost}
			}
		}
	}
	if _, reached := best[to]; !reached {
		return nil, 0
	}
	var steps []Step
	for at := to; at != from; at = best[at].last.From {
		steps = append(steps, best[at].last)
	}
	slices.Reverse(steps)
	return steps, best[to].cost
}
