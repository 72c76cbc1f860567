package checks

import (
	"context"
	"encoding/binary"
	"errors"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/checkup"
)

// A hashList holds an archive's hashes in order, eight bytes each. The game has 1.7 million,
// which in this form take 14 MB and need no decoding when they come from the cache.
type hashList string

func (l hashList) len() int        { return len(l) / 8 }
func (l hashList) at(i int) uint64 { return binary.LittleEndian.Uint64([]byte(l[8*i : 8*i+8])) }

func (l hashList) has(hash uint64) bool {
	i := sort.Search(l.len(), func(i int) bool { return l.at(i) >= hash })
	return i < l.len() && l.at(i) == hash
}

func readHashes(f *checkup.File) ([]checkup.Fact, error) {
	hashes, err := rdar.ReadHashes(f, f.Size)
	if errors.Is(err, formats.ErrUnknown) || errors.Is(err, formats.ErrDamaged) {
		return nil, nil
	}
	slices.Sort(hashes)
	var list strings.Builder
	list.Grow(8 * len(hashes))
	for _, hash := range hashes {
		var row [8]byte
		binary.LittleEndian.PutUint64(row[:], hash)
		list.Write(row[:])
	}
	return []checkup.Fact{{Text: list.String()}}, err
}

// A provider is an archive, or an .xl file with its aliases.
type provider struct {
	name   string
	hashes hashList
	// aliases is for an .xl file.
	aliases []checkup.Fact
}

// providers reads some archives and .xl files. They are remembered under a name of their
// own, so that the game's are loaded only when they are needed.
func providers(ctx context.Context, mod *checkup.Mod, name string, files []*checkup.File) (found []provider) {
	archives := checkup.Select(files, func(f *checkup.File) bool { return f.Is(".archive") && !f.IsArchive })
	for i, facts := range mod.Learn(ctx, checkup.Reader{Name: "archives of " + name, Read: readHashes}.Tolerant(), archives) {
		if len(facts) > 0 && facts[0].Text != "" {
			found = append(found, provider{name: archives[i].Name(), hashes: hashList(facts[0].Text)})
		}
	}
	extensions := checkup.Select(files, isExtension)
	for i, facts := range mod.Learn(ctx, checkup.TextReader("aliases of "+name, readAliases).Tolerant(), extensions) {
		found = append(found, provider{name: extensions[i].Name(), aliases: facts})
	}
	return found
}

func readAliases(data []byte) []checkup.Fact {
	return slices.DeleteFunc(readExtension(data), func(f checkup.Fact) bool { return f.Kind != alias })
}

// each visits those of some hashes that the provider has.
func each[T any](p provider, wanted map[uint64]T, visit func(hash uint64)) {
	for _, f := range p.aliases {
		if _, ok := wanted[f.Number]; ok {
			visit(f.Number)
		}
	}
	if p.hashes.len() > 8*len(wanted) {
		for hash := range wanted {
			if p.hashes.has(hash) {
				visit(hash)
			}
		}
		return
	}
	for i := range p.hashes.len() {
		if _, ok := wanted[p.hashes.at(i)]; ok {
			visit(p.hashes.at(i))
		}
	}
}

// gameProviders returns the game's own archives and what ArchiveXL brings, or nothing if the
// game's are not there.
func gameProviders(ctx context.Context, mod *checkup.Mod) []provider {
	folder := mod.GameFolder()
	if folder == "" {
		return nil
	}
	stock := providers(ctx, mod, "the game", checkup.Installed(filesIn(folder, "archive/pc/content", "archive/pc/ep1")))
	if len(stock) == 0 {
		return nil
	}
	return append(stock, providers(ctx, mod, "ArchiveXL", checkup.Installed(filesIn(folder, pluginFolder+"ArchiveXL/Bundle")))...)
}

// otherMods returns what the installed mods provide. A deployed copy of this mod does not
// count, since it may be out of date.
func (c *Checker) otherMods(ctx context.Context, mod *checkup.Mod) []provider {
	folder := mod.GameFolder()
	if folder == "" {
		return nil
	}
	isOwn := make(map[string]bool)
	for _, f := range slices.Concat(mod.Files, mod.Beside) {
		if f.Is(".archive", ".xl") {
			isOwn[strings.ToLower(f.Name())] = true
		}
	}
	paths := slices.Concat(c.ModArchives(folder), filesIn(folder, strings.TrimSuffix(archiveFolder, "/")))
	slices.Sort(paths)
	paths = slices.DeleteFunc(slices.Compact(paths), func(path string) bool { return isOwn[strings.ToLower(filepath.Base(path))] })
	return providers(ctx, mod, "other mods", checkup.Installed(paths))
}

// filesIn returns the archives and .xl files in some of the game's folders.
func filesIn(root string, folders ...string) (paths []string) {
	for _, folder := range folders {
		disk, _ := game.Find(root, folder)
		for _, name := range game.FilesIn(disk, ".archive", ".xl") {
			paths = append(paths, filepath.Join(disk, name))
		}
	}
	return paths
}
