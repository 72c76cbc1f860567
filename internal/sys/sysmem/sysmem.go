// Package sysmem tells how much memory this process may still take.
package sysmem

import "math"

// unknown stands for a limit that the system does not report.
const unknown = math.MaxInt64

// Workers lowers jobs until that many workers of the given size fit in memory.
func Workers(jobs int, each int64) int {
	if each <= 0 {
		return jobs
	}
	return int(max(1, min(int64(jobs), Available()/each)))
}
