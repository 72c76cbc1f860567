package scan

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
)

// A MissingError means that a tree's root does not exist.
type MissingError struct {
	Path string
	// typed is the first name in Path that is missing, and onDisk is one beside it
	// that a reader would take for the same. Both are empty if there is none.
	typed, onDisk string
}

func newMissingError(path string) *MissingError {
	missing := path
	for !filestat.Exists(filepath.Dir(missing)) && missing != filepath.Dir(missing) {
		missing = filepath.Dir(missing)
	}
	typed := filepath.Base(missing)
	entries, _ := os.ReadDir(filepath.Dir(missing)) // without a listing there is no suggestion
	for _, entry := range entries {
		if entry.Name() != typed && appearance(entry.Name()) == appearance(typed) {
			return &MissingError{Path: path, typed: typed, onDisk: entry.Name()}
		}
	}
	return &MissingError{Path: path}
}

// appearance is the same for names that are hard to tell apart.
func appearance(name string) string {
	return strings.Trim(names.Fold(norm.NFKC.String(name)), ". ")
}

func (e *MissingError) Error() string {
	advice := "create it, or correct the path"
	switch {
	case e.onDisk == "":
	case norm.NFC.String(e.typed) == norm.NFC.String(e.onDisk):
		advice = fmt.Sprintf("the name %q on the disk looks the same, but its accents are stored in another way; copy the name from there", e.onDisk)
	default:
		advice = fmt.Sprintf("did you mean %q in place of %q?", e.onDisk, e.typed)
	}
	return fmt.Sprintf("the source %s does not exist; %s", e.Path, advice)
}

// Is makes the error match fs.ErrNotExist.
func (e *MissingError) Is(target error) bool { return target == fs.ErrNotExist }

// Advises marks the error as a [human.Adviser].
func (e *MissingError) Advises() {}
