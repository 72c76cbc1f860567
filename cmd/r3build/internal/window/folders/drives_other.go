//go:build !windows

package folders

func drives() []Folder { return []Folder{{Name: "Computer", Path: "/"}} }
