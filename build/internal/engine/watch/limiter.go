package watch

// A hookLimiter stops hooks that set themselves off. A change that is made while
// they run may be the user's save or their own doing, and nothing says which. So
// hooks get two runs in a pass, or many more if they came to rest the last time.
type hookLimiter struct {
	runs int
	// stopped is set if a run was skipped in this pass.
	stopped bool
	// cameToRest is set if none was skipped in the last pass that ran any.
	cameToRest bool
}

const (
	runsWhenUnproven = 2
	runsWhenProven   = 20
)

func (l *hookLimiter) mayRun() bool {
	return l.runs < runsWhenUnproven || l.cameToRest && l.runs < runsWhenProven
}

func (l *hookLimiter) ran()     { l.runs++ }
func (l *hookLimiter) skipped() { l.stopped = true }

func (l *hookLimiter) endPass() {
	if l.runs > 0 {
		*l = hookLimiter{cameToRest: !l.stopped}
	}
}
