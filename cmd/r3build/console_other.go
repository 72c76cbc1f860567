//go:build !windows

package main

import "os"

// These have work to do only on Windows.

func enableCodes(*os.File) bool { return true }
func greetDoubleClick() bool    { return false }
func holdWindowOpen(int)        {}
func isDiskFull(error) bool     { return false }
