package window

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

const (
	inTheGame = "The game has your latest save"
	sound     = "module Coat\n"
)

var coat = tree{
	"Coat.cpmodproj":                             "<CP77Mod><Name>Coat</Name><ModName>Coat</ModName><Version>1.0.0</Version></CP77Mod>",
	"source/archive/coat/coat.wem":               testtree.Text(1, 90_000),
	"source/archive/coat/zip.wem":                testtree.Text(2, 30_000),
	"source/raw/coat/leather.png":                "a picture",
	"source/resources/r6/scripts/Coat/Coat.reds": sound,
}

// installCyberpunk installs the game with what a script and an archive need.
func (u *user) installCyberpunk() string {
	u.common.Settings = map[string]string{rdar.SettingKraken: testtree.Kraken(u.t, "KRAKEN")}
	return tree{"engine/tools/scc.exe": "", "red4ext/RED4ext.dll": ""}.Write(u.t, u.InstallCyberpunk(u.t))
}

func TestANewModOfEachGameGoesFromItsFolderToAHost(t *testing.T) {
	for _, c := range []struct {
		name    string
		files   tree
		install func(*user) string
		// saved is a file of the mod, and deployed is what holds it in the game.
		saved, deployed string
		// A problem about the words in problem comes with the files in mistake.
		mistake tree
		problem string
		host    string
	}{
		{
			name: "Coat", files: coat, install: (*user).installCyberpunk, host: "nexus",
			saved: "source/resources/r6/scripts/Coat/Coat.reds", deployed: "r6/scripts/Coat/Coat.reds",
			mistake: tree{"source/resources/r6/scripts/Coat/aux.reds": ""}, problem: "aux.reds",
		},
		{
			name: "Island", files: tree{"C&C_Island.ldd": "objects", "C&C_Island.lsd": "terrain", "sand.dds": "a texture", "sand.psd": ""},
			install: func(u *user) string { return u.InstallRenegade(u.t) }, host: "github",
			saved: "sand.dds", deployed: "Data/C&C_Island.mix",
			mistake: tree{"beach/sand.dds": "another"}, problem: "sand.dds",
		},
		{
			name: "BlueHud", files: tree{"ModConfig.json": `{"ModId": "game.ui.bluehud", "ModName": "Blue HUD", "ModVersion": "1.0.0", "SupportedAppId": ["game.exe"]}`, "Redirector/hud.dds": ""},
			install: func(u *user) string { return u.InstallReloaded2(u.t) }, host: "github",
			saved: "Redirector/hud.dds", deployed: "game.ui.bluehud/Redirector/hud.dds",
			mistake: tree{"ModConfig.json": `{"ModId": "game.ui.bluehud" "ModVersion": "1.0.0"}`}, problem: "ModConfig.json",
		},
		{
			name: "Skins", files: tree{"package.toml": "Id = \"game.skins.me\"\nVersion = \"1.0.0\"\n", "modfiles/red.dds": ""}, host: "github",
			saved:   "modfiles/red.dds",
			mistake: tree{"package.toml": "Id = \"game.skins.me\"\nVersion = 1.0.0\n"}, problem: "Version = 1.0.0",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			github, nexus := hosttest.NewGitHub(t), hosttest.NewNexus(t) // they look in the real home folder
			u := newUser(t)
			dir, game, current := c.files.Write(t, u.Path("Mods/"+c.name)), "", "Your latest save is built"
			if c.install != nil {
				game, current = c.install(u), inTheGame
			}
			u.doubleClick(dir)
			u.see("#view-setup", "Nothing has been written yet")
			u.picture(c.name + "-setup")
			if written := testtree.ReadDir(t, dir); len(written) != len(c.files) {
				t.Fatalf("looking has written something: %v", written)
			}
			u.click("#set-up")
			u.see("h1", current)

			tree{c.saved: "// saved just now"}.Write(t, dir)
			u.see("#saves li", "Changed "+filepath.Base(c.saved))
			if game != "" && !strings.Contains(testtree.ReadFile(t, game, c.deployed), "saved just now") {
				t.Error("the page tells of a save that is not in the game")
			}
			u.see("title", "✓")
			u.picture(c.name + "-status")

			u.click("#to-problems")
			c.mistake.Write(t, dir)
			u.see(".problem.error", c.problem)
			u.see("title", "✕")
			u.picture(c.name + "-problems")
			for path := range c.mistake {
				if mended, ok := c.files[path]; ok {
					tree{path: mended}.Write(t, dir)
				} else {
					check(t, os.Remove(filepath.Join(dir, path)))
				}
			}
			u.seeNo(".problem.error", "")
			u.see("title", "✓")

			u.release(c.name, dir)
			u.publish(c.name, c.host, github, nexus)
			u.click("#to-download")
			u.see(".lead", "Since 1.2.0")
			u.seeNo(".tag", "Gone")
		})
	}
}

func (u *user) release(name, dir string) {
	u.t.Helper()
	u.click("#to-release")
	u.fill("#version", "1.2.0")
	u.fill("#notes", "It is <b>warmer</b>.")
	u.picture(name + "-release")
	u.click("#release")
	u.see("#released", "1.2.0")
	u.click("#released button", "Show in folder")
	u.seeNo(".pending", "")
	u.mu.Lock()
	defer u.mu.Unlock()
	if len(u.revealed) != 1 || !filestat.Exists(u.revealed[0]) || !strings.HasPrefix(u.revealed[0], filepath.Join(dir, "releases")) {
		u.t.Errorf("it revealed %q", u.revealed)
	}
}

func (u *user) publish(name, host string, github *hosttest.GitHub, nexus *hosttest.Nexus) {
	t := u.t
	t.Helper()
	t.Setenv("GITHUB_API_URL", github.API)
	t.Setenv("GITHUB_SERVER_URL", github.Server)
	t.Setenv("NEXUSMODS_API_BASE", nexus.API)
	hosttest.UseKeyFolder(t, t.TempDir())

	u.click("#host-"+host, "Add")
	u.fill("#place", map[string]string{"github": hosttest.Repository, "nexus": hosttest.NexusPage}[host])
	u.click("#add-host")
	u.click("#host-"+host, "Enter a key")
	u.fill("#key", "wrong")
	u.click("#login")
	u.see("dialog .problem", "does not accept")
	u.picture(name + "-key")
	u.fill("#key", hosttest.Secret)
	u.click("#login")
	u.see("main", "Your key is stored")
	u.picture(name + "-released")

	u.click("#review")
	u.see("#confirm", "Publish version 1.2.0?")
	u.picture(name + "-confirm")
	isChange := func(call string) bool { return !strings.HasPrefix(call, "GET ") && !strings.HasPrefix(call, "HEAD ") }
	if calls := slices.Concat(github.Calls(), nexus.Calls()); slices.ContainsFunc(calls, isChange) {
		t.Errorf("before the user agreed, the hosts got %q", calls)
	}
	u.click("#publish")
	u.see("#published", "It is published")
	u.expectFocus("#published")
	u.picture(name + "-published")

	var notes string
	if release := cmp.Or(github.Find("v1.2.0"), github.Find("1.2.0")); release != nil && !release.Draft && len(release.Assets) > 0 {
		notes = release.Body
	} else if len(nexus.Files) > 0 {
		notes = strings.Join(nexus.Changelog["1.2.0"], "")
	}
	if !strings.Contains(notes, "warmer") {
		t.Errorf("the host has the notes %q", notes)
	}
	for _, route := range []string{"state", "accounts"} {
		if answer := u.eval(ask("GET", route, "")); strings.Contains(answer, hosttest.Secret) || !strings.HasPrefix(answer, "200") {
			t.Errorf("%s gives %s", route, answer)
		}
	}
}

// ask spells a request that the page makes with its key. Its value is the status and the answer.
func ask(method, route, body string) string {
	return fmt.Sprintf(`import("/app.js").then(async ({ app }) => {
		const key = new URLSearchParams(location.hash.slice(1)).get("key");
		const address = "/api/%s?" + new URLSearchParams({ mod: app.state.mod?.folder });
		const response = await fetch(address, { method: %q, body: %q || null, headers: { Authorization: "Bearer " + key } });
		return response.status + " " + await response.text();
	})`, route, method, body)
}
