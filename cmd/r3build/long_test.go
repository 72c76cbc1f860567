//go:build long && linux

package main

import (
	"bufio"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestLongKillsAtEveryOperation(t *testing.T) { killEach(t, 50_000, atOperations(1)) }

// These archives are large enough for watch to keep a spare.
func TestLongKillsAtAnyMoment(t *testing.T) {
	killEach(t, 9<<20, func(t *testing.T, cmd *exec.Cmd, round int) bool {
		delay := time.Duration((float64(round) + rand.New(rand.NewPCG(uint64(round), 4)).Float64()) * float64(5*time.Millisecond))
		return finish(t, cmd, func() { time.AfterFunc(delay, func() { _ = cmd.Process.Kill() }) })
	})
}

// memory returns a figure from a process's status, in MiB.
func memory(pid int, name string) (mib int64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if match := regexp.MustCompile(name + `:\s*(\d+)`).FindSubmatch(status); match != nil {
		mib, _ = strconv.ParseInt(string(match[1]), 10, 64)
	}
	return mib >> 10
}

func TestLongSoak(t *testing.T) {
	files := edition("1.0.0", 9<<20)
	dir := files.Under("mod").With(tree{"r3build.toml": killConfig}).Temp(t)
	cmd := command(dir, "watch", "--json")
	output, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	defer func() { _ = cmd.Process.Kill() }()
	passes := make(chan struct{}, 1<<16)
	go func() {
		for lines := bufio.NewScanner(output); lines.Scan(); {
			if strings.Contains(lines.Text(), `"event":"idle"`) {
				passes <- struct{}{}
			}
		}
	}()
	<-passes

	r := rand.New(rand.NewPCG(7, 7))
	var first [3]int64
	for n := 1; n <= 2000; n++ {
		path := fmt.Sprintf("d%d/e%d/f%d", r.IntN(4), r.IntN(4), r.IntN(6))
		switch other := fmt.Sprintf("d%d/e%d", r.IntN(4), r.IntN(4)); r.IntN(20) {
		case 0:
			remove(t, dir, "mod", other)
		case 1:
			_ = os.Rename(filepath.Join(dir, "mod", filepath.Dir(path)), filepath.Join(dir, "mod", other)) // if it can be
		case 2, 3:
			remove(t, dir, "mod", path)
		}
		tree{path: testtree.Noise(n, r.IntN(100_000))}.Write(t, filepath.Join(dir, "mod"))
		if r.IntN(2) == 0 {
			<-passes
		}
		if n%250 != 0 {
			continue
		}
		files = testtree.ReadDir(t, filepath.Join(dir, "mod"))
		testtree.Eventually(t, func() string {
			remove(t, dir, "out")
			r3build(t, dir, "extract", "game/game.mod-1.0.0.nx", "-o", "out")
			loose, _ := testtree.Read(os.DirFS(filepath.Join(dir, "game/loose")))
			return files.Diff(testtree.ReadDir(t, filepath.Join(dir, "out"))) + files.Diff(loose)
		})
		descriptors, _ := os.ReadDir(fmt.Sprintf("/proc/%d/fd", cmd.Process.Pid))
		now := [3]int64{memory(cmd.Process.Pid, "VmRSS"), int64(len(descriptors)), diskUse(dir) >> 20}
		t.Logf("after %d changes: %d MiB of memory, %d descriptors, %d MiB on disk", n, now[0], now[1], now[2])
		if n == 250 {
			first = now
		}
		if now[0] > 2*first[0] || now[1] > first[1]+10 || now[2] > first[2]*3/2 {
			t.Fatalf("it has grown from %v", first)
		}
	}
	check(t, cmd.Process.Signal(os.Interrupt))
	check(t, cmd.Wait())
	testtree.NoLitter(t, dir)
}

func diskUse(dir string) (size int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, _ error) error {
		if info, err := entry.Info(); err == nil {
			size += info.Size()
		}
		return nil
	})
	return size
}

// measured runs the program, and logs its time and peak memory.
func measured(t *testing.T, dir string, args ...string) {
	t.Helper()
	said := testtree.Run(t, dir, "time", append([]string{"-f", "%e s, %M KiB", "r3build", "-q"}, args...)...)
	t.Logf("%s: %s", strings.Join(args, " "), strings.TrimSpace(said))
}

// thereAndBack packs the folder "mod", and holds what comes out again to it.
func thereAndBack(t *testing.T, dir, profile string, formats ...string) {
	t.Helper()
	for _, format := range formats {
		measured(t, dir, "pack", "mod", "--profile", profile, "--format", format, "--names", "paths", "-o", "archive")
		measured(t, dir, "extract", "archive", "-o", "out")
		testtree.Run(t, dir, "diff", "-r", "mod", "out")
		if format == "zip" && diskUse(filepath.Join(dir, "archive")) > 22 { // unzip takes an empty zip for a mistake
			testtree.Run(t, dir, "unzip", "-tq", "archive")
		}
		remove(t, dir, "out")
		remove(t, dir, "archive")
	}
}

func TestLongFiveGibibytes(t *testing.T) {
	dir := tree{"mod/small.mesh": "after the large one"}.Temp(t)
	f, err := os.Create(filepath.Join(dir, "mod/large.mesh"))
	check(t, err)
	for i := range 5 << 10 {
		_, err := f.WriteString(testtree.Noise(i, 1<<20))
		check(t, err)
	}
	check(t, f.Close())
	for format, words := range map[string]string{"mix": "2 GiB", "rdar": "large.mesh"} {
		said, err := command(dir, "pack", "mod", "--format", format, "-o", "archive").CombinedOutput()
		if entries, _ := os.ReadDir(dir); err == nil || !strings.Contains(string(said), words) || len(entries) != 1 {
			t.Errorf("%s: %s, and %v is left", format, said, entries)
		}
	}
	thereAndBack(t, dir, "dev", "nx", "zip")
}

func TestLongManyFiles(t *testing.T) {
	dir, written := t.TempDir(), 0
	for _, count := range []int{50_000, 500_000} {
		for ; written < count; written++ {
			tree{fmt.Sprintf("mod/d%d/f%d.json", written/500, written): testtree.Text(written, 100)}.Write(t, dir)
		}
		t.Logf("%d files", count)
		thereAndBack(t, dir, "dev", "nx", "zip", "rdar")
	}
	// Among so many names, some share a 32-bit key.
	if said, err := command(dir, "pack", "mod", "--names", "paths", "-o", "a.mix").CombinedOutput(); err == nil || !strings.Contains(string(said), "share the key") {
		t.Errorf("got %s", said)
	}
}

func TestLongEdgeSizes(t *testing.T) {
	for profile, block := range map[string]int{"dev": 1 << 20, "release": 16 << 20} {
		edges := make(tree)
		for i, size := range []int{block - 1, block, block + 1, 2*block - 1, 2 * block, 2*block + 1} {
			edges[fmt.Sprintf("f%d.mesh", i)] = testtree.Noise(i, size/2) + strings.Repeat("a", size-size/2)
		}
		for _, files := range []tree{{}, {"a.mesh": "", "b/c.mesh": ""}, edges} {
			dir := t.TempDir()
			files.Write(t, filepath.Join(dir, "mod"))
			thereAndBack(t, dir, profile, "nx", "zip", "mix", "rdar")
		}
	}
}
