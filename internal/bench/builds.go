//go:build linux

package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

const (
	devMemory     = 256 << 20
	releaseMemory = 450 << 20 // for each worker
)

func (b *bench) noOp() {
	p := b.newProject(b.many, 1)
	defer p.remove()
	p.build()
	r := inTurn(3*b.runs, func() sample { return p.build() }, func() sample {
		return measure(p.source, "find", ".", "-type", "f", "-newer", "../r3build.toml")
	})
	b.time(buildTime, "With nothing changed, "+p.name, r[0], "`find -newer`", r[1]).aimAt(1)
}

func (b *bench) oneEdit() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	p.build()
	r := inTurn(b.runs, func() sample { p.edit(); return p.build() }, p.tar)
	b.time(buildTime, "After editing a small file", r[0], tarName, r[1]).aimAt(0.25)
}

func (b *bench) cold() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	r := inTurn(b.runs, func() sample { p.forget(); return p.build() }, p.tar)
	b.time(buildTime, "The first build", r[0], tarName, r[1]).aimAt(1)
	b.size(outputSize, "A `dev` build", size(p.dir, "dist/dev/out"), tarName, size(p.dir, "t.tzst")).aimAt(1.06)
	b.limit(footprint, "Memory for `build`, "+p.name, r[0].memory, devMemory)
}

// archivers compares with the programs that people pack mods with today.
func (b *bench) archivers() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	ours := inTurn(b.runs, func() sample { p.forget(); return p.build() })[0]
	for _, peer := range [][]string{{"zip", "-r", "../peer.zip", "."}, {"7z", "a", "../peer.7z", "."}} {
		if _, err := exec.LookPath(peer[0]); err != nil {
			log.Printf("skipping %s, which is not installed", peer[0])
			continue
		}
		name, archive := "`"+strings.Join(peer[:2], " ")+"`", filepath.Join(p.source, peer[2])
		row := b.time(buildTime, "The first build", ours, name, inTurn(b.slowRuns, func() sample {
			check(os.RemoveAll(archive))
			return measure(p.source, peer...)
		})[0])
		b.size(outputSize, "A `dev` build", size(p.dir, "dist/dev/out"), name, size(archive))
		if peer[0] == "zip" {
			row.chart("The first build, at the same size")
		}
	}
}

const baselineName = "the Nx packer's method"

func (b *bench) release() {
	baseline := filepath.Join(b.work, "nxbaseline")
	measure(".", "go", "build", "-o", baseline, "./internal/bench/nxbaseline")
	for _, tree := range slices.Compact([]string{b.large, b.many}) {
		p := b.newProject(tree, 1)
		r := inTurn(b.slowRuns, func() sample { p.forget(); return p.buildRelease() }, func() sample {
			return measure(p.dir, baseline, "src", "baseline.nx")
		})
		first := b.time(releaseTime, "The first release, "+p.name, r[0], baselineName, r[1]).aimAt(0.9)
		b.size(outputSize, "A release, "+p.name, size(p.dir, "dist/release/out"), baselineName, size(p.dir, "baseline.nx")).aimAt(1.005)
		b.limit(footprint, "Memory for a release, "+p.name, r[0].memory, releaseMemory*int64(runtime.NumCPU()))
		if tree == b.large {
			first.chart("The first release build, at the same size")
			b.releaseAfterEdits(p, r[1])
		}
		p.remove()
	}
}

func (p *project) buildRelease() sample { return p.build("--profile", "release") }

// releaseAfterEdits edits a seeded sample of all the files, large ones too, one at a time.
func (b *bench) releaseAfterEdits(p *project, baseline sample) {
	var times []time.Duration
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(p.files))
	for _, i := range order[:min(len(order), 4*b.runs)] {
		p.appendLine(p.files[i])
		times = append(times, p.buildRelease().time)
	}
	b.time(releaseTime, fmt.Sprintf("After editing one file, median of %d", len(times)), sample{time: median(times)}, baselineName, baseline)
	b.time(releaseTime, fmt.Sprintf("After editing one file, worst of %d", len(times)), sample{time: slices.Max(times)}, baselineName, baseline).aimAt(0.06)
	added := inTurn(b.runs, func() sample {
		p.edits++
		check(os.WriteFile(p.small[p.edits*7919%len(p.small)]+".new.xml", fmt.Append(nil, "<new/>", p.edits), 0o666))
		return p.buildRelease()
	})
	b.time(releaseTime, "After adding a small file", added[0], baselineName, baseline).aimAt(0.2)
}

func (b *bench) diff() {
	if b.old == "" {
		return
	}
	r := inTurn(b.runs, func() sample {
		return measure(b.work, b.program, "diff", b.old, b.latest, "-o", "delta.nx", "--id", "bench", "--old-version", "1.0.0", "--new-version", "2.0.0")
	}, func() sample {
		return shell(b.work, `zstd -qf -3 --long=31 --patch-from "$1"/* "$2"/* -o delta.zst`, b.old, b.latest)
	})
	b.time(updateTime, "Making a delta, big", r[0], "`zstd -3 --patch-from`", r[1]).aimAt(1.5)
}

func (b *bench) extract() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	p.build()
	p.tar()
	// Each run gets a new folder, because a file system is slow to reuse what was just deleted.
	fresh := func() string {
		dir, err := os.MkdirTemp(p.dir, "")
		check(err)
		return dir
	}
	r := inTurn(b.runs, func() sample {
		return measure(fresh(), b.program, "extract", "../dist/dev/out", "-o", "x")
	}, func() sample { return shell(fresh(), "zstd -dc ../t.tzst | tar x") })
	b.time(updateTime, "Extracting a whole package", r[0], "`zstd -d` + `tar x`", r[1]).aimAt(1)
}

// halfMillion measures the memory of a first build of very many made-up files.
func (b *bench) halfMillion() {
	dir, err := os.MkdirTemp(b.work, "")
	check(err)
	p := &project{bench: b, dir: dir, source: filepath.Join(dir, "src")}
	defer p.remove()
	const files, perFolder = 500_000, 500
	for i := range files {
		folder := filepath.Join(p.source, fmt.Sprint("d", i/perFolder))
		if i%perFolder == 0 {
			check(os.MkdirAll(folder, 0o777))
		}
		check(os.WriteFile(filepath.Join(folder, fmt.Sprintf("f%d.json", i)), fmt.Appendf(nil, `{"id": %d, "name": "%0100d"}`, i, i), 0o666))
	}
	// A MIX cannot hold so many, because some names would share a key.
	for _, f := range saveFormats()[:3] {
		p.configure(f.format, "")
		b.limit(footprint, "Memory for `build`, 500,000 files, to "+f.title, p.build().memory, devMemory)
	}
}
