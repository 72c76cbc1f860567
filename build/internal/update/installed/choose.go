package installed

import (
	"cmp"
	"slices"

	"github.com/r3build/r3build/internal/sys/sorting"
)

// An Installation is the version of one download that the folder is taken to hold.
type Installation struct {
	*Fit
	// Doubtful is set if the folder may as well hold a version that is not listed. A file
	// that differs is then not known to be the player's work.
	Doubtful bool

	// rivals are the versions that fit equally well, with Fit among them.
	rivals []*Fit
	// versions are all that were compared.
	versions []*Fit
}

// IsVersionKnown reports whether the files leave no doubt of the version.
func (in *Installation) IsVersionKnown() bool {
	return !in.Doubtful && (len(in.rivals) == 1 || in.IsExact())
}

func better(a, b *Fit) int {
	return cmp.Or(cmp.Compare(len(b.same), len(a.same)), cmp.Compare(len(a.missing), len(b.missing)))
}

// Likeliest takes the versions of one download, newest first, and at least one.
//
// A version that only adds files holds the one before it, and one that only removes
// files is held by it, so the version that accounts for the most files wins. But a
// version that is there whole gives way only to one that holds it: files that an old
// version once shipped may be another mod's by now.
func Likeliest(versions []*Fit) *Installation {
	candidates := slices.Clone(versions)
	sorting.Stable(candidates, better)
	if at := slices.IndexFunc(candidates, (*Fit).IsExact); at >= 0 && !candidates[0].same.contains(candidates[at].same) {
		candidates = slices.DeleteFunc(candidates, func(fit *Fit) bool { return !fit.IsExact() })
	}
	best := candidates[0]
	rivals := slices.DeleteFunc(candidates, func(fit *Fit) bool { return better(best, fit) != 0 })
	// Of versions that differ in one file's presence, the one that is whole needs no guess.
	if at := slices.IndexFunc(rivals, (*Fit).IsExact); at >= 0 {
		best = rivals[at]
	}
	return &Installation{Fit: best, Doubtful: !best.IsRecognized(), rivals: rivals, versions: versions}
}

// Fitting returns the downloads that the folder may hold. It leaves out each one of
// which another explains all the signs, as a full edition does those of a light one.
func Fitting(all []*Installation) []*Installation {
	candidates := filter(all, func(in *Installation) bool { return in.IsRecognized() })
	if len(candidates) == 0 {
		candidates = filter(all, func(in *Installation) bool { return in.present.hasTelling() })
	}
	return filter(candidates, func(in *Installation) bool {
		return !slices.ContainsFunc(candidates, func(other *Installation) bool { return other.explains(in.Fit) })
	})
}

// explains reports whether a fit is in no way worse than another, and in some way better.
func (fit *Fit) explains(other *Fit) bool {
	return fit.same.contains(other.same) && fit.present.contains(other.present) && other.missing.contains(fit.missing) && better(fit, other) < 0
}

// Adds reports whether an add-on is installed on top of a download: the folder has
// content of the add-on that the download does not explain, or else all the files that
// only the add-on has.
func (in *Installation) Adds(base *Installation) bool {
	ownContent, ownPaths := set{}, set{}
	for key := range in.present {
		if in.same[key] && !base.same[key] {
			ownContent[key] = true
		}
		if base.byKey[key] == nil {
			ownPaths[key] = true
		}
	}
	return ownContent.hasTelling() || ownPaths.hasTelling() && len(in.missing) == 0
}

func filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !keep(item) })
}
