package desktop

import (
	"fmt"
	"path/filepath"
	"strings"

	"golang.org/x/sys/windows"
)

// Reveal opens the folder that holds a file, and selects the file.
func Reveal(path string) error {
	if strings.ContainsAny(path, "\"\x00") {
		return fmt.Errorf("%q is not a path", path)
	}
	system, err := windows.GetSystemWindowsDirectory()
	if err != nil {
		return err
	}
	// Explorer reads its command line in a way of its own, with the quotes after the comma.
	program, arguments := filepath.Join(system, "explorer.exe"), `/select,"`+path+`"`
	return windows.ShellExecute(0, nil, windows.StringToUTF16Ptr(program), windows.StringToUTF16Ptr(arguments), nil, windows.SW_SHOWNORMAL)
}
