//go:build linux

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// A project has a copy of a tree, so that it can be edited.
type project struct {
	*bench
	name        string
	dir, source string
	// files are those of the first copy, and small the ones that edit chooses from.
	files, small []string
	edits        int
}

// newProject copies a tree several times. Each further copy has all its bytes
// shifted, which makes it different but as easy to compress.
func (b *bench) newProject(tree string, copies int) *project {
	dir, err := os.MkdirTemp(b.work, "")
	check(err)
	p := &project{bench: b, name: filepath.Base(tree), dir: dir, source: filepath.Join(dir, "src")}
	past := time.Now().Add(-time.Hour)
	for n := range copies {
		check(fs.WalkDir(os.DirFS(tree), ".", func(path string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return err
			}
			data, err := os.ReadFile(filepath.Join(tree, path))
			disk := filepath.Join(p.source, path)
			if n > 0 {
				disk = filepath.Join(p.source, fmt.Sprint("copy", n), path)
				for i := range data {
					data[i] += byte(n)
				}
			} else {
				p.files = append(p.files, disk)
			}
			if n == 0 && len(data) > 200 && len(data) < 16<<10 {
				p.small = append(p.small, disk)
			}
			return errors.Join(err, os.MkdirAll(filepath.Dir(disk), 0o777), os.WriteFile(disk, data, 0o666), os.Chtimes(disk, past, past))
		}))
	}
	if len(p.small) == 0 {
		check(fmt.Errorf("%s has no small file to edit", tree))
	}
	p.configure("r3pk", "")
	return p
}

func (p *project) remove() { check(os.RemoveAll(p.dir)) }

func (p *project) configure(format, more string) {
	if format == "mix" {
		more += "\nnames = 'paths'"
	}
	config := fmt.Sprintf("[package]\nid = 'bench'\nversion = '1.0.0'\n[target.out]\nformat = %q\nsource = 'src'\noutput = 'out'\n%s\n", format, more)
	check(os.WriteFile(filepath.Join(p.dir, "r3build.toml"), []byte(config), 0o666))
	p.forget()
}

// forget removes the cache and the outputs.
func (p *project) forget() {
	check(errors.Join(os.RemoveAll(filepath.Join(p.dir, ".r3build")), os.RemoveAll(filepath.Join(p.dir, "dist"))))
}

func (p *project) build(args ...string) sample {
	return measure(p.dir, append([]string{p.program, "build"}, args...)...)
}

// edit adds a line to a small file. It takes another file each time.
func (p *project) edit() { p.appendLine(p.small[(p.edits+1)*7919%len(p.small)]) }

// appendLine does not empty the file first, as most editors do. Freeing its blocks can
// stall for a tenth of a second on a virtual disk, and that would be timed as r3build's.
func (p *project) appendLine(path string) {
	p.edits++
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	check(err)
	_, err = fmt.Fprintf(f, "// edit %d\n", p.edits)
	check(errors.Join(err, f.Close()))
}

func size(path ...string) int64 {
	info, err := os.Stat(filepath.Join(path...))
	check(err)
	return info.Size()
}

// tar packs the tree in the fastest way there is.
func (p *project) tar() sample {
	check(os.RemoveAll(filepath.Join(p.dir, "t.tzst")))
	return shell(p.source, "tar c . | zstd -q -3 -T0 -o ../t.tzst")
}
