//go:build !windows

package proxy

// systemSettings finds none, since other systems put theirs in the environment.
func systemSettings() settings { return settings{} }
