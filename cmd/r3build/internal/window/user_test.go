package window

// These tests use the page in real Chromium. To see every view that they pass through, light
// and dark, wide and narrow, run:
//
//	go test ./cmd/r3build/internal/window -pictures FOLDER

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/test/chromium"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

type tree = testtree.Tree

var check = testtree.Check

var pictures = flag.String("pictures", "", "write a picture of each view into this `folder`")

// browser is started by the first test that needs it, and serves them all.
var browser *chromium.Browser

// TestMain lets this binary stand in for a hook, which makes the file that it is given.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "hook" {
		if os.WriteFile(os.Args[2], nil, 0o666) != nil {
			os.Exit(1)
		}
		return
	}
	for _, name := range []string{"R3BUILD_CACHE", "R3BUILD_SIGNING_KEY", "GH_TOKEN", "GITHUB_TOKEN", "NEXUSMODS_API_KEY", "GITHUB_REPOSITORY", "GITHUB_REF_NAME"} {
		os.Unsetenv(name)
	}
	os.Setenv("GORACE", "atexit_sleep_ms=0")
	m.Run()
	if browser != nil {
		browser.Close()
	}
}

// A user has a computer with no game on it yet.
type user struct {
	t *testing.T
	*gametest.Machine
	tab    *chromium.Tab
	common build.Common
	// stopped is closed when the window that was started last has ended.
	stopped chan struct{}

	mu sync.Mutex
	// shown and revealed hold the addresses and the files that the window has passed to the desktop.
	shown, revealed []string
}

func newUser(t *testing.T) *user {
	if testing.Short() {
		t.Skip("a browser is too slow for -short")
	}
	if path := testtree.Tool(t, chromium.Program); browser == nil {
		started, err := chromium.Start(path)
		check(t, err)
		browser = started
	}
	u := &user{t: t, Machine: gametest.NewMachine(t)}
	u.tab = u.newTab()
	return u
}

func (u *user) newTab() *chromium.Tab {
	tab, err := browser.NewTab()
	check(u.t, err)
	u.t.Cleanup(func() {
		if faults := tab.Faults(); len(faults) > 0 {
			u.t.Errorf("the page has faults: %q", faults)
		}
		tab.Close()
	})
	return tab
}

// run starts a window, and returns the address that it shows.
func (u *user) run(folder string, isChosen bool) string {
	u.t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	addresses, stopped := make(chan string, 10), make(chan struct{})
	record := func(list *[]string, item string) {
		u.mu.Lock()
		defer u.mu.Unlock()
		*list = append(*list, item)
	}
	go func() {
		defer close(stopped)
		err := Run(ctx, Options{
			Common: u.common, Start: folder, IsChosen: isChosen, SettingsDir: u.Path("settings"),
			Show:   func(address string, _ bool) { record(&u.shown, address); addresses <- address },
			Reveal: func(path string) error { record(&u.revealed, path); return nil },
		})
		if err != nil {
			u.t.Error(err)
			close(addresses)
		}
	}()
	u.stopped = stopped
	u.t.Cleanup(func() {
		cancel()
		<-stopped
	})
	return <-addresses
}

// doubleClick starts the program in a folder, and goes to its page.
func (u *user) doubleClick(folder string) (address string) {
	u.t.Helper()
	address = u.run(folder, false)
	check(u.t, u.tab.Go(address))
	return address
}

func (u *user) see(selector, words string) {
	u.t.Helper()
	check(u.t, u.tab.Await(selector, words))
}

func (u *user) seeNo(selector, words string) {
	u.t.Helper()
	check(u.t, u.tab.AwaitNo(selector, words))
}

func (u *user) expectFocus(selector string) {
	u.t.Helper()
	check(u.t, u.tab.Until(fmt.Sprintf("document.activeElement.matches(%q)", selector)))
}

func (u *user) click(selector string, words ...string) {
	u.t.Helper()
	check(u.t, u.tab.Click(selector, strings.Join(words, "")))
}

func (u *user) fill(selector, text string) {
	u.t.Helper()
	check(u.t, u.tab.Fill(selector, text))
}

func (u *user) press(keys string) {
	u.t.Helper()
	check(u.t, u.tab.Press(keys))
}

func (u *user) eval(expression string) string {
	u.t.Helper()
	value, err := chromium.Eval[string](u.tab, "(async () => String(await ("+expression+")))()")
	check(u.t, err)
	return value
}

// expectFile waits until a file holds some words.
func (u *user) expectFile(path, words string) {
	u.t.Helper()
	testtree.Eventually(u.t, func() string {
		if data, err := os.ReadFile(path); err != nil || !strings.Contains(string(data), words) {
			return fmt.Sprintf("%s lacks %q: %v", path, words, err)
		}
		return ""
	})
}

// picture saves the view in four forms, if that was asked for.
func (u *user) picture(name string) {
	u.t.Helper()
	if *pictures == "" {
		return
	}
	for _, width := range []int64{640, 1280} {
		for _, scheme := range []string{"dark", "light"} {
			check(u.t, u.tab.Resize(width, 800, 1, scheme == "dark"))
			if u.eval("document.documentElement.scrollWidth > innerWidth") == "true" {
				u.t.Errorf("%s is wider than a window of %d pixels", name, width)
			}
			u.savePicture(filepath.Join(*pictures, fmt.Sprintf("%s-%d-%s.png", name, width, scheme)))
		}
	}
}

func (u *user) savePicture(path string) {
	u.t.Helper()
	data, err := u.tab.Picture()
	check(u.t, err)
	check(u.t, os.WriteFile(path, data, 0o666))
}
