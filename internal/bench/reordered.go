//go:build linux

package main

import (
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
)

// reorderedTime is the goal for patching data whose pieces have moved, as a ratio to
// patching the same data after as many small edits.
const reorderedTime = 3

func (b *bench) reordered() {
	if b.corpus == "" {
		return
	}
	b.shuffledSounds()
	if os.Getenv("R3BUILD_KRAKEN") == "" {
		log.Print("skipping the moved folder, as R3BUILD_KRAKEN is not set")
		return
	}
	b.movedFolder()
}

func (b *bench) shuffledSounds() {
	const size, blockSize = 20 << 20, 4 << 10
	data := joined(b.large, ".wav")[:size]
	blocks := slices.Collect(slices.Chunk(data, blockSize))
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(blocks), func(i, j int) { blocks[i], blocks[j] = blocks[j], blocks[i] })
	b.compareWithEdits("20 MiB of sounds, shuffled in blocks of 4 KiB", data, slices.Concat(blocks...), len(blocks))
}

// movedFolder renames a folder in a Cyberpunk archive, whose files are in the order of their paths' hashes.
func (b *bench) movedFolder() {
	source := filepath.Join(b.work, "factions")
	defer os.RemoveAll(source)
	for _, name := range []string{"egypt", "norsemen"} {
		check(os.CopyFS(filepath.Join(source, name), os.DirFS(filepath.Join(b.large, "factions", name))))
	}
	pack := func() []byte {
		archive := filepath.Join(b.work, "factions.archive")
		defer os.Remove(archive)
		measure(b.work, b.program, "pack", source, "-o", archive, "--profile", "dev")
		data, err := os.ReadFile(archive)
		check(err)
		return data
	}
	old := pack()
	moved := filepath.Join(source, "vikings")
	check(os.Rename(filepath.Join(source, "norsemen"), moved))
	b.compareWithEdits(fmt.Sprintf("a moved folder in a Kraken archive of %d MiB", len(old)>>20), old, pack(), countFiles(moved))
}

func countFiles(folder string) (count int) {
	check(filepath.WalkDir(folder, func(_ string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			count++
		}
		return err
	}))
	return count
}

// compareWithEdits changes single bytes, which is the kind of edit that is quickest to patch.
func (b *bench) compareWithEdits(name string, old, reordered []byte, pieces int) {
	edited := slices.Clone(old)
	random := rand.New(rand.NewPCG(2, 2))
	for range pieces {
		edited[random.IntN(len(edited))]++
	}
	dir := filepath.Join(b.work, "reordered")
	defer os.RemoveAll(dir)
	before := folderWith(filepath.Join(dir, "old"), old)
	ours := b.runPatcher(patchers[0], pair{name, before, folderWith(filepath.Join(dir, "reordered"), reordered)}, b.runs)
	peer := b.runPatcher(patchers[0], pair{name, before, folderWith(filepath.Join(dir, "edited"), edited)}, b.runs)
	b.time(updateTime, "Making a compact patch, "+name, ours.make, fmt.Sprintf("%d small edits", pieces), peer.make).aimAt(reorderedTime)
	b.limit(footprint, "Memory for making a compact patch, "+name, ours.make.memory, makeMemory)
	b.addPatchRow(name, compactName, ours)
}
