//go:build linux

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/r3build/r3build/internal/human"
)

// A sample is what one run took.
type sample struct {
	time   time.Duration
	memory int64
}

// measure runs a command once, after what earlier ones wrote has reached the disk.
func measure(dir string, args ...string) sample {
	syscall.Sync()
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = dir
	start := time.Now()
	output, err := cmd.CombinedOutput()
	took := time.Since(start)
	if err != nil {
		check(fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), err, output))
	}
	return sample{took, peakMemory(cmd)}
}

func peakMemory(cmd *exec.Cmd) int64 {
	return cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10
}

// shell runs a pipeline, which sees args as $1 and on.
func shell(dir, script string, args ...string) sample {
	return measure(dir, append([]string{"bash", "-o", "pipefail", "-c", script, "bash"}, args...)...)
}

// inTurn runs the contenders one after another, several times over, and returns
// each one's median time and highest memory.
func inTurn(runs int, contenders ...func() sample) []sample {
	times, results := make([][]time.Duration, len(contenders)), make([]sample, len(contenders))
	for range runs {
		for i, run := range contenders {
			s := run()
			times[i], results[i].memory = append(times[i], s.time), max(results[i].memory, s.memory)
		}
	}
	for i := range results {
		slices.Sort(times[i])
		results[i].time = times[i][runs/2]
	}
	return results
}

func row(work, tree, ours, peer string, ratio, goal float64) {
	verdict := ""
	if goal > 0 {
		if verdict = fmt.Sprintf("%g, met", goal); ratio > goal {
			verdict = fmt.Sprintf("%g, **missed**", goal)
		}
	}
	fmt.Printf("| %s | %s | %s | %s | %.3f | %s |\n", work, filepath.Base(tree), ours, peer, ratio, verdict)
}

func timeRow(work, tree string, ours sample, peerName string, peer sample, goal float64) {
	show := func(d time.Duration) string {
		if d < time.Second {
			return human.Duration(d)
		}
		return fmt.Sprintf("%.2f s", d.Seconds())
	}
	row(work, tree, show(ours.time), peerName+": "+show(peer.time), float64(ours.time)/float64(peer.time), goal)
}

func sizeRow(work, tree string, ours int64, peerName string, peer int64, goal float64) {
	row(work, tree, fmt.Sprint(ours, " B"), fmt.Sprint(peerName, ": ", peer, " B"), float64(ours)/float64(peer), goal)
}

func memoryRow(work, tree string, ours, limit int64) {
	row(work, tree, human.Bytes(ours), "limit: "+human.Bytes(limit), float64(ours)/float64(limit), 1)
}
