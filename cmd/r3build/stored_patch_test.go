package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

// The patches in testdata/stored/2 were made on Linux with libzstd, so this also shows
// that they apply on Windows and without cgo. Between them they have every kind of row,
// a Windows program and an ARM64 one.
func TestStoredPatchesKeepApplying(t *testing.T) {
	t.Parallel()
	dir := testtree.ReadDir(t, testtree.Repository("testdata/stored/2")).Temp(t)
	tree{"old/players.sav": "theirs"}.Write(t, dir)
	for i, c := range []struct{ line, want string }{
		{"apply releases/stored-1.1.0-update-from-1.0.0.r3patch old", "mod"},
		{"apply releases/download-1.1.0-update-from-1.0.0.r3patch releases/download-1.0.0.zip", "mod"},
		{"update old releases", "mod"},
		{"update old releases --id download", "mod"},
		{"update releases/files-1.0.0 releases", "releases/files-1.1.0"},
	} {
		made := fmt.Sprint("made", i)
		said := r3build(t, dir, append(strings.Fields(c.line), "-o", made)...)
		testtree.ReadDir(t, filepath.Join(dir, c.want)).Expect(t, testtree.ReadDir(t, filepath.Join(dir, made)))
		if strings.HasPrefix(c.line, "update") && !strings.Contains(said, "compact patches applied: 1") {
			t.Errorf("%s: %s", c.line, said)
		}
	}
}
