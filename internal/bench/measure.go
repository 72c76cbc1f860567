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
	// cpu is the time on all cores together, which other work on the machine affects less.
	time, cpu time.Duration
	memory    int64
}

// cpuOnly returns the sample with its CPU time as its time.
func (s sample) cpuOnly() sample { return sample{time: s.cpu} }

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
	return sample{time: took, cpu: cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), memory: peakMemory(cmd)}
}

func peakMemory(cmd *exec.Cmd) int64 {
	return cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10
}

// shell runs a bash script, whose parameters $1, $2 and so on are args.
func shell(dir, script string, args ...string) sample {
	return measure(dir, append([]string{"bash", "-o", "pipefail", "-c", script, "bash"}, args...)...)
}

// inTurn runs the contenders one after another, several times over, and returns
// each one's median times and highest memory.
func inTurn(runs int, contenders ...func() sample) []sample {
	samples := make([][]sample, len(contenders))
	for range runs {
		for i, run := range contenders {
			samples[i] = append(samples[i], run())
		}
	}
	results := make([]sample, len(contenders))
	for i := range results {
		results[i] = summarize(samples[i])
	}
	return results
}

func summarize(samples []sample) sample {
	var times, cpuTimes []time.Duration
	var memory int64
	for _, s := range samples {
		times = append(times, s.time)
		cpuTimes = append(cpuTimes, s.cpu)
		memory = max(memory, s.memory)
	}
	return sample{time: median(times), cpu: median(cpuTimes), memory: memory}
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}

// row prints one line of the table. A goal of 0 means that there is none.
func row(work, tree, ours, peer string, ratio, goal float64) {
	verdict := ""
	switch {
	case goal == 0:
	case ratio > goal:
		verdict = fmt.Sprintf("%g, **missed**", goal)
	default:
		verdict = fmt.Sprintf("%g, met", goal)
	}
	fmt.Printf("| %s | %s | %s | %s | %.3f | %s |\n", work, filepath.Base(tree), ours, peer, ratio, verdict)
}

func timeRow(work, tree string, ours sample, peerName string, peer sample, goal float64) {
	row(work, tree, showTime(ours.time), peerName+": "+showTime(peer.time), float64(ours.time)/float64(peer.time), goal)
}

func showTime(d time.Duration) string {
	if d < time.Second {
		return human.Duration(d)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

func sizeRow(work, tree string, ours int64, peerName string, peer int64, goal float64) {
	row(work, tree, fmt.Sprint(ours, " B"), fmt.Sprint(peerName, ": ", peer, " B"), float64(ours)/float64(peer), goal)
}

func memoryRow(work, tree string, ours, limit int64) {
	row(work, tree, human.Bytes(ours), "limit: "+human.Bytes(limit), float64(ours)/float64(limit), 1)
}
