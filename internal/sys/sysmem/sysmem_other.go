//go:build !linux && !windows

package sysmem

// Available reports no limit on this system.
func Available() int64 { return unknown }
