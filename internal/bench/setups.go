//go:build linux

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build"
)

// A setUp is a mod for one game, as its author has it before r3build init.
type setUp struct {
	title string
	// content is the folder that gets the tree, and flat is set if that has no folders.
	content string
	flat    bool
	// extension is added to each name, since init takes only the game's types of file.
	extension string
	// files are the rest of the project, and of the game that r3build.local.toml names.
	files map[string]string
}

const scriptPath = "source/resources/r6/scripts/Bench/Bench.reds"

var cyberpunk = setUp{title: "Cyberpunk 2077", content: "source/archive/bench", extension: ".xbm", files: map[string]string{
	"Bench.cpmodproj":                   "<CP77Mod><Name>Bench</Name><ModName>Bench</ModName><Version>1.0.0</Version></CP77Mod>",
	scriptPath:                          "module Bench\n",
	"r3build.local.toml":                "[vars]\nGAME = '../game'",
	"../game/bin/x64/Cyberpunk2077.exe": "",
}}

var setUps = []setUp{
	cyberpunk,
	{title: "Renegade", flat: true, extension: ".dds", files: map[string]string{
		"C&C_Bench.ldd": "objects", "C&C_Bench.lsd": "terrain",
		"r3build.local.toml": "[vars]\nGAME = '../game'", "../game/game.exe": "", "../game/Data/Always.dat": "",
	}},
	{title: "Reloaded-II", content: "Redirector", files: map[string]string{
		"ModConfig.json":     `{"ModId": "bench", "ModName": "Bench", "ModVersion": "1.0.0", "SupportedAppId": ["game.exe"]}`,
		"r3build.local.toml": "[vars]\nRELOADEDIIMODS = '../game/Mods'", "../game/Reloaded-II.exe": "", "../game/Mods/.keep": "",
	}},
	{title: "Reloaded3", content: "mod/modfiles", files: map[string]string{
		"mod/package.toml": "Id = 'game.skins.bench.s56'\nName = 'Bench'\nVersion = '1.0.0'\n",
	}},
}

// initProject lays a tree out as a mod, and has init configure it.
func (b *bench) initProject(s setUp, tree string) *project {
	top, err := os.MkdirTemp(b.work, "")
	check(err)
	p := &project{bench: b, name: filepath.Base(tree), dir: filepath.Join(top, "Bench")}
	p.source = filepath.Join(p.dir, s.content)
	past := time.Now().Add(-time.Hour)
	write := func(disk string, data []byte) error {
		return errors.Join(os.MkdirAll(filepath.Dir(disk), 0o777), os.WriteFile(disk, data, 0o666), os.Chtimes(disk, past, past))
	}
	for path, text := range s.files {
		check(write(filepath.Join(p.dir, path), []byte(text)))
	}
	check(fs.WalkDir(os.DirFS(tree), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		data, err := os.ReadFile(filepath.Join(tree, path))
		disk := filepath.Join(p.source, strings.ToLower(path)+s.extension)
		if s.flat {
			disk = filepath.Join(p.source, fmt.Sprint("part", len(p.files), s.extension))
		}
		p.files = append(p.files, disk)
		if len(data) > 200 && len(data) < 16<<10 {
			p.small = append(p.small, disk)
		}
		return errors.Join(err, write(disk, data))
	}))
	measure(p.dir, b.program, "init")
	project, err := build.Load(p.dir)
	check(err)
	plans, err := project.Build(context.Background(), build.Options{DryRun: true})
	check(err)
	if !slices.ContainsFunc(plans, func(out build.Output) bool { return out.Files >= len(p.files) }) {
		check(fmt.Errorf("init left some of %s out of the mod for %s", p.name, s.title))
	}
	return p
}

// timeToGame times a save until the game has it, or else until the output is in place.
func (w *watch) timeToGame(save func()) time.Duration {
	start := time.Now()
	save()
	for {
		if e := w.next(); e.Output != nil && (e.Output.Deployed != nil || !w.deploys) {
			return time.Since(start)
		}
	}
}

// saveTimes returns the sorted times of ten saves of small files.
func (w *watch) saveTimes() []time.Duration {
	times := make([]time.Duration, 10)
	for i := range times {
		time.Sleep(300 * time.Millisecond) // as no one saves faster
		times[i] = w.timeToGame(w.edit)
		w.await(build.Idle)
	}
	slices.Sort(times)
	return times
}

// scriptTime returns the median time of a script's save that comes while a resource's outputs are being written.
func (w *watch) scriptTime() time.Duration {
	times := make([]time.Duration, 10)
	for i := range times {
		w.timeToGame(w.edit)
		time.Sleep(time.Duration(i) * 15 * time.Millisecond)
		script := filepath.Join(w.dir, scriptPath)
		start := time.Now()
		w.appendLine(script)
		isScript := func(path string) bool { return filepath.Base(path) == filepath.Base(script) }
		for e := w.next(); e.Output == nil || e.Output.Deployed == nil || !slices.ContainsFunc(e.Output.Deployed.Written, isScript); {
			e = w.next()
		}
		times[i] = time.Since(start)
		w.await(build.Idle)
	}
	return median(times)
}

func (b *bench) savesToEachGame() {
	for _, s := range setUps {
		title := s.title
		isCyberpunk := s.title == cyberpunk.title
		if isCyberpunk && os.Getenv("R3BUILD_KRAKEN") == "" {
			title += " (stored, as there is no Kraken library)"
		}
		var times [2][]time.Duration
		var script, texture time.Duration
		for i, tree := range []string{cmp.Or(b.faction, b.large), b.large} {
			p := b.initProject(s, tree)
			w := p.watch()
			times[i] = w.saveTimes()
			if isCyberpunk && i == 1 {
				script, texture = w.scriptTime(), w.textureTime()
			}
			w.stop()
			check(os.RemoveAll(filepath.Dir(p.dir)))
		}
		usual, large := sample{time: median(times[0])}, sample{time: median(times[1])}
		usualWorst, largeWorst := sample{time: slices.Max(times[0])}, sample{time: slices.Max(times[1])}
		b.setUpRows = append(b.setUpRows, fmt.Sprintf("| %s | %s | %s | %s | %s |", title, showTime(usual.time), showTime(usualWorst.time), showTime(large.time), showTime(largeWorst.time)))
		const peer = "the usual mod's median"
		b.time(saveTime, title+", the large mod's median", large, peer, usual).aimAt(1.5)
		b.time(saveTime, title+", the large mod's worst", largeWorst, peer, usual).aimAt(3)
		if isCyberpunk {
			b.time(saveTime, title+", a script right after a resource", sample{time: script}, peer, usual).aimAt(1.2)
			b.time(saveTime, title+", a 16 MiB file that is not compressed yet", sample{time: texture}, peer, usual)
		}
	}
}

func (w *watch) textureTime() time.Duration {
	pixels, times := w.texture(), make([]time.Duration, 5)
	for i := range times {
		for i := range pixels {
			pixels[i]++
		}
		times[i] = w.timeToGame(func() { check(os.WriteFile(filepath.Join(w.source, "large.xbm"), pixels, 0o666)) })
		w.await(build.Idle)
	}
	return median(times)
}

// variants times a release of ten variants that each replace one small file in the archive.
func (b *bench) variants() {
	p := b.initProject(cyberpunk, b.large)
	defer os.RemoveAll(filepath.Dir(p.dir))
	release := func() sample {
		p.forget()
		check(os.RemoveAll(filepath.Join(p.dir, "releases")))
		return measure(p.dir, p.program, "release")
	}
	one := release()
	configPath := filepath.Join(p.dir, "r3build.toml")
	config, err := os.ReadFile(configPath)
	check(err)
	for i := range 10 {
		own := filepath.Join(p.dir, "variants", fmt.Sprint(i))
		check(errors.Join(os.MkdirAll(filepath.Dir(own), 0o777), os.WriteFile(own, []byte(strings.Repeat("colour ", 100*(i+1))), 0o666)))
		inArchive, err := filepath.Rel(filepath.Dir(p.source), p.small[0])
		check(err)
		config = fmt.Appendf(config, "\n[variant.v%d]\nadd = [{from = 'variants/%[1]d', into = 'archive', to = %q}]\n", i, inArchive)
	}
	check(os.WriteFile(configPath, config, 0o666))
	b.time(releaseTime, "Ten variants of "+p.name+" for Cyberpunk 2077", release(), "one", one).aimAt(3)
}
