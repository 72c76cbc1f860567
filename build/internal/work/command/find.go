package command

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// Find returns the file of a program. A name with a slash is a path from dir. A
// bare name is looked for on the PATH and in dir. On Windows dir comes first, as
// it does in the Command Prompt, and elsewhere last.
func Find(dir, name string) (string, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return "", err
	}
	program := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	isBare := filepath.Base(program) == program
	notExecutable := false
	for _, candidate := range candidates(dir, program, isBare) {
		found, err := exec.LookPath(candidate)
		if err == nil {
			return found, nil
		}
		// A folder on the way that may not be entered gives the same error.
		if errors.Is(err, os.ErrPermission) && isFile(candidate) {
			notExecutable = true
		}
	}
	switch {
	case notExecutable:
		err = errors.New("the file is not executable; run chmod +x on it, or put its interpreter first")
	case isBare && strings.Contains(name, " "):
		err = errors.New("there is no such program; there is no shell, so put each argument in its own quotes")
	default:
		err = errors.New("there is no such program; install it, or give its path, such as ./tools/name")
	}
	return "", &Error{Args: []string{name}, Err: err}
}

// candidates lists where a program may be. The folder that r3build was started
// in is never among them, so that a build does the same from anywhere.
func candidates(dir, program string, isBare bool) []string {
	if filepath.IsAbs(program) {
		return []string{program}
	}
	inProject := []string{filepath.Join(dir, program)}
	if !isBare {
		return inProject
	}
	var onPath []string
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if filepath.IsAbs(folder) {
			onPath = append(onPath, filepath.Join(folder, program))
		}
	}
	if runtime.GOOS == "windows" {
		return append(inProject, onPath...)
	}
	return append(onPath, inProject...)
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}
