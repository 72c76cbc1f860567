package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A reader follows a page of the manual, on a made-up C: drive with made-up hosts.
type reader struct {
	t *testing.T
	// drive stands for C:, and project is the mod's folder on it.
	drive, project string
	env            []string
	// asShown turns this machine's paths and addresses into those of the page.
	asShown *strings.Replacer

	running *exec.Cmd
	printed *bufio.Scanner
}

const gamesKraken = "Games/Cyberpunk 2077/bin/x64/oo2ext_7_win64.dll"

// newReader lays out a fixture. Its files have paths from C:. Its comment has the
// project's folder on the first line, and then variables that name folders.
func newReader(t *testing.T, fixture string) *reader {
	archive, err := txtar.ParseFile(testtree.Repository("testdata/manual", fixture+".txtar"))
	check(t, err)
	settings := strings.Split(strings.TrimSpace(string(archive.Comment)), "\n")
	r := &reader{t: t, drive: filestat.Resolve(t.TempDir())}
	r.project = tree{}.Write(t, filepath.Join(r.drive, settings[0]))
	for _, file := range archive.Files {
		tree{file.Name: string(file.Data)}.Write(t, r.drive)
	}
	github, nexus := hosttest.NewGitHub(t), hosttest.NewNexus(t)
	r.env = append(os.Environ(), "GITHUB_API_URL="+github.API, "GITHUB_SERVER_URL="+github.Server, "NEXUSMODS_API_BASE="+nexus.API,
		"GH_TOKEN=", "GITHUB_TOKEN=", "GITHUB_REPOSITORY=", "NEXUSMODS_API_KEY=", "GAME=", "RELOADEDIIMODS=", "R3BUILD_KRAKEN=", "TEST_KEYS="+t.TempDir(), "HOME="+r.drive)
	for _, setting := range settings[1:] {
		name, folder, _ := strings.Cut(setting, "=")
		r.env = append(r.env, name+"="+filepath.Join(r.drive, folder))
	}
	if library := filepath.Join(r.drive, gamesKraken); filestat.Exists(library) {
		tree{gamesKraken: testtree.ReadFile(t, testtree.Kraken(t, "OODLE"))}.Write(t, r.drive)
		if runtime.GOOS != "windows" { // where r3build takes it without being told
			r.env = append(r.env, "R3BUILD_KRAKEN="+library)
		}
	}
	r.asShown = strings.NewReplacer(r.drive, "C:", github.Server, "https://github.com")
	t.Cleanup(r.stop)
	return r
}

func (r *reader) path(file string) string {
	if fromDrive, isAbsolute := strings.CutPrefix(file, "C:/"); isAbsolute {
		return filepath.Join(r.drive, strings.ReplaceAll(fromDrive, "%20", " "))
	}
	return filepath.Join(r.project, file)
}

func (r *reader) append(file, text string) {
	text = strings.ReplaceAll(text, `'C:\`, "'"+r.drive+`\`)
	old, _ := os.ReadFile(r.path(file)) // it may be a new file
	tree{filepath.Base(file): string(old) + text}.Write(r.t, filepath.Dir(r.path(file)))
}

func (r *reader) act(verb string, args []string) {
	if verb == "save" {
		r.append(args[0], "saved again\n")
		return
	}
	r.stop()
	switch verb {
	case "replace":
		text := strings.Replace(testtree.ReadFile(r.t, r.path(args[0])), args[1], args[2], 1)
		check(r.t, os.WriteFile(r.path(args[0]), []byte(text), 0o666))
	case "remove":
		remove(r.t, r.path(args[0]))
	case "run":
		if output, err := r.command(args).CombinedOutput(); err != nil {
			r.t.Fatalf("r3build %s: %v: %s", args, err, output)
		}
	default:
		r.t.Fatalf("the page has the unknown step %q", verb)
	}
}

func (r *reader) command(args []string) *exec.Cmd {
	cmd := command(r.project, args...)
	cmd.Env = r.env
	return cmd
}

var (
	promptPattern = regexp.MustCompile(`^C:\\[^>]*>\s*(.*)`)
	wordPattern   = regexp.MustCompile(`"[^"]*"|\S+`)
	// progressPattern matches what only a slow machine prints.
	progressPattern = regexp.MustCompile(`: [\d.]+ \w+ of [\d.]+ \w+, \d+ s$`)
)

// typeIn runs the commands of a console block, and returns the block as it comes out.
// One with no command is what the running watch prints next.
func (r *reader) typeIn(block string) string {
	lines := strings.Split(strings.TrimSuffix(block, "\n"), "\n")
	if !slices.ContainsFunc(lines, promptPattern.MatchString) {
		left := len(lines)
		return r.read(func(string) bool { left--; return left == 0 })
	}
	var shown strings.Builder
	for _, line := range lines {
		if typed := promptPattern.FindStringSubmatch(line); typed != nil {
			if shown.Len() > 0 {
				shown.WriteString("\n")
			}
			shown.WriteString(line + "\n" + r.run(wordPattern.FindAllString(typed[1], -1)))
		}
	}
	return shown.String()
}

func (r *reader) run(words []string) string {
	r.stop()
	for i := range words {
		words[i] = strings.Trim(words[i], `"`)
		words[i] = filepath.FromSlash(strings.ReplaceAll(strings.Replace(words[i], `C:\`, r.drive+`\`, 1), `\`, "/"))
		if strings.HasPrefix(words[i], "github:") {
			words[i] = filepath.ToSlash(words[i])
		}
	}
	r.running = r.command(words[1:])
	r.running.Stdin = strings.NewReader(hosttest.Secret + "\r\n") // for login
	output, err := r.running.StdoutPipe()
	check(r.t, err)
	r.running.Stderr = r.running.Stdout
	check(r.t, r.running.Start())
	r.printed = bufio.NewScanner(output)
	return r.read(func(line string) bool { return strings.HasPrefix(line, "watching for changes") })
}

// read returns what the program prints, up to the last line or its end.
func (r *reader) read(isLast func(line string) bool) string {
	// A line that never comes ends the program, and so shows as a difference.
	process := r.running.Process
	defer time.AfterFunc(time.Minute, func() { _ = process.Kill() }).Stop()
	var text strings.Builder
	for r.printed.Scan() {
		line := r.asShown.Replace(r.printed.Text())
		if progressPattern.MatchString(line) {
			continue
		}
		text.WriteString(line + "\n")
		if isLast(line) {
			break
		}
	}
	return text.String()
}

// stop ends the last command, if it is still running.
func (r *reader) stop() {
	if r.running != nil {
		_ = r.running.Process.Kill() // it may have ended already
		_ = r.running.Wait()         // what it printed tells whether it failed
		r.running = nil
	}
}
