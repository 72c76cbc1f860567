//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/r3build/r3build/build"
)

// A project has a copy of a tree, so that it can be edited.
type project struct {
	*bench
	dir, source string
	// small holds the files that edit chooses from.
	small []string
	edits int
}

// newProject copies a tree several times. Each further copy has all its bytes
// shifted, which makes it different but as easy to compress.
func (b *bench) newProject(tree string, copies int) *project {
	dir, err := os.MkdirTemp(b.work, "")
	check(err)
	p := &project{bench: b, dir: dir, source: filepath.Join(dir, "src")}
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
			} else if len(data) > 200 && len(data) < 16<<10 {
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
func (p *project) edit() {
	p.edits++
	path := p.small[p.edits*7919%len(p.small)]
	data, err := os.ReadFile(path)
	check(errors.Join(err, os.WriteFile(path, fmt.Appendf(data, "edit %d\n", p.edits), 0o666)))
}

func size(path ...string) int64 {
	info, err := os.Stat(filepath.Join(path...))
	check(err)
	return info.Size()
}

// tar packs the tree in the fastest way there is, which the table calls T.
func (p *project) tar() sample {
	check(os.RemoveAll(filepath.Join(p.dir, "t.tzst")))
	return shell(p.source, "tar c . | zstd -q -3 -T0 -o ../t.tzst")
}

// A watch is a running r3build watch.
type watch struct {
	*project
	cmd    *exec.Cmd
	events *bufio.Reader
}

func (p *project) watch() *watch {
	cmd := exec.Command(p.program, "watch", "--json")
	cmd.Dir = p.dir
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGINT}
	output, err := cmd.StdoutPipe()
	check(errors.Join(err, cmd.Start()))
	w := &watch{p, cmd, bufio.NewReader(output)}
	w.await(build.Idle)
	syscall.Sync()
	return w
}

func (w *watch) await(kind build.EventKind) {
	for {
		var e struct {
			Event   build.EventKind
			Message string
		}
		line, err := w.events.ReadBytes('\n')
		check(errors.Join(err, json.Unmarshal(line, &e)))
		switch e.Event {
		case build.Failed:
			check(errors.New(e.Message))
		case kind:
			return
		}
	}
}

// save times an edit, from before it is written until the output is in place.
func (w *watch) save() sample {
	time.Sleep(300 * time.Millisecond) // Nobody saves more often than this.
	start := time.Now()
	w.edit()
	w.await(build.Built)
	took := time.Since(start)
	w.await(build.Idle)
	return sample{time: took}
}

// stop returns the watch's peak memory.
func (w *watch) stop() int64 {
	check(errors.Join(w.cmd.Process.Signal(os.Interrupt), w.cmd.Wait()))
	return peakMemory(w.cmd)
}

// saves returns the median of many saves, and the peak memory.
func (p *project) saves() sample {
	w := p.watch()
	result := inTurn(3*p.runs, w.save)[0]
	result.memory = w.stop()
	return result
}
