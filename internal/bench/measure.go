//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"
)

// A sample is what one run took.
type sample struct {
	time time.Duration
	// ready is, for a save, the time until the watch can take the next one.
	ready  time.Duration
	memory int64
}

// measure runs a command once, after what earlier ones wrote has reached the disk.
func measure(dir string, args ...string) sample {
	syscall.Sync()
	// A child's peak memory starts at its parent's, so a small program must be the parent.
	peak, err := os.CreateTemp("", "r3build-peak-")
	check(err)
	defer os.Remove(peak.Name())
	defer peak.Close()
	cmd := exec.Command("time", append([]string{"--format=%M", "--output=" + peak.Name()}, args...)...)
	cmd.Dir = dir
	start := time.Now()
	output, err := cmd.CombinedOutput()
	took := time.Since(start)
	if err != nil {
		check(fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), err, output))
	}
	var kibibytes int64
	_, err = fmt.Fscan(peak, &kibibytes)
	check(err)
	return sample{time: took, memory: kibibytes << 10}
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
	var times, readyTimes []time.Duration
	var memory int64
	for _, s := range samples {
		times = append(times, s.time)
		readyTimes = append(readyTimes, s.ready)
		memory = max(memory, s.memory)
	}
	return sample{time: median(times), ready: median(readyTimes), memory: memory}
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}
