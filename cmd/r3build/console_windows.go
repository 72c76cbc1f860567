package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"

	"github.com/inconshreveable/mousetrap"
	"golang.org/x/sys/windows"
)

// enableCodes has a console act on colour codes, and reports whether it does.
func enableCodes(f *os.File) bool {
	var mode uint32
	console := windows.Handle(f.Fd())
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}

// startedByIcon reports whether the program was double-clicked, or had something dropped on it.
func startedByIcon() bool { return mousetrap.StartedByExplorer() }

// holdWindowOpen keeps a window of our own from closing before it has been read.
func holdWindowOpen(status int) {
	if (status == exitFailed || status == exitUsage) && startedByIcon() {
		fmt.Print("\nPress Enter to close this window.")
		_, _ = bufio.NewReader(os.Stdin).ReadString('\n') // with no input there is nobody to wait for
	}
}

func isDiskFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL)
}
