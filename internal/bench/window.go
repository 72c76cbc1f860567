//go:build linux

package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/r3build/r3build/internal/test/chromium"
	"github.com/r3build/r3build/internal/text/human"
)

const (
	windowFiles = 50_000
	// nextFrame ends once what the page holds now has been drawn.
	nextFrame = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
)

// window times the page in Chromium, for a mod of many files that go into the game one by one.
func (b *bench) window() {
	path, err := exec.LookPath(chromium.Program)
	check(err)
	browser, err := chromium.Start(path)
	check(err)
	defer browser.Close()
	tab, err := browser.NewTab()
	check(err)

	p := b.newCrowdedProject(windowFiles)
	defer p.remove()
	var ui *watch
	var address string
	started := inTurn(b.runs, func() sample {
		if ui != nil {
			ui.stop()
		}
		check(tab.Go("about:blank"))
		start := time.Now()
		ui, address = p.ui()
		showList(tab, address)
		return sample{time: time.Since(start)}
	})[0]
	awaitDoctor(tab)
	opened := inTurn(b.runs, func() sample {
		check(tab.Go("about:blank"))
		start := time.Now()
		showList(tab, address)
		return sample{time: time.Since(start)}
	})[0]
	second := sample{time: time.Second}
	b.time(windowTime, "Loading the page, until it lists 50,000 files", opened, "the limit", second).aimAt(1)
	b.time(windowTime, "The same, from the start of the program", started, "the limit", second)
	b.time(windowTime, "A frame, while scrolling through them all", scrollFrame(tab), "60 frames a second", sample{time: time.Second / 60}).aimAt(1.1)

	check(tab.Click("#to-status", ""))
	shown := inTurn(3*b.runs, func() sample { return p.timeUntilShown(tab) })[0]
	b.time(windowTime, "From a save reaching the game until the page shows it", shown, "the limit", sample{time: 100 * time.Millisecond}).aimAt(1)
	ui.stop()
	tab.Close()
	b.idleWindow(browser, p)
}

func (b *bench) newCrowdedProject(files int) *project {
	tree, err := os.MkdirTemp(b.work, "")
	check(err)
	defer os.RemoveAll(tree)
	for i := range files {
		path := filepath.Join(tree, fmt.Sprintf("area%d/set%d/texture%d.dds", i/2500, i/100, i))
		check(errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(strings.Repeat(path, 3+i%9)), 0o666)))
	}
	p := b.newProject(tree, 1)
	p.configure("zip", "deploy = 'game'\ndeploy_files = true")
	time.Sleep(4 * time.Second) // until then no file's stamp is trusted
	p.build("--deploy")
	return p
}

// ui starts the window, with settings of its own.
func (p *project) ui() (_ *watch, address string) {
	cmd := exec.Command(p.program, "ui", "--no-open")
	cmd.Dir, cmd.Env = p.dir, append(os.Environ(), "XDG_CONFIG_HOME="+p.work)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGINT}
	output, err := cmd.StdoutPipe()
	check(errors.Join(err, cmd.Start()))
	address, err = bufio.NewReader(output).ReadString('\n')
	check(err)
	return &watch{project: p, cmd: cmd}, strings.TrimSpace(address)
}

func evaluate[T any](tab *chromium.Tab, expression string) T {
	value, err := chromium.Eval[T](tab, expression)
	check(err)
	return value
}

func showList(tab *chromium.Tab, address string) {
	check(errors.Join(tab.Go(address+"&view=download"), tab.Await(".lead", "50,000 files"), tab.Await(".entry", "")))
	evaluate[bool](tab, nextFrame+".then(() => true)")
}

// awaitDoctor keeps the checks that follow a start out of the other figures.
func awaitDoctor(tab *chromium.Tab) {
	check(tab.Click("#to-problems", ""))
	for !evaluate[bool](tab, `document.querySelector("summary")?.textContent.includes("Checked and fine") ?? false`) {
		time.Sleep(time.Second)
	}
}

// scrollFrame returns the mean time of a frame, each of which shows other rows.
func scrollFrame(tab *chromium.Tab) sample {
	check(errors.Join(tab.Fill("#search", "texture"), tab.Await(".entry", "texture")))
	milliseconds := evaluate[float64](tab, `(async () => {
		const list = document.getElementById("files"), frames = 300, start = performance.now();
		for (let i = 1; i <= frames; i++) {
			list.scrollTop = (list.scrollHeight * i) / frames;
			await new Promise(requestAnimationFrame);
		}
		return (performance.now() - start) / frames;
	})()`)
	return sample{time: time.Duration(milliseconds * float64(time.Millisecond))}
}

// timeUntilShown counts from when the game's copy was put in place.
func (p *project) timeUntilShown(tab *chromium.Tab) sample {
	time.Sleep(time.Second)
	path := p.small[(p.edits+1)*7919%len(p.small)]
	evaluate[bool](tab, fmt.Sprintf(`window.shown = new Promise((done) => new MutationObserver(() => {
		if (document.querySelector("#saves li").textContent.includes(%q)) %s.then(() => done(Date.now()));
	}).observe(document.body, { subtree: true, childList: true, characterData: true })), true`, filepath.Base(path), nextFrame))
	p.appendLine(path)
	shown := time.UnixMilli(evaluate[int64](tab, "shown"))
	deployed, err := os.Stat(filepath.Join(p.dir, "game", strings.TrimPrefix(path, p.source)))
	check(err)
	return sample{time: shown.Sub(time.Unix(deployed.Sys().(*syscall.Stat_t).Ctim.Unix()))}
}

// idleWindow compares the program and its page with a watch of the same mod, over the same time.
//
// Both look over all the files now and then, in case an event was lost. For the crowded mod
// that is so seldom that one look more or less decides the figure, so a smaller mod is timed too.
func (b *bench) idleWindow(browser *chromium.Browser, crowded *project) {
	const span, usualFiles = 5 * time.Minute, 500
	usual := b.newCrowdedProject(usualFiles)
	defer usual.remove()
	var meters []func() (ours, theirs time.Duration)
	mods := []*project{usual, crowded}
	for _, p := range mods {
		twin := b.newCrowdedProject(len(p.files))
		defer twin.remove()
		tab, err := browser.NewTab()
		check(err)
		ui, address := p.ui()
		defer ui.stop()
		peer := twin.watch()
		defer peer.stop()
		check(tab.Go(address))
		awaitDoctor(tab)
		check(tab.Click("#to-status", ""))
		meters = append(meters, func() (ours, theirs time.Duration) {
			page, err := tab.BusyTime()
			check(err)
			return ui.cpuTime() + page, peer.cpuTime()
		})
	}
	time.Sleep(30 * time.Second) // a browser tidies up for a while after a page has loaded
	var oursBefore, theirsBefore [2]time.Duration
	for i, used := range meters {
		oursBefore[i], theirsBefore[i] = used()
	}
	time.Sleep(span)
	for i, used := range meters {
		ours, theirs := used()
		name := "Processor time in five idle minutes, with the page's own, for " + human.Count(len(mods[i].files), "file")
		b.time(windowTime, name, sample{time: ours - oursBefore[i]}, "`watch`", sample{time: max(theirs-theirsBefore[i], 10*time.Millisecond)}).aimAt(1)
	}
}
