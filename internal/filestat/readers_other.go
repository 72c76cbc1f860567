//go:build !linux

package filestat

// HasReaders reports whether a program has the file open, where the system tells.
func HasReaders(path string) bool { return InUse(path) }
