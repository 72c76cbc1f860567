//go:build linux

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats/cr2w"
	"github.com/r3build/r3build/internal/test/cr2wtest"
)

const (
	checkedResources = 3000
	gameHashes       = 1_700_000
	gameArchives     = 34

	checkedConfig = `game = "cyberpunk2077"
[package]
id = "bench"
version = "1.0.0"
[target.archive]
format = "rdar"
source = "src"
output = "bench.archive"
release = false
[target.mod]
format = "zip"
source = "loose"
deploy = "${GAME}"
deploy_files = true
add = [{ target = "archive", to = "archive/pc/mod/" }]
`
)

// checks times the checks on a made-up Cyberpunk mod, beside a made-up game.
func (b *bench) checks() {
	p := b.newCheckedProject()
	defer p.remove()
	run := func() sample { return measure(p.dir, p.program, "check", "--strict") }
	cold := func(command func() sample) func() sample {
		return func() sample {
			p.forget()
			return command()
		}
	}
	dev := func() sample { return p.build() }
	name := fmt.Sprintf("%d resources", checkedResources)
	r := inTurn(b.runs, cold(run), cold(dev))
	b.time(buildTime, "`check` with no cache, "+name, r[0], "a `dev` build", r[1]).aimAt(1)
	r = inTurn(3*b.runs, run, dev)
	b.time(buildTime, "`check` with nothing changed, "+name, r[0], "a build with nothing changed", r[1]).aimAt(2)

	// A path that is missing, and that the game might have, is what makes its hashes needed.
	ask := func() sample { return measure(p.dir, p.program, "check") }
	without := inTurn(1, cold(ask))[0]
	p.put("src/bench/asks.mi", cr2wtest.Importing(`base\elsewhere\0.xbm`))
	with := inTurn(1, cold(ask), ask)
	b.limit(footprint, "Memory that the game's 1.7 million hashes add to `check`", max(with[0].memory, with[1].memory)-without.memory, 32<<20)

	p.put("src/bench/asks.mi", cr2wtest.Importing())
	w := p.watch()
	defer w.stop()
	shown := inTurn(3*b.runs, func() sample {
		time.Sleep(500 * time.Millisecond)
		p.edits++
		start := time.Now()
		p.put("src/bench/asks.mi", cr2wtest.Importing(fmt.Sprintf(`bench\missing %d.xbm`, p.edits)))
		w.await(build.Checked)
		return sample{time: time.Since(start)}
	})[0]
	b.time(saveTime, "Until a save's mistake is reported, "+name, shown, "the limit", sample{time: 100 * time.Millisecond}).aimAt(1)
}

func (p *project) put(path, data string) {
	path = filepath.Join(p.dir, path)
	check(errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(data), 0o666)))
}

// newCheckedProject has textures, materials, meshes and entities in equal numbers. The last
// two have their references in buffers, and each file refers to the game's files too.
func (b *bench) newCheckedProject() *project {
	dir, err := os.MkdirTemp(b.work, "")
	check(err)
	p := &project{bench: b, dir: dir}
	p.put("r3build.toml", checkedConfig)
	p.put("r3build.local.toml", "[vars]\nGAME = 'game'\n")
	p.put("game/bin/x64/Cyberpunk2077.exe", "")
	p.put("loose/r6/tweaks/bench.yaml", "Items.Bench:\n  icon: bench\\0\\0.xbm\n")
	random := rand.NewChaCha8([32]byte{})
	for i := range gameArchives {
		p.put(fmt.Sprintf("game/archive/pc/content/%d.archive", i), indexOnly(random, gameHashes/gameArchives))
	}
	past := time.Now().Add(-time.Hour)
	for i := range checkedResources / 4 {
		own := func(extension string) string { return fmt.Sprintf(`bench\%d\%d.%s`, i/25, i, extension) }
		refs := func(extension string) []string {
			paths := []string{own(extension)}
			for n := range 12 {
				paths = append(paths, fmt.Sprintf(`base\surfaces\materials\common\stock_%d.mltemplate`, (i*7+n*131)%2000))
			}
			return paths
		}
		bulk := cr2wtest.Buffer{Plain: make([]byte, 96<<10)}
		_, _ = random.Read(bulk.Plain) // it cannot fail
		for extension, data := range map[string]string{
			"xbm":  cr2wtest.Resource{Class: "CBitmapTexture", Buffers: []cr2wtest.Buffer{bulk}}.String(),
			"mi":   cr2wtest.Importing(refs("xbm")...),
			"mesh": cr2wtest.Resource{Class: "CMesh", Buffers: []cr2wtest.Buffer{bulk, buffer(cr2wtest.Materials(refs("mi")...))}}.String(),
			"ent":  cr2wtest.Resource{Class: "entEntityTemplate", Buffers: []cr2wtest.Buffer{buffer(cr2wtest.Package("entEntityTemplate", refs("mesh")...))}}.String(),
		} {
			path := fmt.Sprintf("src/bench/%d/%d.%s", i/25, i, extension)
			p.put(path, data)
			check(os.Chtimes(filepath.Join(dir, path), past, past))
		}
	}
	return p
}

// buffer returns one that needs the Kraken library, if there is one. Its stream is a single
// block that is marked as stored, so it times all but the decoding itself.
func buffer(plain []byte) cr2wtest.Buffer {
	library := os.Getenv("R3BUILD_KRAKEN")
	if library == "" {
		return cr2wtest.Buffer{Plain: plain}
	}
	stream := slices.Concat([]byte{0xcc, 0x06}, plain)
	decompress, err := cr2w.LoadKraken(library)
	check(err)
	_, err = decompress(stream, len(plain))
	check(err)
	return cr2wtest.Buffer{Plain: plain, Stream: stream}
}

// indexOnly returns an archive that has just enough for its hashes to be read.
func indexOnly(random *rand.ChaCha8, count int) string {
	const indexAt, headerSize, recordSize = 172, 28, 56
	data := make([]byte, indexAt+headerSize+count*recordSize)
	copy(data, "RDAR\x0c")
	binary.LittleEndian.PutUint64(data[8:], indexAt)
	binary.LittleEndian.PutUint32(data[indexAt+16:], uint32(count))
	hashes := make([]uint64, count)
	for i := range hashes {
		hashes[i] = random.Uint64()
	}
	slices.Sort(hashes)
	for i, hash := range hashes {
		binary.LittleEndian.PutUint64(data[indexAt+headerSize+i*recordSize:], hash)
	}
	return string(data)
}
