//go:build linux

package main

import (
	"fmt"
	"os"
	"time"
)

const tarName = "`tar` + `zstd -3`"

// A saveFormat is a format to time saves to, with the words for it in a row.
type saveFormat struct{ format, title string }

// saveFormats says which formats store the files, since the peer always compresses them.
func saveFormats() []saveFormat {
	rdar := "a Cyberpunk archive (stored, as there is no Kraken library)"
	if os.Getenv("R3BUILD_KRAKEN") != "" {
		rdar = "a Cyberpunk archive (Kraken)"
	}
	return []saveFormat{{"r3pk", "an NX package"}, {"zip", "a zip"}, {"rdar", rdar}, {"mix", "a MIX (stored)"}, {"dir", "a folder (stored)"}}
}

func (b *bench) smallSaves() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	tar := inTurn(b.runs, p.tar)[0]
	for _, f := range saveFormats() {
		p.configure(f.format, "")
		row := b.time(saveTime, "A small file, to "+f.title, p.smallSaves(), tarName, tar)
		if f.format == "r3pk" {
			row.aimAt(0.06).chart("Packing again after saving a file of up to 16 KiB")
		}
	}
}

func (b *bench) textureSaves() {
	p := b.newProject(b.large, 1)
	defer p.remove()
	tar := inTurn(b.runs, p.tar)[0]
	for _, f := range saveFormats() {
		p.configure(f.format, "")
		row := b.time(saveTime, "A 16 MiB texture, to "+f.title, p.textureSaves(), tarName, tar)
		if f.format == "r3pk" {
			row.aimAt(0.04).chart("Packing again after saving a 16 MiB texture")
		}
	}
}

func (b *bench) savesInLargerMods() {
	many := b.newProject(b.many, 1)
	defer many.remove()
	b.time(saveTime, "A small file, to an NX package of "+many.name, many.smallSaves(), tarName, inTurn(b.runs, many.tar)[0])

	one, ten := b.newProject(b.large, 1), b.newProject(b.large, 10)
	defer one.remove()
	defer ten.remove()
	saves := ten.smallSaves()
	b.time(saveTime, "A small file, to an NX package ten times as large", saves, "the usual size", one.smallSaves()).aimAt(1.3)
	ten.forget()
	b.limit(footprint, "Memory for `build` and `watch`, ten times "+ten.name, max(saves.memory, ten.build().memory), devMemory)
}

func (b *bench) idle() {
	p := b.newProject(b.many, 1)
	defer p.remove()
	w := p.watch()
	const span = time.Minute
	before := w.cpuTime()
	time.Sleep(span)
	percent := 100 * float64(w.cpuTime()-before) / float64(span)
	b.add(row{question: footprint, work: "An idle `watch` of " + p.name, ours: fmt.Sprintf("%.2f%% of a core", percent), peerName: "the limit", peer: "1%", ratio: percent, goal: 1})
	b.limit(footprint, "Memory for `watch`, "+p.name, w.stop(), devMemory)
}
