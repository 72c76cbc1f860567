//go:build !linux && !windows

package filestat

import (
	"errors"
	"os"
)

// OpenAlone fails: this system cannot tell who else has a file open.
func OpenAlone(string) (*os.File, error) { return nil, errors.ErrUnsupported }

// SeesWriters tells whether BeingWritten works on this system.
const SeesWriters = false

// BeingWritten always reports false.
func BeingWritten(string) bool { return false }

// HasReaders reports whether a program has the file open, where the system tells.
func HasReaders(path string) bool { return InUse(path) }
