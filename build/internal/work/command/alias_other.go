//go:build !windows

package command

// ReadAlias finds nothing, since only Windows has app execution aliases.
func ReadAlias(string) (target []byte, ok bool) { return nil, false }
