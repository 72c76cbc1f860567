package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go lets the heap double between collections. For a small mod that is so little that
// a build spends its time collecting, and for a huge one it doubles the peak. So a
// small heap may grow more than that, and a large one less.
const (
	// smallHeapGrowth is the least that the heap grows between collections.
	smallHeapGrowth = 32 << 20
	// memoryBudget is what the runtime keeps within, for as long as what is live fits.
	// The program's own code and libzstd come on top of it.
	memoryBudget = 220 << 20
	// minimumHeap is the size that Go takes any smaller heap to have.
	minimumHeap = 4 << 20
)

// paceCollector sets the pace now, and again after each collection.
func paceCollector() {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	live := max(int64(sample[0].Value.Uint64()), minimumHeap)
	debug.SetGCPercent(int(max(100, 100*smallHeapGrowth/live)))
	// Past the budget, the limit must follow the heap, or collecting would never stop.
	debug.SetMemoryLimit(max(memoryBudget, live+(live-memoryBudget*2/3)/2))
	runtime.AddCleanup(new([64]byte), func(struct{}) { paceCollector() }, struct{}{})
}
