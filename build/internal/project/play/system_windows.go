package play

import (
	"strings"
	"syscall"

	"golang.org/x/sys/windows"

	"github.com/r3build/r3build/internal/game"
)

func commandFor(p game.Program) ([]string, error) { return append([]string{p.Path}, p.Args...), nil }

// attributes keep Ctrl-C, and the closing of r3build's console, from reaching a detached program.
func attributes(args []string, isDetached bool) *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{CmdLine: commandLine(args)}
	if isDetached {
		attributes.CreationFlags = windows.CREATE_NEW_PROCESS_GROUP | windows.DETACHED_PROCESS
	}
	return attributes
}

// commandLine quotes only the value of an option, as in -root="C:\My Game". That is how
// the games' manuals write it, and it means the same by Windows' usual rules.
func commandLine(args []string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = syscall.EscapeArg(arg)
		name, value, _ := strings.Cut(arg, "=")
		if value != "" && strings.HasPrefix(name, "-") && syscall.EscapeArg(name) == name {
			words[i] = name + "=" + syscall.EscapeArg(value)
		}
	}
	return strings.Join(words, " ")
}
