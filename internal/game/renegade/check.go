package renegade

import (
	"bytes"
	"context"
	"encoding/binary"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats/mix"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/relpath"
)

func newChecker() checkup.Checker { return checkup.Func(checkMod) }

func checkMod(ctx context.Context, mod *checkup.Mod) {
	for _, f := range mod.Files {
		if f.IsArchive && f.Is(".mix") {
			checkParts(mod, f)
		}
	}
	checkTextures(ctx, mod)
}

// checkParts looks for the two level files that the game opens by the archive's own name.
func checkParts(mod *checkup.Mod, archive *checkup.File) {
	name := relpath.Stem(archive.Path)
	levels := checkup.Select(archive.Inside, func(f *checkup.File) bool { return f.Is(".ldd", ".lsd") })
	own := checkup.Select(levels, func(f *checkup.File) bool { return strings.EqualFold(f.Path[:len(f.Path)-4], name) })
	switch {
	case len(own) == 1:
		lacking := name + ".ldd"
		if own[0].Is(".ldd") {
			lacking = name + ".lsd"
		}
		mod.Report(own[0], diag.Errorf("map-incomplete", "%s lacks %s, and the game cannot load a map without it", archive.Name(), lacking).
			WithFix("export the map again from LevelEdit, and put that file beside this one"))
	case len(own) == 0 && len(levels) > 0:
		// These may be meant to replace another map's.
		mod.Report(levels[0], diag.Warningf("map-incomplete", "%s lacks %s.ldd and %[2]s.lsd, and the game finds a map's files by its archive's name", archive.Name(), name).
			WithFix("name the archive %s.mix, and keep the level files out of folders", relpath.Stem(levels[0].Path)))
	}
}

var (
	modelReader = checkup.TextReader("models", func(data []byte) []checkup.Fact { return findTextures(data, nil, 0) })
	// stockReader gives one fact, whose text has a line for each name in an archive.
	stockReader = checkup.Reader{Name: "stock files", Read: func(f *checkup.File) ([]checkup.Fact, error) {
		archive, err := mix.NewReader(f, f.Size)
		if err != nil {
			return nil, err
		}
		var names strings.Builder
		for _, entry := range archive.Entries() {
			names.WriteString(entry.Path + "\n")
		}
		return []checkup.Fact{{Text: names.String()}}, nil
	}}.Tolerant()
)

// findTextures descends through a model's chunks, each a type and a size.
func findTextures(data []byte, facts []checkup.Fact, depth int) []checkup.Fact {
	const textureName, deepest, nested = 0x32, 4, 1 << 31
	// A mesh, its four kinds of lighting, its textures, and one of those.
	leadToTextures := []uint32{0x00, 0x23, 0x24, 0x25, 0x26, 0x30, 0x31}
	for len(data) >= 8 {
		kind, size := binary.LittleEndian.Uint32(data), int64(binary.LittleEndian.Uint32(data[4:])&^nested)
		if size > int64(len(data)-8) {
			break
		}
		chunk := data[8 : 8+size]
		data = data[8+size:]
		if name, _, _ := bytes.Cut(chunk, []byte{0}); kind == textureName && len(name) > 0 {
			facts = append(facts, checkup.Fact{Text: string(name)})
		} else if depth < deepest && slices.Contains(leadToTextures, kind) {
			facts = findTextures(chunk, facts, depth+1)
		}
	}
	return facts
}

// textures holds the names of files, in small letters and without their folders.
type textures map[string]bool

func plainName(name string) string { return strings.ToLower(path.Base(relpath.WithSlashes(name))) }

// has also tries the name with dds for its last three letters, as the game does.
func (t textures) has(name string) bool {
	name = plainName(name)
	return t[name] || t[name[:max(0, len(name)-3)]+"dds"]
}

// checkTextures needs the game, since most of a map's textures are the game's.
func checkTextures(ctx context.Context, mod *checkup.Mod) {
	models := checkup.Select(unpacked(mod.Files), func(f *checkup.File) bool { return f.Is(".w3d") })
	if len(models) == 0 || mod.IsPartial || mod.GameFolder() == "" {
		return
	}
	known, ok := gameFiles(ctx, mod)
	if !ok {
		return
	}
	for _, f := range unpacked(slices.Concat(mod.Files, mod.Beside)) {
		known[plainName(f.Path)] = true
	}
	for i, facts := range mod.Learn(ctx, modelReader, models) {
		for _, fact := range facts {
			if !known.has(fact.Text) && !mod.Provided.Selects(plainName(fact.Text)) {
				mod.ReportCause(plainName(fact.Text), models[i], diag.Notef("missing-texture", "the texture %s is not in the map or the game", fact.Text).
					WithFix("add it, as that or as a .dds of the same name"))
			}
		}
	}
}

func unpacked(files []*checkup.File) []*checkup.File {
	all := slices.Clone(files)
	for _, f := range files {
		all = append(all, f.Inside...)
	}
	return all
}

// gameFiles returns what every player has, unless one of the game's archives cannot be read.
func gameFiles(ctx context.Context, mod *checkup.Mod) (known textures, ok bool) {
	known = make(textures)
	var stock []string
	for _, p := range loadOrder(mod.GameFolder()).Providers {
		if p.IsStock {
			stock = append(stock, p.Path)
		} else if p.IsLoose {
			known[plainName(p.Path)] = true
		}
	}
	for _, facts := range mod.Learn(ctx, stockReader, checkup.Installed(stock)) {
		if len(facts) == 0 {
			return nil, false
		}
		for name := range strings.SplitSeq(facts[0].Text, "\n") {
			known[plainName(name)] = true
		}
	}
	return known, true
}
