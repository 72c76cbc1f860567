package main

import "testing"

func TestAShareIsNeverMoreThanTheWhole(t *testing.T) {
	for full, want := range map[int64]string{0: "500 B", 200: "500 B", 1000: "500 B, 50.0% of the full package's 1000 B"} {
		if got := share(500, full); got != want {
			t.Errorf("of %d: got %q, want %q", full, got, want)
		}
	}
}
