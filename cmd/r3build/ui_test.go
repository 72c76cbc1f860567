package main

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestAnIconOrADroppedFolderOpensTheWindow(t *testing.T) {
	dir := testtree.Tree{"Coat.cpmodproj": ""}.Temp(t)
	file := filepath.Join(dir, "Coat.cpmodproj")
	self, err := os.Executable()
	check(t, err)
	for _, c := range []struct {
		args   []string
		byIcon bool
		want   []string
	}{
		{nil, true, []string{"ui", "--directory", filepath.Dir(self)}},
		{[]string{dir}, true, []string{"ui", dir}},
		{[]string{file, dir}, true, []string{"ui", file}},
		{[]string{dir}, false, []string{"ui", dir}},
		{nil, false, nil},
		{[]string{"watch"}, true, []string{"watch"}}, // a shortcut may name a command
		{[]string{file}, false, []string{file}},
	} {
		if got := argumentsForIcon(c.args, c.byIcon); !slices.Equal(got, c.want) {
			t.Errorf("%q, by icon %v, gives %q", c.args, c.byIcon, got)
		}
	}
}

func TestTheBrowserIsNotGivenTheKeyAsAnArgument(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows shows a program's arguments to no other user")
	}
	const opener = "#!/bin/sh\necho \"$@\" > \"$HOME/given\"\n"
	home := testtree.Tree{"bin/xdg-open": opener, "bin/open": opener, "r3build-page.html": "anyone may read this"}.Temp(t)
	check(t, os.Chmod(filepath.Join(home, "bin/xdg-open"), 0o777))
	check(t, os.Chmod(filepath.Join(home, "bin/open"), 0o777))
	cmd := command(t.TempDir(), "ui")
	cmd.Env = append(cmd.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home, "PATH="+filepath.Join(home, "bin"))
	output, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Process.Kill() })
	address, err := bufio.NewReader(output).ReadString('\n')
	check(t, err)

	link := filepath.Join(home, "r3build-page.html")
	testtree.Eventually(t, func() string {
		if given, _ := os.ReadFile(filepath.Join(home, "given")); string(given) != "file://"+link+"\n" {
			return "the browser was given " + string(given)
		}
		return ""
	})
	info, err := os.Stat(link)
	check(t, err)
	if page := testtree.ReadFile(t, home, info.Name()); info.Mode().Perm() != 0o600 || !strings.Contains(page, strings.TrimSpace(address)) {
		t.Errorf("the link has the mode %v, and holds %s", info.Mode(), page)
	}
	check(t, cmd.Process.Signal(os.Interrupt))
	_ = cmd.Wait() // its status is that of an interruption
	if _, err := os.Stat(link); err == nil {
		t.Error("the link is left behind")
	}
}

// This one needs no browser, so it also runs under Wine.
func TestTheProgramServesThePage(t *testing.T) {
	dir := testtree.Tree{"r3build.toml": "[target.mod]\nformat = 'zip'\nsource = 'mod'\ndeploy = 'game'\n", "mod/a.txt": "a"}.Temp(t)
	home := t.TempDir()
	start := func() (*exec.Cmd, string) {
		cmd := command(dir, "ui", "--no-open")
		cmd.Env = append(cmd.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home, "APPDATA="+home)
		output, err := cmd.StdoutPipe()
		check(t, err)
		check(t, cmd.Start())
		t.Cleanup(func() { _ = cmd.Process.Kill() })
		address, err := bufio.NewReader(output).ReadString('\n')
		check(t, err)
		return cmd, strings.TrimSpace(address)
	}
	first, address := start()
	origin, key, _ := strings.Cut(address, "/#key=")
	request := func(method, path string) (contentType, body string) {
		r, err := http.NewRequestWithContext(t.Context(), method, origin+path, nil)
		check(t, err)
		r.Header.Set("Authorization", "Bearer "+key)
		response, err := http.DefaultClient.Do(r)
		check(t, err)
		defer response.Body.Close()
		data, err := io.ReadAll(response.Body)
		check(t, err)
		return response.Header.Get("Content-Type"), string(data)
	}
	for path, want := range map[string]string{"/": "text/html", "/views/status.js": "text/javascript", "/style.css": "text/css"} {
		if got, body := request("GET", path); !strings.HasPrefix(got, want) || body == "" {
			t.Errorf("%s is %s", path, got)
		}
	}
	testtree.Eventually(t, func() string {
		if _, state := request("GET", "/api/state"); !strings.Contains(state, `"deployed":true`) {
			return state
		}
		return ""
	})
	if _, contents := request("GET", "/api/contents?mod="+url.QueryEscape(dir)); !strings.Contains(contents, `"from":"mod/a.txt"`) {
		t.Errorf("the download is %s", contents)
	}
	second, again := start()
	if err := second.Wait(); err != nil || again != address {
		t.Errorf("a second start gives %s, %v", again, err)
	}
	request("POST", "/api/quit")
	check(t, first.Wait())
}
