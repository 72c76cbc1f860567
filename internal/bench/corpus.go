//go:build linux

package main

import (
	"io/fs"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The corpus is real game content from public packages, and takes about 1 GiB. The packages
// come through apt and npm, from wherever those are set up to look. Nothing in them is run.
//
// A part is made in a scratch folder, and may use the parts before it.
var corpusParts = []struct {
	name string
	make func(corpus, scratch string) (made string)
}{
	// A large mod and a usual one: MegaGlest's tech tree, and one faction of it.
	{"megapack", fetchMegapack},
	{"faction", copyOf("megapack/factions/tech")},
	// Very many small files, and two releases of a resource pack among them.
	{"many", fromNPM("minecraft-assets@1.17.0")},
	{"pack-old", copyOf("many/minecraft-assets/data/1.21.4")},
	{"pack-new", copyOf("many/minecraft-assets/data/1.21.5")},
	// Two releases of a Windows program.
	{"exe-old", fromNPM("@esbuild/win32-x64@0.24.0")},
	{"exe-new", fromNPM("@esbuild/win32-x64@0.24.2")},
	// One large file, before and after some small edits.
	{"big-old", makeBig},
	{"big-new", editBig},
}

// defaultCorpus is kept between runs, since fetching takes minutes.
func defaultCorpus() string {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	return filepath.Join(cache, "r3build-corpus")
}

// completeCorpus makes the parts that a folder lacks. Each appears whole or not at all.
func completeCorpus(corpus string) {
	check(os.MkdirAll(corpus, 0o777))
	for _, part := range corpusParts {
		place := filepath.Join(corpus, part.name)
		if _, err := os.Stat(place); err == nil {
			continue
		}
		log.Printf("making %s", place)
		scratch := filepath.Join(corpus, ".unfinished")
		check(os.RemoveAll(scratch))
		check(os.Mkdir(scratch, 0o777))
		check(os.Rename(part.make(corpus, scratch), place))
		check(os.RemoveAll(scratch))
	}
}

func fetchMegapack(_, scratch string) string {
	shell(scratch, `apt-get download megaglest-data || { echo "this needs Debian or Ubuntu, after apt-get update"; exit 1; }`)
	shell(scratch, "dpkg-deb --extract megaglest-data_*.deb files")
	made := filepath.Join(scratch, "files/usr/share/games/megaglest/techs/megapack")
	measure(made, "find", ".", "-type", "l", "-delete")
	return made
}

func fromNPM(name string) func(_, scratch string) string {
	return func(_, scratch string) string {
		measure(scratch, "npm", "pack", "--ignore-scripts", name)
		// r3build leaves Git's files out, and its peers would not.
		shell(scratch, "mkdir files && tar xzf *.tgz -C files --strip-components=1 --exclude='.git*'")
		return filepath.Join(scratch, "files")
	}
}

func copyOf(folder string) func(corpus, scratch string) string {
	return func(corpus, scratch string) string {
		made := filepath.Join(scratch, "files")
		check(os.CopyFS(made, os.DirFS(filepath.Join(corpus, folder))))
		return made
	}
}

func makeBig(corpus, scratch string) string {
	return folderWith(filepath.Join(scratch, "files"), joined(filepath.Join(corpus, "megapack"), ".wav", ".g3d"))
}

// editBig puts in 15,000 bytes of noise, which no patch can do with less.
func editBig(corpus, scratch string) string {
	const edits, added, mostRemoved = 20, 750, 2000
	data, err := os.ReadFile(filepath.Join(corpus, "big-old", soleFile))
	check(err)
	noise := rand.NewChaCha8([32]byte{1})
	random := rand.New(noise)
	for range edits {
		at := random.IntN(len(data) - mostRemoved)
		replacement := make([]byte, added)
		_, _ = noise.Read(replacement) // it cannot fail
		data = slices.Replace(data, at, at+random.IntN(mostRemoved), replacement...)
	}
	return folderWith(filepath.Join(scratch, "files"), data)
}

// joined returns the content of a tree's files with some extensions, in the order of their paths.
func joined(tree string, extensions ...string) (data []byte) {
	check(filepath.WalkDir(tree, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
			return err
		}
		content, err := os.ReadFile(path)
		data = append(data, content...)
		return err
	}))
	return data
}

// soleFile is the name of the file in a pair that has just one.
const soleFile = "world.bin"

func folderWith(folder string, data []byte) string {
	check(os.MkdirAll(folder, 0o777))
	check(os.WriteFile(filepath.Join(folder, soleFile), data, 0o666))
	return folder
}
