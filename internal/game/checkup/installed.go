package checkup

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/zeebo/xxh3"
)

// Installed returns those of some files in a game's folder that exist. They are too large
// to hash, so their path, size and time stand for their content.
func Installed(paths []string) (files []*File) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			stamp := xxh3.HashString(fmt.Sprint(path, " ", info.Size(), " ", info.ModTime().UnixNano()))
			files = append(files, &File{Path: filepath.ToSlash(path), Size: info.Size(), Hash: stamp, Content: diskFile(path)})
		}
	}
	return files
}

type diskFile string

func (d diskFile) Source() string { return string(d) }

func (d diskFile) ReadAt(p []byte, offset int64) (int, error) {
	f, err := os.Open(string(d))
	if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.ReadAt(p, offset)
}

// Tolerant returns a reader that finds nothing in a file that it cannot read. It is for the
// files of the game and of other mods, whose faults are not the author's.
func (r Reader) Tolerant() Reader {
	r.isTolerant = true
	return r
}
