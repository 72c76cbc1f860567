package build

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

// unpacked returns what a player has after unpacking some of a project's zips in turn.
func (p *project) unpacked(zips ...string) tree {
	p.t.Helper()
	files := tree{}
	for _, name := range zips {
		files = files.With(contents(p.t, p.path("releases", name+".zip")))
	}
	return files
}

// updateInGame updates files that are among a game's, and returns the mod's afterwards.
func (p *project) updateInGame(files tree, opts UpdateOptions) (tree, *Updated) {
	p.t.Helper()
	stock := tree{"Game.exe": "stock", "data/stock.mix": "stock"}
	dir := stock.With(files).Under("game").Temp(p.t)
	opts.Replace = true
	opts.Events = p.record
	result, err := Update(p.t.Context(), filepath.Join(dir, "game"), p.path("releases"), opts)
	check(p.t, err)
	after := testtree.ReadDir(p.t, filepath.Join(dir, "game"))
	for path, data := range stock {
		if after[path] != data {
			p.t.Errorf("the game has lost %s", path)
		}
		delete(after, path)
	}
	return after, result
}

func TestUpdateKeepsThePlayersChoice(t *testing.T) {
	t.Parallel()
	p := newCoat(t)
	p.release("1.0")
	p.write(tree{"packed/hat.tex": "taller hat", "mod/main.lua": "common 2", "mod/optional/glow/glow.lua": "glow 2"})
	p.remove("mod/optional/glow/main.lua")
	p.release("1.1")
	zips := func(version string, choices []string) (names []string) {
		for _, choice := range choices {
			names = append(names, "Coat-"+choice+"-"+version)
		}
		return names
	}
	for _, c := range []struct{ before, id, after string }{
		{"plain", "", "plain"},
		{"red", "", "red"},
		{"blue", "", "blue"},
		{"plain glow", "", "plain glow"},
		{"blue glow", "", "blue glow"},
		{"glow", "", "glow"},
		{"blue glow", "plain", "plain glow"},
		{"blue", "mod-glow", "blue glow"},
	} {
		t.Run(c.before+" to "+c.after, func(t *testing.T) {
			after := strings.Fields(c.after)
			got, result := p.updateInGame(p.unpacked(zips("1.0", strings.Fields(c.before))...), UpdateOptions{ID: c.id})
			p.unpacked(zips("1.1", after)...).Expect(t, got)
			if result.Download != "mod-"+after[0] || len(result.Addons) != len(after)-1 || len(result.Backups) > 0 {
				t.Errorf("got %+v", result)
			}
			if _, again := p.updateInGame(got, UpdateOptions{}); again.Method != "current" || again.Fetched > result.Fetched {
				t.Errorf("the second update did %+v", again)
			}
		})
	}
	_, err := Update(t.Context(), t.TempDir(), p.path("releases"), UpdateOptions{Replace: true, ID: "mod-installer"})
	refused(t, err, "and not mod-installer")
}

func TestUpdateFollowsDownloadsThatComeAndGo(t *testing.T) {
	t.Parallel()
	const single = "package.id = 'Coat'\ntarget.mod = {format = 'zip', output = '{id}-{version}.zip', source = 'mod'}\n"
	const red, blue = "variant.red = {default = true, source = 'red'}\n", "variant.blue = {source = 'blue'}\n"
	p := newProject(t, single, tree{"main.lua": "1", "colour.txt": "grey"})
	p.release("1.0")
	p.write(tree{"r3build.toml": single + red + blue, "red/colour.txt": "red", "blue/colour.txt": "blue", "mod/main.lua": "2"})
	p.release("1.1")
	p.write(tree{"r3build.toml": single + red + "variant.green = {source = 'blue'}", "mod/main.lua": "3"})
	p.release("1.2")

	got, _ := p.updateInGame(p.unpacked("Coat-1.0"), UpdateOptions{})
	tree{"main.lua": "3", "colour.txt": "red"}.Expect(t, got)
	got, _ = p.updateInGame(p.unpacked("Coat-blue-1.1"), UpdateOptions{})
	tree{"main.lua": "2", "colour.txt": "blue"}.Expect(t, got)
	p.expectEvent(Warning, "version 1.2 has no download mod-blue")
}
