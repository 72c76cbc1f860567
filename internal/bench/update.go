//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// updateInAGame updates a small mod in a game of very many files, and in an empty one.
func (b *bench) updateInAGame() {
	dir, err := os.MkdirTemp(b.work, "")
	check(err)
	defer os.RemoveAll(dir)
	write := func(path, text string) {
		check(os.MkdirAll(filepath.Dir(filepath.Join(dir, path)), 0o777))
		check(os.WriteFile(filepath.Join(dir, path), []byte(text), 0o666))
	}
	write("r3build.toml", "[target.mod]\nformat = 'zip'\nsource = 'mod'\noutput = 'mod-{version}.zip'\ndelta = {}\n")
	for i := range 20 {
		write(fmt.Sprintf("mod/r6/scripts/Lamp/%d.reds", i), fmt.Sprintf("class Lamp%d {}", i))
	}
	for _, version := range []string{"1.0", "1.1"} {
		check(os.RemoveAll(filepath.Join(dir, "mod/archive")))
		write("mod/archive/pc/mod/Lamp-"+version+".archive", version)
		write("mod/r6/scripts/Lamp/main.reds", "// "+version)
		measure(dir, b.program, "release", "--version", version)
	}
	// One file in a hundred is beside the mod's own, as with a player of very many mods.
	const files, perFolder = 200_000, 200
	for i := range files {
		switch i % perFolder {
		case 0:
			write(fmt.Sprintf("full/archive/pc/mod/Other%d.archive", i), "")
		case 1:
			write(fmt.Sprintf("full/r6/scripts/Other%d/main.reds", i), "")
		default:
			write(fmt.Sprintf("full/content/%d/%d.bin", i/perFolder, i), "")
		}
	}
	update := func(game string) func() sample {
		write(game+"/bin/x64/Cyberpunk2077.exe", "")
		measure(dir, b.program, "extract", "releases/mod-1.1.zip", "-o", game)
		return func() sample {
			measure(dir, b.program, "update", game, "releases", "--replace", "--version", "1.0")
			return measure(dir, b.program, "update", game, "releases", "--replace")
		}
	}
	r := inTurn(b.runs, update("full"), update("empty"))
	b.time(updateTime, "Updating a mod of 22 files in a game of 200,000", r[0], "in an empty game", r[1]).aimAt(1.5)
}
