//go:build linux

// Command bench times r3build and its peers in turn, on the same trees, and
// prints medians and ratios as Markdown tables. docs/internals/benchmark.md explains it.
package main

import (
	"cmp"
	"flag"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// A bench is one run of the benchmark.
type bench struct {
	program        string
	work           string
	runs, slowRuns int
	// corpus is empty if the trees are the user's own.
	corpus string
	// These are the trees to pack.
	large, many, faction string
	// These are the two versions of a large file.
	old, latest string
	// pairFolders hold the pairs to patch, and huge adds one of 5 GiB.
	pairFolders []string
	huge        bool
	report
}

// A group is some rows that share their set-up.
type group struct {
	name string
	run  func(*bench)
}

var groups = []group{
	{"games", (*bench).savesToEachGame}, {"variants", (*bench).variants},
	{"watch", (*bench).smallSaves}, {"texture", (*bench).textureSaves}, {"scale", (*bench).savesInLargerMods},
	{"noop", (*bench).noOp}, {"edit", (*bench).oneEdit}, {"cold", (*bench).cold}, {"archivers", (*bench).archivers},
	{"release", (*bench).release}, {"patch", (*bench).patches}, {"reordered", (*bench).reordered},
	{"inner", (*bench).innerArchive}, {"huge", (*bench).hugePatch},
	{"diff", (*bench).diff}, {"extract", (*bench).extract}, {"update", (*bench).updateInAGame}, {"idle", (*bench).idle}, {"memory", (*bench).halfMillion},
	{"window", (*bench).window}, {"check", (*bench).checks},
}

func groupNames() string {
	var names []string
	for _, g := range groups {
		names = append(names, g.name)
	}
	return strings.Join(names, ", ")
}

func main() {
	log.SetFlags(0)
	b := &bench{}
	corpus := flag.String("corpus", "", "the `folder` of the corpus, which is fetched if it is not there (default "+defaultCorpus()+")")
	pairs := flag.String("pairs", "", "a `folder` with further pairs to patch, each as NAME-old and NAME-new")
	tree := flag.String("tree", "", "a `folder` of your own, in place of the corpus")
	only := flag.String("only", "", "run the groups that match this `pattern`: "+groupNames())
	chart := flag.String("chart", "", "draw the headline figures in this SVG `file`")
	flag.StringVar(&b.program, "r3build", "", "the `program` to time (default: build ./cmd/r3build)")
	flag.IntVar(&b.runs, "runs", 5, "how often to run each quick command")
	flag.IntVar(&b.slowRuns, "slow-runs", 1, "how often to run the release profile, its baseline, zip, 7z and the patchers")
	flag.BoolVar(&b.huge, "huge", false, "also patch a file of 5 GiB, which needs 16 GiB of disk")
	flag.Parse()
	switch {
	case *tree != "":
		b.large, b.many = absolute(*tree), absolute(*tree)
	case *pairs != "" && *corpus == "":
		*only = "patch"
	default:
		b.corpus = absolute(cmp.Or(*corpus, defaultCorpus()))
		in := func(name string) string { return filepath.Join(b.corpus, name) }
		b.large, b.many, b.faction = in("megapack"), in("many"), in("faction")
		b.old, b.latest = in("big-old"), in("big-new")
		b.pairFolders = []string{b.corpus}
	}
	if *pairs != "" {
		b.pairFolders = append(b.pairFolders, absolute(*pairs))
	}
	wanted, err := regexp.Compile(*only)
	if err == nil {
		err = b.run(wanted)
	}
	b.print(os.Stdout)
	if err == nil && *chart != "" {
		err = os.WriteFile(*chart, b.drawChart(), 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func absolute(path string) string {
	path, _ = filepath.Abs(path)
	return path
}

// A failure is the panic that ends the benchmark when a step fails. No measurement
// can go on after an error, so run reports it and the steps need not return one.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func (b *bench) run(wanted *regexp.Regexp) (err error) {
	b.work, err = os.MkdirTemp("", "r3build-bench-")
	if err != nil {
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
	if b.corpus != "" {
		completeCorpus(b.corpus)
	}
	if b.program == "" {
		b.program = filepath.Join(b.work, "r3build")
		measure(".", "go", "build", "-o", b.program, "./cmd/r3build")
	}
	b.program = absolute(b.program)
	for _, g := range groups {
		if wanted.MatchString(g.name) {
			g.run(b)
		}
	}
	return nil
}
