//go:build linux

package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/internal/human"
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
		r := b.runPatcher(tool, input)
		results[tool.name] = r
		b.patchRows = append(b.patchRows, fmt.Sprintf("| %s | %s | %d | %s | %s |", folders.name, tool.name, r.size, r.make.cells(), r.apply.cells()))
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
func (b *bench) runPatcher(tool patcher, p pair) patchResult {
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
		return inTurn(b.slowRuns, func() sample {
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
	sizeRow("Compact patch, size", name, ours.size, "R3DT", results[r3dtName].size, 1)
	if limit := patchSizeGoals[name]; limit > 0 {
		sizeRow("Compact patch, size", name, ours.size, "limit", limit, 1)
	}
	if bsdiff, ran := results[bsdiffName]; ran && name == "exe" {
		timeRow("Making a compact patch", name, ours.make, bsdiffName, bsdiff.make, makeTime)
		timeRow("Applying it", name, ours.apply, bsdiffName, bsdiff.make, applyTime)
		timeRow("Making a compact patch, CPU time", name, ours.make.cpuOnly(), bsdiffName, bsdiff.make.cpuOnly(), makeTime)
		timeRow("Applying it, CPU time", name, ours.apply.cpuOnly(), bsdiffName, bsdiff.make.cpuOnly(), applyTime)
	}
	if name == "big" {
		patchMemoryRows(name, ours)
	}
}

func patchMemoryRows(name string, r patchResult) {
	memoryRow("Peak memory, making a compact patch", name, r.make.memory, makeMemory)
	memoryRow("Peak memory, applying it", name, r.apply.memory, applyMemory)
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
	r := b.runPatcher(patchers[0], p)
	patchMemoryRows(p.name, r)
	b.patchRows = append(b.patchRows, fmt.Sprintf("| %s | %s | %d | %s | %s |", p.name, compactName, r.size, r.make.cells(), r.apply.cells()))
}

func (b *bench) printPatchTable() {
	if len(b.patchRows) == 0 {
		return
	}
	fmt.Println("\n| Pair | Tool | Bytes | To make | CPU | Memory | To apply | CPU | Memory |\n|---|---|---|---|---|---|---|---|---|")
	fmt.Println(strings.Join(b.patchRows, "\n"))
}

// cells returns the sample as three cells of a table.
func (s sample) cells() string {
	return showTime(s.time) + " | " + showTime(s.cpu) + " | " + human.Bytes(s.memory)
}
