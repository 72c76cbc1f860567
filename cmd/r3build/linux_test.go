//go:build linux

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/internal/test/testtree"
)

const nxTarget = "[target.mod]\nformat = 'nx'\nsource = 'mod'\n"

func TestInterruptEndsHooksToo(t *testing.T) {
	t.Parallel()
	for name, status := range map[string]int{"watch": 0, "build": 130} {
		dir := tree{"mod/a": "a", "r3build.toml": nxTarget + `after = ["sh", "-c", "sleep 1000 & echo $! > pid; wait"]`}.Temp(t)
		cmd := command(dir, name)
		check(t, cmd.Start())
		var pid []byte
		testtree.Eventually(t, func() string {
			pid, _ = os.ReadFile(filepath.Join(dir, "pid"))
			if len(pid) == 0 {
				return "the hook has not started"
			}
			return ""
		})
		check(t, cmd.Process.Signal(os.Interrupt))
		_ = cmd.Wait()
		if cmd.ProcessState.ExitCode() != status {
			t.Errorf("%s ended with %v", name, cmd.ProcessState)
		}
		testtree.Eventually(t, func() string {
			line, _ := os.ReadFile("/proc/" + strings.TrimSpace(string(pid)) + "/cmdline")
			return string(line)
		})
		testtree.NoLitter(t, dir)
	}
}

func TestDepfile(t *testing.T) {
	t.Parallel()
	const recipe = "echo >> runs && r3build build -q --depfile mod.d"
	for tool, script := range map[string]tree{
		"make":  {"Makefile": "dist/dev/mod.nx:\n\t" + recipe + " && touch $@\n-include mod.d\n"},
		"ninja": {"build.ninja": "rule r3build\n  command = " + recipe + "\n  depfile = mod.d\n  deps = gcc\n  restat = true\nbuild dist/dev/mod.nx: r3build\n"},
	} {
		t.Run(tool, func(t *testing.T) {
			dir := script.With(tree{"r3build.toml": "[target.first]\nformat = 'zip'\nsource = 'mod'\n" + nxTarget, "mod/a b#c$.txt": "1", "mod/sub/b": "2"}).Temp(t)
			for runs, change := range []func(){
				func() {},
				func() { tree{"mod/a b#c$.txt": "edited"}.Write(t, dir) },
				func() { tree{"mod/sub/new": "3"}.Write(t, dir) },
				func() { remove(t, dir, "mod/sub") },
			} {
				awaitTick(t, dir)
				change()
				testtree.Run(t, dir, tool)
				testtree.Run(t, dir, tool)
				if got := len(testtree.ReadFile(t, dir, "runs")); got != runs+1 {
					t.Fatalf("r3build has run %d times, want %d", got, runs+1)
				}
			}
		})
	}
}

// awaitTick returns once a file written in dir is newer than all before it.
func awaitTick(t *testing.T, dir string) {
	t.Helper()
	now := time.Now()
	testtree.Eventually(t, func() string {
		if info, err := os.Stat(filepath.Join(tree{"clock": "x"}.Write(t, dir), "clock")); err != nil || !info.ModTime().After(now) {
			return "the clock stands still"
		}
		return ""
	})
}

// Each word of each header and table is set to its largest values in turn.
func TestHugeCountsAreRefusedWithinAGibibyte(t *testing.T) {
	t.Parallel()
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector needs more than that to start")
	}
	dir := edition("1.0.0", 100).Under("old").With(edition("1.1.0", 100).Under("new")).Temp(t)
	r3build(t, dir, "diff", "old", "new", "-o", "delta")
	args := []string{"--data=1073741824", "r3build", "verify"}
	for _, format := range []string{"delta", "r3pk", "mix", "rdar", "zip"} {
		if format != "delta" {
			r3build(t, dir, "pack", "new", "--format", format, "-o", format)
		}
		good := []byte(testtree.ReadFile(t, dir, format))
		for at := 0; at+4 <= len(good); at += 2 {
			if len(bytes.Trim(good[max(0, at-8):at+4], "\x00\xd9")) == 0 {
				continue // padding
			}
			for _, word := range []string{"\xff\xff\xff\xff", "\xff\xff\xff\x7f", "\xff\xff\xff\x0f"} {
				f, err := os.CreateTemp(dir, "")
				check(t, err)
				_, err = f.WriteString(string(good[:at]) + word + string(good[at+4:]))
				check(t, err)
				check(t, f.Close())
				args = append(args, filepath.Base(f.Name()))
			}
		}
	}
	cmd := exec.Command(testtree.Tool(t, "prlimit"), args...)
	cmd.Dir = dir
	output, _ := cmd.CombinedOutput()
	t.Logf("%d files", len(args)-3)
	if cmd.ProcessState.ExitCode() != exitFailed || bytes.Count(output, []byte("\n")) < len(args)-3 {
		t.Errorf("%v: %s", cmd.ProcessState, output[max(0, len(output)-2000):])
	}
}
