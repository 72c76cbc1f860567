//go:build linux

package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// These are the goals for a package that holds an inner archive.
const (
	innerDeltaSize = 128 << 10
	innerGrowth    = 1.04
)

const innerConfig = `
[package]
id = "bench"
version = "1.0.0"
[target.vfs]
format = "nx"
source = "src"
release = false
[target.out]
format = "r3pk"
add = [{target = "vfs", to = "modfiles/"}]
delta = {last = 1}
[target.alone]
format = "nx"
source = "src"
release = false
`

// innerArchive releases a tree as an inner archive, and then again after each kind of change.
func (b *bench) innerArchive() {
	if b.faction == "" {
		return
	}
	p := b.newProject(b.faction, 1)
	defer p.remove()
	check(os.WriteFile(filepath.Join(p.dir, "r3build.toml"), []byte(innerConfig), 0o666))
	p.build("--profile", "release")
	built := filepath.Join(p.dir, "dist", "release")
	b.size(outputSize, "An inner archive, "+p.name, size(built, "vfs.nx"), "the same on its own", size(built, "alone.nx")).aimAt(innerGrowth)

	model, sound := p.medianFile(".g3d"), p.medianFile(".wav")
	changes := []struct {
		name  string
		apply func()
	}{
		{"two edits", func() { insertInMiddle(model); insertInMiddle(sound) }},
		{"a rename", func() { check(os.Rename(sound, sound+".renamed.wav")) }},
		{"a removal", func() { check(os.Remove(sound + ".renamed.wav")) }},
		{"a new file", func() { check(os.WriteFile(model+".xml", []byte("<unit/>"), 0o666)) }},
	}
	measure(p.dir, p.program, "release", "out")
	for i, change := range changes {
		change.apply()
		from, to := fmt.Sprintf("1.%d.0", i), fmt.Sprintf("1.%d.0", i+1)
		measure(p.dir, p.program, "release", "out", "--version", to)
		delta := size(p.dir, "releases", "bench-"+to+"-update-from-"+from+".nx")
		b.limit(updateSize, "A delta after "+change.name+" in an inner archive", delta, innerDeltaSize)
	}
}

// medianFile returns the file of middle size among those with an extension.
func (p *project) medianFile(extension string) string {
	var paths []string
	check(filepath.WalkDir(p.source, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, extension) {
			paths = append(paths, path)
		}
		return err
	}))
	if len(paths) == 0 {
		check(fmt.Errorf("%s has no %s file", p.faction, extension))
	}
	slices.SortStableFunc(paths, func(a, b string) int { return cmp.Compare(size(a), size(b)) })
	return paths[len(paths)/2]
}

func insertInMiddle(path string) {
	data, err := os.ReadFile(path)
	check(err)
	check(os.WriteFile(path, slices.Insert(data, len(data)/2, []byte(strings.Repeat("0123456789", 10))...), 0o666))
}
