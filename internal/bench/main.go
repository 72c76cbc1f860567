//go:build linux

// Command bench times r3build and its peers in turn, on the same trees, and
// prints medians and ratios as a Markdown table. docs/performance.md explains it.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
)

// A bench is one run of the benchmark.
type bench struct {
	program, baseline string
	work              string
	runs, slowRuns    int
	// large and many are the trees to pack; old and latest, the pair to diff.
	large, many, old, latest string
}

func main() {
	log.SetFlags(0)
	b := &bench{}
	corpus := flag.String("corpus", "", "a `folder` that holds megapack, many, big-old and big-new")
	tree := flag.String("tree", "", "a `folder` of your own, in place of the corpus")
	only := flag.String("only", "", "run the groups that match this `pattern`: watch, scale, formats, noop, edit, cold, release, diff, extract, idle")
	flag.StringVar(&b.baseline, "baseline", "", "the `path` of nx_baseline.py")
	flag.StringVar(&b.program, "r3build", "", "the `program` to time (default: build ./cmd/r3build)")
	flag.IntVar(&b.runs, "runs", 5, "how often to run each quick command")
	flag.IntVar(&b.slowRuns, "slow-runs", 1, "how often to run the release profile, its baseline, zip and 7z")
	flag.Parse()
	switch {
	case *tree != "":
		b.large, b.many = absolute(*tree), absolute(*tree)
	case *corpus != "":
		in := func(name string) string { return filepath.Join(absolute(*corpus), name) }
		b.large, b.many, b.old, b.latest = in("megapack"), in("many"), in("big-old"), in("big-new")
	default:
		log.Fatal("give -corpus or -tree")
	}
	wanted, err := regexp.Compile(*only)
	if err == nil {
		err = b.run(wanted)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func absolute(path string) string {
	path, _ = filepath.Abs(path)
	return path
}

// A failure carries an error out of a measurement, of which none can go on.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func (b *bench) run(wanted *regexp.Regexp) (err error) {
	if b.work, err = os.MkdirTemp("", "r3build-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.work)
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			err = r.error
		default:
			panic(r)
		}
	}()
	if b.program == "" {
		b.program = filepath.Join(b.work, "r3build")
		measure(".", "go", "build", "-o", b.program, "./cmd/r3build")
	}
	b.program = absolute(b.program)
	fmt.Println("| Work | Tree | r3build | Peer | Ratio | Goal |\n|---|---|---|---|---|---|")
	for _, group := range []struct {
		name string
		run  func()
	}{
		{"watch", b.watchOne}, {"scale", b.watchTenfold}, {"formats", b.watchFormats}, {"noop", b.noOp}, {"edit", b.oneEdit},
		{"cold", b.cold}, {"release", b.release}, {"diff", b.diff}, {"extract", b.extract}, {"idle", b.idle},
	} {
		if wanted.MatchString(group.name) {
			group.run()
		}
	}
	return nil
}
