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

const greeting = `r3build puts your mod into the game each time you save, and makes its download.
It is run from a terminal:

  1. Put r3build.exe in your mod's folder, and open that folder in Explorer.
  2. Click the address bar, type  cmd  and press Enter.
  3. Type  r3build init   once, to set the folder up.
  4. Type  r3build watch  and leave it running while you work.

r3build --help lists everything else.
`

// greetDoubleClick explains the program to someone who started it by its icon.
func greetDoubleClick() bool {
	if len(os.Args) > 1 || !mousetrap.StartedByExplorer() {
		return false
	}
	fmt.Print(greeting)
	return true
}

// holdWindowOpen keeps a window of our own from closing before it has been read.
func holdWindowOpen(status int) {
	if (len(os.Args) == 1 || status == exitFailed || status == exitUsage) && mousetrap.StartedByExplorer() {
		fmt.Print("\nPress Enter to close this window.")
		_, _ = bufio.NewReader(os.Stdin).ReadString('\n') // with no input there is nobody to wait for
	}
}

func isDiskFull(err error) bool {
	return errors.Is(err, windows.ERROR_DISK_FULL) || errors.Is(err, windows.ERROR_HANDLE_DISK_FULL)
}
