package main

import (
	"fmt"
	"os"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/r3build/r3build/internal/human"
)

const (
	// Work that is over sooner than this shows no progress at all.
	barDelay = 300 * time.Millisecond
	// lineInterval paces the plain lines that a log gets in place of a bar.
	lineInterval = 2 * time.Second
)

// progress shows one stage at a time on standard error.
type progress struct {
	label string
	since time.Time

	bars *mpb.Progress
	bar  *mpb.Bar
}

func (p *progress) show(label string, done, total int64) {
	if label != p.label || done == 0 || done == total {
		p.end()
		p.label, p.since = label, time.Now()
	}
	switch waited := time.Since(p.since); {
	case p.bar != nil:
		p.bar.SetCurrent(done)
	case waited < barDelay:
	case isTerminal(os.Stderr):
		p.bars = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithRefreshRate(100*time.Millisecond))
		p.bar = p.bars.AddBar(total, mpb.BarRemoveOnComplete(),
			mpb.PrependDecorators(decor.Name(label)), mpb.AppendDecorators(decor.CountersKibiByte("% .1f of % .1f")))
		p.bar.SetCurrent(done)
	case waited > lineInterval:
		p.since = time.Now()
		fmt.Fprintf(os.Stderr, "%s: %s of %s\n", label, human.Bytes(done), human.Bytes(total))
	}
}

// end takes the bar off the screen.
func (p *progress) end() {
	if p.bar != nil {
		p.bar.Abort(true)
		p.bars.Wait()
		p.bars, p.bar = nil, nil
	}
}
