package watch

import "testing"

func TestHooksGetMoreRunsOnceTheyHaveComeToRest(t *testing.T) {
	var limiter hookLimiter
	for i, pass := range []struct{ wanted, allowed int }{
		{100, runsWhenUnproven},
		{100, runsWhenUnproven},
		{1, 1},
		{0, 0},
		{100, runsWhenProven},
		{100, runsWhenUnproven},
	} {
		runs := 0
		for runs < pass.wanted && limiter.mayRun() {
			limiter.ran()
			runs++
		}
		if runs < pass.wanted {
			limiter.skipped()
		}
		limiter.endPass()
		if runs != pass.allowed {
			t.Errorf("pass %d had %d runs, want %d", i, runs, pass.allowed)
		}
	}
}
