package testtree

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// Check ends the test if there is an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Refused fails the test unless there is an error that holds all the words.
func Refused(t testing.TB, err error, words ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("got no error, want one about %q", words)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("the error does not say %q: %v", word, err)
		}
	}
}

// Rounds returns how often to repeat a random trial: n, or with -short, as under
// Wine, where each use of a file is slow, an eighth of that.
func Rounds(n int) int {
	if testing.Short() {
		return (n + 7) / 8
	}
	return n
}

// Eventually waits until pending, which says what is still amiss, returns "".
func Eventually(t testing.TB, pending func() string) {
	t.Helper()
	for start := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		amiss := pending()
		if amiss == "" {
			return
		}
		if time.Since(start) > time.Minute {
			t.Fatal("gave up waiting: " + amiss)
		}
	}
}

// NoLitter fails the test if a temporary file of r3build's is left in dir.
func NoLitter(t testing.TB, dir string) {
	t.Helper()
	Check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && (strings.HasPrefix(entry.Name(), ".r3build-tmp-") || strings.HasPrefix(entry.Name(), ".r3build-replacing-")) {
			t.Errorf("litter: %s", path)
		}
		return err
	}))
}

// NothingOpen fails the test if this process has a file in dir open, even a removed
// one. Windows could not have removed it. Only Linux can tell, so elsewhere it passes.
func NothingOpen(t testing.TB, dir string) {
	t.Helper()
	const descriptors = "/proc/self/fd"
	entries, _ := os.ReadDir(descriptors)
	for _, entry := range entries {
		path, err := os.Readlink(filepath.Join(descriptors, entry.Name()))
		if err == nil && strings.HasPrefix(path, dir+"/") {
			t.Errorf("still open: %s", path)
		}
	}
}

// Symlink makes a symbolic link, or skips the test where that takes a privilege.
func Symlink(t testing.TB, target, link string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("symbolic links take a privilege on Windows")
	}
	Check(t, os.Symlink(target, link))
}

var startDir, _ = os.Getwd()

// Repository returns a path in the checkout.
func Repository(path ...string) string {
	dir := startDir
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return filepath.Join(dir, filepath.Join(path...))
}

// Shared returns a path in the folder of samples and checkers that is beside the
// checkout. Without that folder, it skips the test.
func Shared(t testing.TB, path ...string) string {
	t.Helper()
	if _, err := os.Stat(Repository("../shared/oracles")); err != nil {
		t.Skip("there is no ../shared, with the real samples and the independent checkers")
	}
	return Repository("../shared", filepath.Join(path...))
}

// Tool returns the path of a program that a test needs. Without it, the test is
// skipped, though on Linux with CI=true it fails.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") == "true" && runtime.GOOS == "linux" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return path
}

// Run runs a tool in dir, and returns what it prints.
func Run(t testing.TB, dir, tool string, args ...string) string {
	t.Helper()
	cmd := exec.Command(Tool(t, tool), args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", tool, strings.Join(args, " "), err, output)
	}
	return string(output)
}

// Oracle has the independent checker of a format accept a file.
func Oracle(t testing.TB, format string, args ...string) string {
	t.Helper()
	return Run(t, "", "python3", append([]string{"-B", Shared(t, "oracles", "check_"+format+".py")}, args...)...)
}
