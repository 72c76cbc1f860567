package window

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/cmd/r3build/internal/window/desktop"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/chromium"
	"github.com/r3build/r3build/internal/test/testtree"
)

const plainConfig = "# Mine.\n[package]\nid = 'plain'\nversion = '1.0.0'\n\n[target.mod]\nformat = 'zip'\nsource = 'mod'\n"

func hook(file string) string {
	self, _ := os.Executable()
	return fmt.Sprintf("['%s', 'hook', '%s']", self, file)
}

func TestAHookRunsOnlyOnceItIsAllowed(t *testing.T) {
	u := newUser(t)
	config := plainConfig + "before = [" + hook("first") + "]\n"
	dir := tree{"r3build.toml": config, "mod/a.txt": ""}.Write(t, u.Path("Stranger"))
	expectNo := func(file string) {
		t.Helper()
		if filestat.Exists(filepath.Join(dir, file)) {
			t.Fatalf("the hook that writes %s ran unasked", file)
		}
	}
	u.doubleClick(dir)
	u.see("#view-approve", "hook first")
	u.picture("approve")
	for _, request := range [][2]string{{"release", `{"version": "1.0.0"}`}, {"play", "{}"}, {"setup", "{}"}, {"with", "{}"}} {
		if answer := u.eval(ask("POST", request[0], request[1])); !strings.HasPrefix(answer, "422") {
			t.Errorf("%s gives %s", request[0], answer)
		}
	}
	expectNo("first")
	u.click("#approve")
	u.see("h1", "Your latest save is built")
	u.expectFile(filepath.Join(dir, "first"), "")

	tree{"r3build.toml": config + "after = [" + hook("second") + "]\n"}.Write(t, dir)
	u.see("#view-approve", "hook second")
	u.seeNo("#view-approve", "hook first")
	u.click("#refuse")
	u.see("#view-choose", "Stranger")
	u.picture("choose")
	expectNo("second")

	tree{"r3build.toml": config}.Write(t, dir)
	u.click(".links button", "Stranger")
	u.see("h1", "Your latest save is built")
}

func TestNamesAndMessagesAreOnlyText(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows allows no such names")
	}
	const markup = `<img src=x onerror="document.title='taken'">`
	u := newUser(t)
	dir := tree{
		"r3build.toml":                      strings.Replace(plainConfig, "[package]\n", "[package]\nname = '''"+markup+" '''\n", 1),
		"mod/&lt;b&gt; ${a} `b` %41 #1.txt": "a", "mod/__proto__/constructor": "b", "mod/evil\u202etxt.exe": "c", markup + ".psd": "",
	}.Write(t, u.Path("<script>a&b=#%"))
	u.doubleClick(dir)
	u.see(".mod", markup)
	u.click("#to-download")
	u.see(".entry", "&lt;b&gt; ${a} `b` %41 #1.txt")
	u.see(".entry", "evil\ufffdtxt.exe")
	u.see(".entry", "constructor")
	u.click("#show-left")
	u.click(".entry", markup)
	u.see("#details", markup)
	u.click("#to-status")
	tree{"mod/" + markup: ""}.Write(t, dir)
	u.see(".problem", "<img src=x")
	u.picture("failed")
	if got := u.eval(`document.querySelectorAll("#page :is(img, script)").length + " " + (document.title === "taken")`); got != "0 false" {
		t.Errorf("a name became markup: %s", got)
	}
}

func TestAnotherPageCannotUseTheWindow(t *testing.T) {
	u := newUser(t)
	dir := tree{"r3build.toml": plainConfig, "mod/a.txt": "", "r3build.key": "the secret"}.Write(t, u.Path("Plain"))
	address := u.run(dir, false)
	origin, key, _ := strings.Cut(address, "/#key=")
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<!doctype html><title>Another site</title>")
	}))
	defer other.Close()

	// The other page is even given the key.
	tab, err := browser.NewTab()
	check(t, err)
	defer tab.Close()
	check(t, tab.Go(other.URL))
	got, err := chromium.Eval[string](tab, fmt.Sprintf(`(async (origin, headers) => {
		const outcome = (request) => request.then((response) => response.text(), () => "refused");
		const outcomes = await Promise.all([
			outcome(fetch(origin + "/api/state", { headers })),
			outcome(fetch(origin + "/api/quit", { method: "POST", headers })),
			outcome(fetch(origin + "/api/quit", { method: "POST", headers, mode: "no-cors" })),
		]);
		return outcomes.join(" ");
	})(%q, { Authorization: "Bearer %s" })`, origin, key))
	if got != "refused refused refused" {
		t.Errorf("the other page got %q, %v", got, err)
	}

	check(t, u.tab.Go(origin+"/#key=old"))
	u.see("#view-refused", "no key")
	u.picture("refused")
	check(t, u.tab.Go(address))
	u.see("h1", "Your latest save is built")

	for _, c := range []struct{ method, route, body, want string }{
		{"GET", "quit", "", "405"},
		{"GET", "release", "", "405"},
		{"GET", "../../r3build.key", "", "404"},
		{"GET", "../%2e%2e%2fwindow.go", "", "404"},
		{"POST", "reveal", fmt.Sprintf(`{"path": %q}`, filepath.Join(dir, "r3build.key")), "not one of"},
		{"POST", "put-in", `{"path": "r3build.key"}`, "not among"},
		{"POST", "publish", `{"version": "1.0.0"}`, "not what you were shown"},
		{"POST", "release", `{"version": `, "422"},
	} {
		if answer := u.eval(ask(c.method, c.route, c.body)); !strings.Contains(answer, c.want) {
			t.Errorf("%s %s gives %s", c.method, c.route, answer)
		}
	}
	if testtree.ReadFile(t, dir, "r3build.toml") != plainConfig {
		t.Error("a refused request changed the project")
	}
}

func TestTabsAndStartsJoinAndQuitStopsThemAll(t *testing.T) {
	u := newUser(t)
	dir := tree{"r3build.toml": plainConfig, "mod/a.txt": ""}.Write(t, u.Path("Plain"))
	address, stopped := u.doubleClick(dir), u.stopped
	u.see("h1", "Your latest save is built")
	if again := u.run(filepath.Join(dir, "mod"), true); again != address {
		t.Fatalf("a second start shows %s, not %s", again, address)
	}
	first := u.tab
	u.tab = u.newTab()
	link, err := desktop.WriteLink(address)
	check(t, err)
	check(t, u.tab.Go(link))
	u.see("h1", "Your latest save is built")
	tree{"mod/b.txt": ""}.Write(t, dir)
	u.see("#saves", "Added b.txt")

	first.Close() // it was the one that listened
	project, err := build.Load(dir)
	check(t, err)
	_, err = project.Release(t.Context(), build.ReleaseOptions{}) // as a command in a terminal would
	check(t, err)
	tree{"mod/c.txt": ""}.Write(t, dir)
	u.see("#saves", "Added c.txt")
	check(t, u.tab.Reload())
	u.see("#saves", "Added b.txt")

	u.click("#quit")
	u.see("h1", "r3build has stopped")
	u.picture("stopped")
	<-stopped
}
