package window

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestTheDownloadIsBrowsedAndChangedByKeyboard(t *testing.T) {
	u := newUser(t)
	files := tree{"r3build.toml": plainConfig + "exclude = ['*.psd'] # Too large.\n", "mod/logo.psd": "layers", "mod/old.txt": "", "mod/read.txt": "a", "LICENSE": ""}
	for i := range 300 {
		files[fmt.Sprintf("mod/many/%03d.dds", i)] = strings.Repeat("x", i)
	}
	dir := files.Write(t, u.Path("Plain"))
	project, err := build.Load(dir)
	check(t, err)
	_, err = project.Release(t.Context(), build.ReleaseOptions{})
	check(t, err)
	tree{"mod/read.txt": "b", "mod/new.txt": ""}.Write(t, dir)
	check(t, os.Remove(filepath.Join(dir, "mod/old.txt")))

	u.doubleClick(dir)
	u.click("#to-download")
	u.see(".lead", "Since 1.0.0: 1 new, 1 changed, 1 gone")
	u.click("#show-changed")
	u.see(".entry", "old.txtGone")
	u.seeNo(".entry", "many")
	u.picture("changes")
	u.click("#show-all")

	u.fill("#search", "MANY 29")
	u.see(".entry", "129.dds")
	u.seeNo(".entry", "128.dds")
	u.fill("#search", "")
	u.press(kb.Tab + kb.ArrowDown + kb.ArrowRight + kb.End + kb.ArrowUp + kb.ArrowUp + kb.ArrowUp)
	u.see("#selected-file", "299.dds")
	u.seeNo(".entry", "001.dds") // only what is in sight is on the page
	u.picture("many")
	u.press(kb.ArrowLeft + kb.ArrowLeft)
	u.seeNo(".entry", ".dds")
	u.press(kb.Tab + kb.Tab + kb.Enter)
	u.see(".lead", "holds 2 files")
	u.see("#edit", `+ exclude = ['*.psd', "/many/"] # Too large.`)

	u.click("#show-left")
	u.click(".entry", "logo.psd")
	u.see("#details", `The rule "*.psd" in r3build.toml excludes it.`)
	u.picture("left-out")
	u.click("#put-in")
	u.click(".entry", "LICENSE")
	u.see("#details", "LICENSE")
	u.click("#put-in")
	u.fill("#to", "docs")
	u.press(kb.Enter)
	u.see(".lead", "holds 4 files")
	u.expectFile(filepath.Join(dir, "dist/dev/mod.zip"), "docs/LICENSE")
	u.expectFile(filepath.Join(dir, "r3build.toml"), "# Mine.")
}

func TestSetUpAsksWhatItCannotTell(t *testing.T) {
	u := newUser(t)
	game := gametest.Renegade.Write(t, u.Path("Games/Renegade"))
	dir := tree{}.Write(t, u.Path("Mods/New map"))
	u.doubleClick(tree{"r3build.exe": ""}.Write(t, u.Path("Downloads")))
	u.click("#browse")
	u.click(".places button", "Home")
	u.click(".folders button", "Mods")
	u.see(".folders", "New map")
	u.picture("folders")
	u.click(".folders button", "New map")
	u.see(".folders", "no folders")
	u.click("#choose-folder")

	u.see("#view-setup", "Which game")
	u.seeNo("#set-up, .problem", "") // nothing is guessed for the user
	u.click(".option", "Renegade")
	u.see("main", "did not find")
	u.picture("unsure")
	u.click("#find-game")
	u.see(".folders", "Games")
	u.click("#choose-folder")
	u.see("dialog .problem", "is not")
	u.fill("#folder-path", `"`+filepath.Join(game, "Data")+`"`)
	u.click("#choose-folder")
	u.click("#set-up", "Set up and start")
	u.see("h1", inTheGame)
	u.expectFile(filepath.Join(dir, "r3build.local.toml"), filepath.ToSlash(game))
}

func TestAMistakeInTheSettingsIsMendedFromThePage(t *testing.T) {
	u := newUser(t)
	config := "game = 'renegade'\n[target.map]\nformat = 'mix'\nsource = 'mod'\ndeploy = '${GAME}/Data'\n"
	dir := tree{"r3build.toml": strings.Replace(config, "source", "sorce", 1), "mod/a.dds": ""}.Write(t, u.Path("Map"))
	u.doubleClick(dir)
	u.see("#view-broken .source", "sorce")
	u.picture("broken")
	tree{"r3build.toml": config}.Write(t, dir)
	u.see("h1", "cannot find the game")
	u.picture("no-game")
	game := gametest.Renegade.Write(t, u.Path("Games/Renegade"))
	u.click("#find-game")
	u.see(".folders", "Games")
	u.fill("#folder-path", game)
	u.click("#choose-folder")
	u.see("h1", inTheGame)
	u.expectFocus("h1")
	u.expectFile(filepath.Join(game, "Data/map.mix"), "a.dds")
}

func TestAVariantIsPlayedAndTakenOut(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the game is a shell script")
	}
	u := newUser(t)
	const config = "game = 'cyberpunk2077'\n[package]\nid = 'Coat'\nversion = '1.0'\n[target.mod]\nformat = 'zip'\nsource = 'mod'\ndeploy = '${GAME}'\ndeploy_files = true\n" +
		"[variant.grey]\ntitle = 'Grey wool'\n[variant.red]\ntitle = 'Red leather'\ndescription = 'It costs more.'\nsource = 'red'\n[addon.hat]\ntitle = 'Matching hat'\nsource = 'hat'\n"
	const script = "r6/scripts/coat.reds"
	dir := tree{"r3build.toml": config, "mod/" + script: "// grey", "red/" + script: "// red", "hat/r6/scripts/hat.reds": "// hat"}.Write(t, u.Path("Coat"))
	const program = "bin/x64/Cyberpunk2077.exe"
	game := tree{program: "#!/bin/sh\necho \"$@\" > \"$HOME/started\"\n", "engine/tools/scc.exe": ""}.Write(t, u.Path("Game"))
	check(t, os.Chmod(filepath.Join(game, program), 0o777))
	t.Setenv("GAME", game)

	u.doubleClick(dir)
	u.click(".option", "Red leather")
	u.click(".option", "Matching hat")
	u.expectFile(filepath.Join(game, "r6/scripts/hat.reds"), "hat")
	u.expectFile(filepath.Join(game, script), "red")
	u.see(".command", "r3build watch --with red --with hat")
	u.see("h1", inTheGame)
	u.picture("variants")

	u.click("#to-play")
	u.click("#play")
	u.see("#played", "Cyberpunk 2077 has been started")
	u.expectFile(u.Path("started"), "-skipStartScreen")
	u.picture("play")
	u.click("#remove")
	u.see("#removed", "Took 2 files out")
	u.see("title", "Taken out")
	u.picture("removed")
	if filestat.Exists(filepath.Join(game, script)) {
		t.Error("the mod is still in the game")
	}
	u.click("#resume")
	u.expectFile(filepath.Join(game, script), "red")
}

func TestEarlierDecisionsCanBeChanged(t *testing.T) {
	u := newUser(t)
	const config = "game = 'renegade'\n[package]\nid = 'map'\nversion = '1.0'\n[target.mod]\nformat = 'zip'\nsource = 'mod'\noutput = '{id}-{version}.zip'\n" +
		"deploy = '${GAME}/Data'\ndeploy_files = true\n[addon.night]\nsource = 'night'\ndefault = true\n[publish.github]\nrepository = 'me/typo'\n"
	dir := tree{"r3build.toml": config, "mod/day.dds": "sun", "night/night.dds": "moon"}.Write(t, u.Path("Map"))
	first, second := u.InstallRenegade(t), gametest.Renegade.Write(t, u.Path("Games/Renegade"))
	hosttest.UseKeyFolder(t, t.TempDir())
	u.doubleClick(dir)
	u.expectFile(filepath.Join(first, "Data/night.dds"), "moon")
	u.click(".option", "night")
	u.see(".command", "--with none")
	testtree.Eventually(t, func() string {
		if filestat.Exists(filepath.Join(first, "Data/night.dds")) {
			return "the add-on is still in the game"
		}
		return ""
	})

	u.click("#change-game")
	u.see(".folders", "Data")
	u.fill("#folder-path", second)
	u.click("#choose-folder")
	u.expectFile(filepath.Join(second, "Data/day.dds"), "sun")

	u.click("#to-release")
	u.expectFocus("#view-release h1")
	u.click("#release", "Make the release")
	u.click("#another")
	tree{"mod/forgotten.dds": ""}.Write(t, dir)
	u.fill("#version", "1.0")
	u.picture("replace")
	u.click("#release", "Replace version 1.0")
	u.see("#released", "map-1.0.zip")
	u.expectFile(filepath.Join(dir, "releases/map-1.0.zip"), "forgotten.dds")

	u.click("#place-github")
	u.fill("#place", "me/map")
	u.click("#add-host", "Change")
	u.expectFile(filepath.Join(dir, "r3build.toml"), "me/map")
}

func TestProblemsComeFromChecksLogsAndOtherMods(t *testing.T) {
	u := newUser(t)
	game := u.installCyberpunk()
	const lua = "source/resources/bin/x64/plugins/cyber_engine_tweaks/mods/coat/init.lua"
	dir := coat.With(tree{lua: "local warmth = 3\n"}).Write(t, u.Path("Coat"))
	_, err := build.Init(dir, build.InitOptions{})
	check(t, err)
	for name, file := range map[string]string{"Boots": "coat/zip.wem", "Scarf": "coat/coat.wem"} {
		rival := filepath.Join(game, "archive/pc/mod", name+".archive")
		check(t, os.MkdirAll(filepath.Dir(rival), 0o777))
		_, err = build.Pack(t.Context(), []string{tree{file: name}.Temp(t)}, rival, build.PackOptions{})
		check(t, err)
	}
	u.doubleClick(dir)
	u.click("#to-problems")
	u.see("#rivals li", "Boots.archive wins over your mod")
	u.see("#rivals li", "Your mod wins over archive/pc/mod/Scarf.archive")
	u.see(`[data-code="framework"]`, "Cyber Engine Tweaks")

	tree{lua: "local warmth = 3\nif warmth = 3 then end\n"}.Write(t, dir)
	u.see(".problem.error", "init.lua, line\u00a02")
	u.see(".problem.error .source", "if warmth = 3 then end")
	script := filepath.Join(game, "r6/scripts/Coat/Coat.reds")
	tree{"r6/logs/redscript_rCURRENT.log": "[ERROR - Thu, 24 Dec 2026 15:00:00 +0000] [UNRESOLVED_REF] At " + script + ":1:8:\nmodule Coat\n       ^^^^\nno <b>such</b> name\n"}.Write(t, game)
	u.see(".problem.error", "no <b>such</b> name")
	u.picture("problems")
	u.click(".problem button", "Show in folder")
	u.seeNo(".pending", "")
	u.seeNo(".toast", "")

	tree{lua: "local warmth = 4\n"}.Write(t, dir)
	u.seeNo(".problem", "init.lua, line\u00a02")
	check(t, os.Remove(filepath.Join(game, "archive/pc/mod/Boots.archive")))
	u.click("#examine")
	u.seeNo("main", "Boots")
}

func TestSetUpAsksWhichModAndWhereAFileGoes(t *testing.T) {
	u := newUser(t)
	game := u.installCyberpunk()
	dir := tree{"Boots/r6/scripts/Boots/boots.reds": "", "Hat/r6/scripts/Hat/hat.reds": "", "Hat/hat.dll": "a plug-in"}.Write(t, u.Path("Mods"))
	u.doubleClick(dir)
	u.see("#view-setup", "2 separate mods")
	u.picture("several")
	u.click(".links button", "Hat")
	u.see("select", "Put it in bin/x64/plugins")
	u.seeNo(".problem", "hat.dll") // the question is enough
	u.eval(`document.querySelector("select").focus()`)
	u.press(kb.End)
	u.see(".part", "hat.dll")
	u.picture("unplaced")
	u.click("#set-up")
	u.see("h1", inTheGame)
	u.expectFile(filepath.Join(game, "bin/x64/plugins/hat.dll"), "a plug-in")
}
