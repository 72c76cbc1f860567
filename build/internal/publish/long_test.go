//go:build long

package publish

import "testing"

func TestLongEveryFailureAtEachCallOfEachVersion(t *testing.T) {
	for kind := range failures {
		t.Run(kind, func(t *testing.T) { publishThreeVersions(t, kind, kind, kind) })
	}
}
