package r3patch

import (
	"cmp"
	"context"
	"path"
	"slices"
	"sort"

	"github.com/r3build/r3build/formats/r3patch/internal/window"
	"github.com/r3build/r3build/internal/sys/sorting"
)

const (
	// A window takes files until their old selves come to this, which leaves room
	// in its source for what they draw from other files.
	maxBases = window.MaxSource * 7 / 8
	// maxDropped is how much a window takes, on spec, of the files that are gone.
	maxDropped = 2 << 20
	// smallFile is the size up to which all of a similar file is worth taking.
	smallFile = 64 << 10
)

// A planner cuts the new stream into windows, and chooses the source of each.
type planner struct {
	*comparison
	index   *anchorIndex
	advance func(int64)
	// relatives has, for each new file, the old one that it has most in common with.
	relatives map[int]int
	// last is the latest match, which goes on if a file goes on in the next window.
	last match
}

// A match is a span of the new stream that has anchors in one old file, all at the
// same distance.
type match struct {
	span
	newFile, oldFile int
	distance         int64
}

// wishes are the spans that a window could use, the most useful kind first.
type wishes struct {
	bases, matched, around, similar []span
}

func (p *planner) plan(ctx context.Context) ([]frame, error) {
	p.last.newFile = -1
	p.relatives = make(map[int]int)
	var frames []frame
	for start := int64(0); start < p.latest.size(); {
		target := span{start, p.cut(start)}
		source, err := p.chooseSource(ctx, target)
		if err != nil {
			return nil, err
		}
		frames = append(frames, frame{target, source})
		start = target.end
	}
	return frames, nil
}

// cut returns where the window that begins at start ends. It keeps whole a file that
// fits in one, since a program's addresses lead all over it.
func (p *planner) cut(start int64) int64 {
	limit := start + window.MaxTarget
	var bases int64
	for file := p.latest.fileAt(start); file < len(p.latest.files); file++ {
		whole := p.latest.span(file)
		if base := p.bases[file]; base >= 0 && whole.start >= start {
			bases += p.old.files[base].Size
		}
		switch {
		case whole.end <= limit && bases <= maxBases:
		case whole.start-start >= minTarget && (whole.end <= limit || p.bases[file] >= 0):
			return whole.start
		case whole.end > limit:
			return limit
		}
	}
	return p.latest.size()
}

func (p *planner) chooseSource(ctx context.Context, target span) ([]span, error) {
	var w wishes
	hasAdded := false
	seen := make(map[uint64]bool)
	for file := p.latest.fileAt(target.start); file < len(p.latest.files) && p.latest.span(file).start < target.end; file++ {
		piece := p.latest.span(file).within(target)
		matches, err := p.findMatches(ctx, file, piece, seen)
		if err != nil {
			return nil, err
		}
		p.wish(&w, file, piece, matches)
		hasAdded = hasAdded || p.bases[file] < 0
	}
	var source []span
	for _, spans := range [][]span{w.bases, w.matched, w.around, w.similar} {
		source = admit(source, spans, window.MaxSource)
	}
	if hasAdded {
		source = admit(source, p.dropped, min(window.MaxSource, totalSize(source)+maxDropped))
	}
	return source, nil
}

// findMatches looks up the anchors of a piece of a new file. Seen holds the keys that
// the window has had, whose content needs no further source.
func (p *planner) findMatches(ctx context.Context, file int, piece span, seen map[uint64]bool) (matches []match, _ error) {
	base := p.bases[file]
	if p.last.newFile != file {
		p.last = match{span: span{piece.start, piece.start}, newFile: file, oldFile: base}
		if base >= 0 {
			p.last.distance = p.old.span(base).start - piece.start
		}
	}
	votes := make(map[int]int)
	if p.last.oldFile >= 0 {
		p.last.span = span{piece.start, piece.start}
		matches = append(matches, p.last)
	}
	err := p.index.scan(ctx, &p.latest, piece, p.advance, func(a anchor) {
		place, found := p.index.nearest(a.key, a.end+p.last.distance)
		if !found {
			return
		}
		oldFile := p.old.fileAt(place - 1)
		goesOn := oldFile == p.last.oldFile && place-a.end == p.last.distance
		repeated := seen[a.key]
		seen[a.key] = true
		switch {
		case goesOn:
			matches[len(matches)-1].end = a.end
		case repeated:
			return
		default:
			p.last = match{span{a.end - anchorSize, a.end}, file, oldFile, place - a.end}
			matches = append(matches, p.last)
		}
		votes[oldFile]++
	})
	p.elect(file, votes)
	// One anchor in another file is most often a header that all such files share.
	return slices.DeleteFunc(matches, func(m match) bool {
		return m.oldFile != base && votes[m.oldFile] < 2 && piece.size() > 8*p.index.spacing
	}), err
}

// elect notes the relative of a new file: its old self, unless another has far more
// in common with it, as after a renaming.
func (p *planner) elect(file int, votes map[int]int) {
	if _, known := p.relatives[file]; known {
		return
	}
	base, best := p.bases[file], -1
	for oldFile, count := range votes {
		if cmp.Or(count-votes[best], best-oldFile) > 0 {
			best = oldFile
		}
	}
	if base >= 0 && votes[best] <= 4*votes[base]+2 {
		best = base
	}
	const leastShare = 64 // the part of a file that must match
	if best != base && int64(votes[best])*p.index.spacing*leastShare < min(p.latest.files[file].Size, window.MaxTarget) {
		best = base
	}
	if best < 0 {
		best = p.namesake(p.latest.files[file])
	}
	if best >= 0 {
		p.relatives[file] = best
	}
}

// namesake returns the dropped file of a new one's type that is nearest to its size,
// or -1. A rebuilt program can have a changed address in every anchor.
func (p *planner) namesake(f *File) int {
	if f.Size < smallFile {
		return -1
	}
	best, least := -1, f.Size/4
	for _, dropped := range p.dropped {
		difference := max(dropped.size()-f.Size, f.Size-dropped.size())
		if difference >= least {
			continue
		}
		if old := p.old.fileAt(dropped.start); path.Ext(p.old.files[old].Path) == path.Ext(f.Path) {
			best, least = old, difference
		}
	}
	return best
}

// wish adds the spans of old files that a piece of a new one could use.
func (p *planner) wish(w *wishes, file int, piece span, matches []match) {
	isWhole := piece == p.latest.span(file)
	if base := p.bases[file]; base >= 0 && isWhole && p.old.files[base].Size <= window.MaxSource {
		w.bases = append(w.bases, p.old.span(base))
	}
	relative, related := p.relatives[file]
	if related && isWhole && p.old.files[relative].Size <= max(smallFile, 2*piece.size()) {
		w.similar = append(w.similar, p.old.span(relative))
	}
	for i, m := range matches {
		// What lies between two matches may belong to either.
		wide := piece
		near := piece
		if i > 0 {
			wide.start = min(m.start, matches[i-1].end)
			near.start = (wide.start + m.start) / 2
		}
		if i+1 < len(matches) {
			wide.end = max(m.end, matches[i+1].start)
			near.end = (m.end + wide.end) / 2
		}
		if !related || m.oldFile != relative {
			reach := span{m.start - 16*p.index.spacing, m.end + 16*p.index.spacing}
			near, wide = near.within(reach), wide.within(reach)
		}
		old := p.old.span(m.oldFile)
		w.matched = append(w.matched, near.moved(m.distance).within(old))
		w.around = append(w.around, wide.moved(m.distance).within(old))
	}
	// Each span costs bytes, and a rebuilt program has thousands of short matches.
	if related && !isWhole && len(matches) > 64 {
		w.similar = append(w.similar, bridges(w.matched[len(w.matched)-len(matches):], p.old.span(relative))...)
	}
}

// bridges returns the gaps between those spans that are in a file, the smallest first.
func bridges(spans []span, file span) (gaps []span) {
	spans = merge(spans)
	for i := 1; i < len(spans); i++ {
		if spans[i-1].end > file.start && spans[i].start < file.end {
			gaps = append(gaps, span{spans[i-1].end, spans[i].start})
		}
	}
	sorting.Stable(gaps, func(a, b span) int { return cmp.Compare(a.size(), b.size()) })
	return gaps
}

// admit adds to a source as many of the wanted spans, from the first, as fit in limit.
func admit(source, wanted []span, limit int64) []span {
	with := func(count int) []span { return merge(slices.Concat(source, wanted[:count])) }
	fits := func(spans []span) bool { return totalSize(spans) <= limit && len(spans) <= maxSpans }
	if all := with(len(wanted)); fits(all) {
		return all
	}
	return with(sort.Search(len(wanted), func(count int) bool { return !fits(with(count + 1)) }))
}

// merge returns the union of spans, in order.
func merge(spans []span) (merged []span) {
	spans = slices.Clone(spans)
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	for _, s := range spans {
		last := len(merged) - 1
		switch {
		case s.size() == 0:
		case last >= 0 && s.start <= merged[last].end:
			merged[last].end = max(merged[last].end, s.end)
		default:
			merged = append(merged, s)
		}
	}
	return merged
}
