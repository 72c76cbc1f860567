//go:build linux

package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/text/human"
)

// These are the goals for compact patches.
const (
	makeMemory  = 256 << 20
	applyMemory = 128 << 20
	// The times are ratios to the time that bsdiff takes to make its patch.
	makeTime, applyTime = 0.5, 0.15
)

var patchSizeGoals = map[string]int64{"exe": 150_000, "pack": 90_000, "big": 16_000}

// A patcher is a program that makes and applies patches. In its commands, OLD, NEW,
// PATCH and MADE stand for the paths.
type patcher struct {
	name, extension string
	make, apply     string
	// isPeer is set for other programs. They take files, so they get each folder as a tar.
	isPeer bool
}

const (
	compactName = "compact patch"
	r3dtName    = "R3DT delta"
	bsdiffName  = "`bsdiff`"
)

var patchers = []patcher{
	{name: compactName, extension: ".r3patch", make: "diff OLD NEW -o PATCH", apply: "apply PATCH OLD -o MADE"},
	{name: r3dtName, extension: ".nx", make: "diff OLD NEW -o PATCH --id bench --old-version 1.0.0 --new-version 2.0.0", apply: "apply PATCH OLD -o MADE"},
	{name: bsdiffName, make: "bsdiff OLD NEW PATCH", apply: "bspatch OLD MADE PATCH", isPeer: true},
	{name: "`xdelta3 -9`", make: "xdelta3 -e -9 -S lzma -B 268435456 -s OLD NEW PATCH", apply: "xdelta3 -d -B 268435456 -s OLD PATCH MADE", isPeer: true},
	{name: "`zstd -19 --patch-from`", make: "zstd -q -19 --long=31 --patch-from OLD NEW -o PATCH", apply: "zstd -q -d --long=31 --patch-from OLD PATCH -o MADE", isPeer: true},
}

// A pair is two folders that hold two versions of one thing.
type pair struct{ name, old, latest string }

// A patchResult is what one patcher did with one pair.
type patchResult struct {
	size        int64
	make, apply sample
}

// findPairs returns the folders NAME-old and NAME-new in dir.
func findPairs(dir string) (pairs []pair) {
	entries, err := os.ReadDir(dir)
	check(err)
	for _, entry := range entries {
		if name, isOld := strings.CutSuffix(entry.Name(), "-old"); isOld {
			pairs = append(pairs, pair{name, filepath.Join(dir, name+"-old"), filepath.Join(dir, name+"-new")})
		}
	}
	return pairs
}

// patches prints the goals' rows, and keeps every figure for a table of its own.
func (b *bench) patches() {
	for _, dir := range b.pairFolders {
		for _, p := range findPairs(dir) {
			b.patchGoals(p.name, b.comparePatchers(p))
		}
	}
}

func (b *bench) comparePatchers(folders pair) map[string]patchResult {
	tars := pair{folders.name, b.tarOf(folders.old), b.tarOf(folders.latest)}
	defer os.Remove(tars.old)
	defer os.Remove(tars.latest)
	results := make(map[string]patchResult)
	for _, tool := range patchers {
		input := folders
		if tool.isPeer {
			input = tars
			program := strings.Fields(tool.make)[0]
			if _, err := exec.LookPath(program); err != nil {
				log.Printf("skipping %s, which is not installed", program)
				continue
			}
		}
		r := b.runPatcher(tool, input, b.slowRuns)
		results[tool.name] = r
		b.addPatchRow(folders.name, tool.name, r)
	}
	return results
}

// tarOf returns a tar whose headers hold nothing that differs but names and sizes.
func (b *bench) tarOf(folder string) string {
	path := filepath.Join(b.work, filepath.Base(folder)+".tar")
	measure(folder, "tar", "cf", path, "--sort=name", "--mtime=@0", "--owner=0", "--group=0", "--numeric-owner", ".")
	return path
}

// runPatcher makes a patch and applies it, and fails unless that gives the new version.
func (b *bench) runPatcher(tool patcher, p pair, runs int) patchResult {
	paths := map[string]string{
		"OLD": p.old, "NEW": p.latest,
		"PATCH": filepath.Join(b.work, "patch"+tool.extension), "MADE": filepath.Join(b.work, "made"),
	}
	run := func(command, output string) sample {
		args := strings.Fields(command)
		for i, arg := range args {
			if path, isPath := paths[arg]; isPath {
				args[i] = path
			}
		}
		if !tool.isPeer {
			args = append([]string{b.program}, args...)
		}
		return inTurn(runs, func() sample {
			check(os.RemoveAll(paths[output]))
			return measure(b.work, args...)
		})[0]
	}
	var r patchResult
	r.make = run(tool.make, "PATCH")
	r.apply = run(tool.apply, "MADE")
	r.size = size(paths["PATCH"])
	measure(b.work, "diff", "-rq", p.latest, paths["MADE"])
	check(os.RemoveAll(paths["MADE"]))
	return r
}

func (b *bench) patchGoals(name string, results map[string]patchResult) {
	ours := results[compactName]
	b.size(updateSize, "A compact patch, "+name, ours.size, "our R3DT delta", results[r3dtName].size).aimAt(1)
	if limit := patchSizeGoals[name]; limit > 0 {
		b.limit(updateSize, "A compact patch, "+name, ours.size, limit)
	}
	if bsdiff, ran := results[bsdiffName]; ran && name == "exe" {
		b.size(updateSize, "A compact patch, "+name, ours.size, bsdiffName, bsdiff.size).chart("The size of an update to a program")
		b.time(updateTime, "Making a compact patch, "+name, ours.make, bsdiffName, bsdiff.make).aimAt(makeTime)
		b.time(updateTime, "Applying it", ours.apply, "`bsdiff` making its patch", bsdiff.make).aimAt(applyTime)
	}
	if name == "big" {
		b.patchMemoryRows(name, ours)
	}
}

func (b *bench) patchMemoryRows(name string, r patchResult) {
	b.limit(footprint, "Memory for making a compact patch, "+name, r.make.memory, makeMemory)
	b.limit(footprint, "Memory for applying it", r.apply.memory, applyMemory)
}

// hugePatch patches a file of 5 GiB, which no peer here can. It is made of copies of
// the big pair's file, each with all its bytes shifted.
func (b *bench) hugePatch() {
	if !b.huge || b.old == "" {
		return
	}
	p := pair{"5 GiB", filepath.Join(b.work, "huge-old"), filepath.Join(b.work, "huge-new")}
	defer os.RemoveAll(p.old)
	defer os.RemoveAll(p.latest)
	copies := 5<<30/size(b.old, "world.bin") + 1
	const script = `mkdir "$2"; for ((n = 1; n <= $3; n++)); do
		tr '\000-\377' "$(printf '\\%03o-\\377\\000-\\%03o' $n $((n - 1)))" <"$1/world.bin"
	done >"$2/world.bin"`
	shell(b.work, script, b.old, p.old, fmt.Sprint(copies))
	shell(b.work, script, b.latest, p.latest, fmt.Sprint(copies))
	r := b.runPatcher(patchers[0], p, b.slowRuns)
	b.patchMemoryRows(p.name, r)
	b.addPatchRow(p.name, compactName, r)
}

func (b *bench) addPatchRow(pair, tool string, r patchResult) {
	line := fmt.Sprintf("| %s | %s | %s | %s | %s |", pair, tool, showSize(r.size), r.make.cells(), r.apply.cells())
	log.Print(line)
	b.patchRows = append(b.patchRows, line)
}

// cells returns the sample as two cells of a table.
func (s sample) cells() string { return showTime(s.time) + " | " + human.Bytes(s.memory) }
