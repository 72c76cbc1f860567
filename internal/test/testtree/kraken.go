package testtree

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Kraken builds a stand-in for a Kraken library, with the functions of "OODLE" or of
// "KRAKEN", and returns its path. Under Wine, .ci/wine has built it.
func Kraken(t testing.TB, functions string) string {
	if dir := os.Getenv("R3BUILD_TEST_LIBRARIES"); dir != "" {
		return filepath.Join(dir, functions+".dll")
	}
	if runtime.GOOS == "windows" {
		t.Skip("a loaded library cannot be removed; see R3BUILD_TEST_LIBRARIES in .ci/wine")
	}
	path := filepath.Join(t.TempDir(), "standin.so")
	Run(t, "", "cc", "-shared", "-fPIC", "-D"+functions, "-o", path, Repository("formats/rdar/testdata/standin.c"))
	return path
}
