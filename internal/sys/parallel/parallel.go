// Package parallel runs numbered tasks on a bounded set of goroutines.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Jobs returns n, or the number of usable cores when n is not positive.
func Jobs(n int) int {
	if n > 0 {
		return n
	}
	return runtime.GOMAXPROCS(0)
}

// Abandonable returns task's result, or ctx's error as soon as it ends. The task
// then runs on alone, so it must own all that it touches. It is for calls into
// C, which cannot be stopped.
func Abandonable[T any](ctx context.Context, task func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := task()
		done <- result{value, err}
	}()
	select {
	case r := <-done:
		return r.value, r.err
	case <-ctx.Done():
		var zero T
		return zero, ctx.Err()
	}
}

// Do calls task for each number below count, starting them in order. After a
// failure it starts no more, and returns the error of the lowest failed task,
// so that the message does not depend on scheduling.
func Do(ctx context.Context, jobs, count int, task func(i int) error) error {
	var (
		next    atomic.Int64
		stopped atomic.Bool
		mu      sync.Mutex
		first   error
		firstAt = count
		workers sync.WaitGroup
	)
	work := func() {
		for !stopped.Load() && ctx.Err() == nil {
			i := int(next.Add(1) - 1)
			if i >= count {
				return
			}
			if err := task(i); err != nil {
				stopped.Store(true)
				mu.Lock()
				if i < firstAt {
					first, firstAt = err, i
				}
				mu.Unlock()
			}
		}
	}
	for range min(Jobs(jobs), count) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	return first
}
