//go:build linux

package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

const (
	devMemory     = 256 << 20
	releaseMemory = 450 << 20 // for each worker
)

func (b *bench) watchOne() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	tar := inTurn(b.runs, p.tar)[0]
	timeRow("`watch`, save to package", b.large, p.saves(), "T", tar, 0.06)
	p.configure("r3pk", "deploy = 'game'")
	timeRow("`watch`, save to deployed", b.large, p.saves(), "T", tar, 0)
}

func (b *bench) watchTenfold() {
	one, ten := b.newProject(b.large, 1), b.newProject(b.large, 10)
	defer one.remove()
	defer ten.remove()
	name, saves := "10 × "+filepath.Base(b.large), ten.saves()
	timeRow("`watch`, save to package", name, saves, "1 ×", one.saves(), 2)
	ten.forget()
	memoryRow("Peak memory, `dev`", name, max(saves.memory, ten.build().memory), devMemory)
}

func (b *bench) watchFormats() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	tar := inTurn(b.runs, p.tar)[0]
	for _, format := range []string{"mix", "rdar", "zip", "dir"} {
		p.configure(format, "")
		timeRow("`watch`, save to `"+format+"`", b.large, p.saves(), "T", tar, 0)
	}
	many := b.newProject(b.many, 1)
	defer many.remove()
	timeRow("`watch`, save to package", b.many, many.saves(), "T", inTurn(b.runs, many.tar)[0], 0)
}

func (b *bench) noOp() {
	p := b.newProject(b.many, 1)
	defer p.remove()
	p.build()
	r := inTurn(3*b.runs, func() sample { return p.build() }, func() sample {
		return measure(p.source, "find", ".", "-type", "f", "-newer", "../r3build.toml")
	})
	timeRow("`build`, nothing changed", b.many, r[0], "`find -newer`", r[1], 1.5)
}

func (b *bench) oneEdit() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	p.build()
	r := inTurn(b.runs, func() sample { p.edit(); return p.build() }, p.tar)
	timeRow("`build` after one edit", b.large, r[0], "T", r[1], 0.25)
}

func (b *bench) cold() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	r := inTurn(b.runs, func() sample { p.forget(); return p.build() }, p.tar)
	const work = "`build`, no cache"
	ours := size(p.dir, "dist/dev/out")
	timeRow(work, b.large, r[0], "T", r[1], 1)
	sizeRow(work+", size", b.large, ours, "T", size(p.dir, "t.tzst"), 1.06)
	memoryRow("Peak memory, `dev`", b.large, r[0].memory, devMemory)
	for _, peer := range [][]string{{"zip", "-r", "../peer.zip", "."}, {"7z", "a", "../peer.7z", "."}} {
		if _, err := exec.LookPath(peer[0]); err != nil {
			log.Printf("skipping %s, which is not installed", peer[0])
			continue
		}
		name, archive := "`"+strings.Join(peer[:2], " ")+"`", filepath.Join(p.source, peer[2])
		timeRow(work, b.large, r[0], name, inTurn(b.slowRuns, func() sample {
			check(os.RemoveAll(archive))
			return measure(p.source, peer...)
		})[0], 0)
		sizeRow(work+", size", b.large, ours, name, size(archive), 0)
	}
}

func (b *bench) release() {
	if b.baseline == "" {
		log.Print("skipping the release profile, as there is no -baseline")
		return
	}
	for i, tree := range []string{b.large, b.many} {
		if i > 0 && tree == b.large {
			break
		}
		p := b.newProject(tree, 1)
		build := func() sample { return p.build("--profile", "release") }
		r := inTurn(b.slowRuns, func() sample { p.forget(); return build() }, func() sample {
			return measure(p.dir, "python3", absolute(b.baseline), "src", "baseline.nx")
		})
		const work = "`release` profile, no cache"
		timeRow(work, tree, r[0], "B", r[1], 0.9)
		sizeRow(work+", size", tree, size(p.dir, "dist/release/out"), "B", size(p.dir, "baseline.nx"), 1.005)
		memoryRow("Peak memory, `release`", tree, r[0].memory, releaseMemory*int64(runtime.NumCPU()))
		if i == 0 {
			changed := inTurn(b.runs, func() sample { p.edit(); return build() }, func() sample {
				check(os.WriteFile(p.small[p.edits*7919%len(p.small)]+".new.xml", fmt.Append(nil, "<new/>", p.edits), 0o666))
				return build()
			})
			timeRow("`release` profile after one edit", tree, changed[0], "B", r[1], 0.2)
			timeRow("`release` profile after one new file", tree, changed[1], "B", r[1], 0.2)
		}
		p.remove()
	}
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
	timeRow("`diff`", "big-old, big-new", r[0], "`zstd --patch-from`", r[1], 1.5)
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
	timeRow("`extract`", b.large, r[0], "`zstd -d`, `tar x`", r[1], 1)
}

func (b *bench) idle() {
	p := b.newProject(b.many, 1)
	defer p.remove()
	w := p.watch()
	// The 12th and 13th fields after the program's name are its CPU times, in hundredths of a second.
	used := func() (ticks float64) {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", w.cmd.Process.Pid))
		check(err)
		_, fields, _ := strings.Cut(string(stat), ") ")
		var user, system float64
		_, err = fmt.Sscan(strings.Join(strings.Fields(fields)[11:13], " "), &user, &system)
		check(err)
		return user + system
	}
	const span = time.Minute
	before := used()
	time.Sleep(span)
	percent := (used() - before) / span.Seconds()
	row("`watch` while idle", b.many, fmt.Sprintf("%.2f%% of a core", percent), "limit: 1%", percent, 1)
	memoryRow("Peak memory, `dev`", b.many, w.stop(), devMemory)
}
