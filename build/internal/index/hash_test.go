package index

import (
	"testing"

	"github.com/zeebo/xxh3"
)

// The values are from Reloaded3's documentation of its server, which puts the top digit first.
func TestAHashIsSpelledAsReloaded3SpellsIt(t *testing.T) {
	for id, want := range map[string]string{
		"reloaded3.utility.reloadedhooks.s56": "ff900b821c9f5e89",
		"reloaded3.gamesupport.p5rpc.s56":     "c88fcd6edc933d2a",
	} {
		if got, err := Hash(xxh3.HashString(id)).MarshalText(); err != nil || string(got) != want {
			t.Errorf("%s: got %s, %v", id, got, err)
		}
	}
}
