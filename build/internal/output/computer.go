package output

// A project that is synced brings its records to a second computer, where the same path
// is another folder. So a record says whose it is, and each computer keeps its own.

import (
	"os"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// thisComputer stands for the computer and the user, and names neither.
func thisComputer() string {
	host, _ := os.Hostname()    // without one, the other still tells
	home, _ := os.UserHomeDir() // likewise
	return pathHash(host + "\x00" + home)
}

// isOfAnotherComputer is false for a record of an r3build that did not say.
func isOfAnotherComputer(record string) bool {
	computer := mirror.ReadHeading(record).Computer
	return computer != "" && computer != thisComputer()
}

// recordFor returns where this computer's record of a folder is. The first computer has
// the name that an earlier r3build looks for.
func recordFor(dir, label string) string {
	own := filepath.Join(dir, pathHash(label)+"-"+thisComputer()+recordExtension)
	first := filepath.Join(dir, pathHash(label)+recordExtension)
	if filestat.Exists(own) || isOfAnotherComputer(first) {
		return own
	}
	return first
}
