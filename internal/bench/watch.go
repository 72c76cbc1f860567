//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/r3build/r3build/build"
)

// A watch is a running r3build watch.
type watch struct {
	*project
	cmd    *exec.Cmd
	events *bufio.Reader
	// deploys is set once something has been deployed.
	deploys bool
}

func (p *project) watch() *watch {
	cmd := exec.Command(p.program, "watch", "--json")
	cmd.Dir = p.dir
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGINT}
	output, err := cmd.StdoutPipe()
	check(errors.Join(err, cmd.Start()))
	w := &watch{project: p, cmd: cmd, events: bufio.NewReader(output)}
	w.await(build.Idle)
	syscall.Sync()
	return w
}

// next returns the next event, and ends the benchmark if that is a failure.
func (w *watch) next() (e build.Event) {
	line, err := w.events.ReadBytes('\n')
	check(errors.Join(err, json.Unmarshal(line, &e)))
	if e.Kind == build.Failed {
		check(errors.New(e.Message))
	}
	w.deploys = w.deploys || e.Output != nil && e.Output.Deployed != nil
	return e
}

func (w *watch) await(kind build.EventKind) {
	for e := w.next(); e.Kind != kind; {
		e = w.next()
	}
}

// timeSave times a save, from before the file is written until the output is in
// place, and until the watch is ready for the next.
func (w *watch) timeSave(save func()) sample {
	time.Sleep(300 * time.Millisecond) // as no one saves faster
	start := time.Now()
	took := w.timeToGame(save)
	w.await(build.Idle)
	return sample{time: took, ready: time.Since(start)}
}

// stop returns the watch's peak memory.
func (w *watch) stop() int64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", w.cmd.Process.Pid))
	check(errors.Join(err, w.cmd.Process.Signal(os.Interrupt), w.cmd.Wait()))
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes int64
	_, err = fmt.Sscan(peak, &kibibytes)
	check(err)
	return kibibytes << 10
}

// smallSaves returns the median of many saves of small files, and the peak memory.
func (p *project) smallSaves() sample {
	w := p.watch()
	result := inTurn(3*p.runs, func() sample { return w.timeSave(p.edit) })[0]
	result.memory = w.stop()
	return result
}

const textureSize = 16 << 20

// textureSaves returns the median of many saves of a large texture. Every byte differs
// from one save to the next, so that nothing comes from the cache.
func (p *project) textureSaves() sample {
	pixels, path := p.texture(), filepath.Join(p.source, "large texture.xbm")
	save := func() { check(os.WriteFile(path, pixels, 0o666)) }
	save()
	defer os.Remove(path)
	w := p.watch()
	defer w.stop()
	return inTurn(3*p.runs, func() sample {
		for i := range pixels {
			pixels[i]++
		}
		return w.timeSave(save)
	})[0]
}

// texture returns the raw pixels of the tree's PNG files or, if those are too few, the
// bytes of all its files, over and over.
func (p *project) texture() (data []byte) {
	for _, path := range p.files {
		if len(data) < textureSize && strings.HasSuffix(path, ".png") {
			data = append(data, decodePixels(path)...)
		}
	}
	for i := 0; len(data) < textureSize; i++ {
		more, err := os.ReadFile(p.files[i%len(p.files)])
		check(err)
		data = append(data, more...)
	}
	return data[:textureSize]
}

// decodePixels returns nothing for a file that is no PNG after all.
func decodePixels(path string) []byte {
	f, err := os.Open(path)
	check(err)
	defer f.Close()
	picture, err := png.Decode(f)
	if err != nil {
		return nil
	}
	raw := image.NewRGBA(picture.Bounds())
	draw.Draw(raw, raw.Rect, picture, raw.Rect.Min, draw.Src)
	return raw.Pix
}

// cpuTime returns what the watch has used so far.
func (w *watch) cpuTime() time.Duration {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", w.cmd.Process.Pid))
	check(err)
	// The 12th and 13th fields after the program's name are its CPU times, in hundredths of a second.
	_, fields, _ := strings.Cut(string(stat), ") ")
	var user, system int64
	_, err = fmt.Sscan(strings.Join(strings.Fields(fields)[11:13], " "), &user, &system)
	check(err)
	return time.Duration(user+system) * 10 * time.Millisecond
}
