package work

import (
	"fmt"

	"github.com/r3build/r3build/manifest"
)

// Misuse returns the error for a request that makes no sense. The hint says what
// to do instead. The program exits with the status for wrong usage.
func Misuse(hint, format string, args ...any) error {
	return &manifest.Error{Message: fmt.Sprintf(format, args...), Hint: hint}
}
