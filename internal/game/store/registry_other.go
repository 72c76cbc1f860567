//go:build !windows

package store

func systemRegistry() Registry { return EmptyRegistry{} }
