package scan

import "fmt"

// A Cause is why a file is or is not in a mod. Where several filters have a say, the
// greater cause is the one that counts.
type Cause int

// The causes.
const (
	// Outside is for a file that is not below the folder that was asked about.
	Outside Cause = iota
	// NotIncluded and OutsidePattern are for a file that nothing picks.
	NotIncluded
	OutsidePattern
	// Unusable is for what no filter is asked about, such as a socket or an output folder.
	Unusable
	// Litter is for a file that a default rule leaves out, and Excluded for one that the user does.
	Litter
	Excluded
	// OtherChoice is for a file of a variant or an add-on that is not chosen.
	OtherChoice
	// Taken is for a file that is in the mod.
	Taken
)

// A Verdict says what becomes of a file.
type Verdict struct {
	Cause Cause
	// Rule is the pattern that leaves it out, the name of the other choice, or for
	// [Unusable] the words that say why.
	Rule string
}

// IsDeliberate reports whether a rule is about the file. Not being included is no such
// rule, since init writes an include for only the files that it saw.
func (v Verdict) IsDeliberate() bool { return v.Cause >= Unusable }

// String gives the reason as lists of what was left out show it.
func (v Verdict) String() string {
	switch v.Cause {
	case Outside:
		return "no target has it in its source or adds it"
	case NotIncluded:
		return "matches no include"
	case OutsidePattern:
		return "does not match the pattern in from"
	case OtherChoice:
		return fmt.Sprintf("it belongs to %s, which is not chosen; --with %[1]s chooses it", v.Rule)
	case Litter:
		return fmt.Sprintf("ignored by default (%s)", v.Rule)
	case Excluded:
		return fmt.Sprintf("exclude %q", v.Rule)
	}
	return v.Rule
}
