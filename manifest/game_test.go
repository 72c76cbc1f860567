package manifest

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/gametest"
	"github.com/r3build/r3build/internal/test/testtree"
)

const cyberpunkMod = "game = 'Cyberpunk2077'\n" + least

func expandGame(t *testing.T, config string, beside testtree.Tree) (string, error) {
	t.Helper()
	c, err := load(t, beside.Temp(t), config)
	if err != nil {
		return "", err
	}
	return c.Expand("${GAME}")
}

func local(line string) testtree.Tree { return testtree.Tree{LocalFileName: "[vars]\n" + line + "\n"} }

func TestGameComesFromTheFileThenTheEnvironmentThenAStore(t *testing.T) {
	m := gametest.NewMachine(t)
	expect := func(want string, beside testtree.Tree) {
		t.Helper()
		if got, err := expandGame(t, cyberpunkMod, beside); got != want {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
	_, err := expandGame(t, cyberpunkMod, nil)
	testtree.Refused(t, err, "Cyberpunk 2077 was not found", LocalFileName, "[vars]")

	expect(m.InstallCyberpunk(t), nil)
	_, err = expandGame(t, least, nil)
	testtree.Refused(t, err, "GAME, which is not set")

	t.Setenv("GAME", gametest.Cyberpunk.Write(t, m.Path("second")))
	expect(m.Path("second"), nil)
	expect(gametest.Cyberpunk.Write(t, m.Path("third")), local("GAME = '~/third'"))
}

func TestTwoInstallsAreListed(t *testing.T) {
	m := gametest.NewMachine(t)
	first := m.InstallCyberpunk(t)
	second := m.SteamLibrary(t, ".steam/steam", "1091500", gametest.Cyberpunk)
	_, err := expandGame(t, cyberpunkMod, nil)
	testtree.Refused(t, err, "2 places", "GAME = '"+first+"'", "GAME = '"+second+"'")
}

func TestWrongFolderNamesTheLikelyOne(t *testing.T) {
	m := gametest.NewMachine(t)
	folder := gametest.Cyberpunk.Write(t, m.Path("Cyberpunk 2077"))
	for _, wrong := range []string{"~/Cyberpunk 2077/bin/x64", "~/Cyberpnuk 2077"} {
		_, err := expandGame(t, cyberpunkMod, local("GAME = '"+wrong+"'"))
		testtree.Refused(t, err, LocalFileName, "is not the folder of Cyberpunk 2077", "GAME = '"+folder+"'")
	}
}

func TestWhatPeoplePasteIsAccepted(t *testing.T) {
	m := gametest.NewMachine(t)
	folder := gametest.Cyberpunk.Write(t, m.Path("the $game"))
	for _, line := range []string{
		`GAME = '"` + folder + `"'`,
		"GAME = ' \u202a" + folder + "'",
		`GAME = '$HOME/the $game'`,
		`GAME = '${HOME}/the $game/'`,
		`GAME = '$env:USERPROFILE\the $game'`,
		`GAME = "%USERPROFILE%\the $game"`,
		`GAME = ""%USERPROFILE%\the $game\bin\x64\Cyberpunk2077.exe""`,
		"GAME = '${GAMES}/the $game'\nGAMES = '~/.'",
		"GAME = 'file:///" + strings.TrimPrefix(filepath.ToSlash(m.Home), "/") + "/the%20$game'",
	} {
		for _, config := range []string{cyberpunkMod, least} {
			if got, err := expandGame(t, config, local(line)); got != folder {
				t.Errorf("%s gives %s (%v)", line, got, err)
			}
		}
	}
}

func TestWhatTerminalsWriteForADroppedFolderIsAccepted(t *testing.T) {
	m := gametest.NewMachine(t)
	folder := gametest.Cyberpunk.Write(t, m.Path("Tom's Games (x86)/Cyberpunk 2077"))
	slashed := filepath.ToSlash(folder)
	for _, dropped := range []string{
		"& '" + strings.ReplaceAll(folder, "'", "''") + "'",
		"'" + strings.ReplaceAll(slashed, "'", `'\''`) + "' ",
		strings.NewReplacer(" ", `\ `, "'", `\'`, "(", `\(`, ")", `\)`).Replace(slashed) + " ",
		`~/Tom\'s\ Games\ \(x86\)/Cyberpunk\ 2077`,
	} {
		t.Setenv("GAME", dropped)
		if got, err := expandGame(t, cyberpunkMod, nil); got != folder {
			t.Errorf("the variable %s gives %s (%v)", dropped, got, err)
		}
		t.Setenv("GAME", "")
		lines := []string{"GAME = '" + dropped + "'", "GAME = '" + dropped + "' # mine\r"}
		if dropped[0] != '\'' {
			lines = append(lines, "GAME = "+dropped, `GAME = "`+dropped+`"`)
		}
		for _, line := range lines {
			if got, err := expandGame(t, cyberpunkMod, local(line)); got != folder {
				t.Errorf("%s gives %s (%v)", line, got, err)
			}
		}
	}
}

func TestABackslashBeforeAFolderThatExistsIsNoEscape(t *testing.T) {
	folder := gametest.Cyberpunk.Write(t, gametest.NewMachine(t).Path("games/(old)"))
	if got, err := expandGame(t, cyberpunkMod, local(`GAME = '~/games\(old)'`)); got != folder {
		t.Errorf("got %s (%v)", got, err)
	}
}

func TestCopyAsPathKeepsItsBackslashes(t *testing.T) {
	for line, want := range map[string]string{
		`GAME = "C:\new\Tom's games\"  # mine`:  `C:\new\Tom's games\`,
		`GAME = "\\server\games"`:               `\\server\games`,
		`GAME = '"C:\Tom's games"' # it's mine`: `"C:\Tom's games"`,
		`GAME = "& 'C:\new games'"`:             `& 'C:\new games'`,
		`GAME = "C:\\new\\games"`:               `C:\new\games`,
		`GAME = "\\\\server\\games"`:            `\\server\games`,
	} {
		c, err := load(t, local(line).Temp(t), least)
		testtree.Check(t, err)
		if c.Vars["GAME"] != want {
			t.Errorf("%s gives %s", line, c.Vars["GAME"])
		}
	}
}

func TestAttemptsToSetAVariableAreNoticed(t *testing.T) {
	gametest.NewMachine(t)
	const vars = "[vars]\nGAME = 'a'\n"
	for words, beside := range map[string]testtree.Tree{
		"added .txt":                   {LocalFileName + ".txt": vars},
		"r3build-local.toml sets it":   {"r3build-local.toml": vars},
		"line 2 of " + LocalFileName:   local("# GAME = 'a'"),
		"sets Game, and the case":      local("Game = 'a'"),
		"R3BUILD_UNSET, which is not":  local("GAME = '%R3BUILD_UNSET%/a'"),
		"GAME is set in terms of itse": local("GAME = '${B}'\nB = '$GAME'"),
	} {
		for _, config := range []string{cyberpunkMod, least} {
			_, err := expandGame(t, config, beside)
			testtree.Refused(t, err, words)
		}
	}
	_, err := expandGame(t, least+vars, nil)
	testtree.Refused(t, err, FileName+":4", "wrong file", LocalFileName)
	_, err = expandGame(t, "game = 'C:/Games'\n"+least, nil)
	testtree.Refused(t, err, "not its folder")
}

func TestVersionComesFromTheModsMetadata(t *testing.T) {
	dir := testtree.Tree{"info.json": `{"version": "1.2.0"}`, "none/info.json": "{}", "bad/info.json": "{"}.Temp(t)
	for keys, want := range map[string]string{
		"version_from = 'info.json'":                         "1.2.0",
		"version_from = 'info.json'\nversion = '3.0.0'":      "1.2.0",
		"version_from = 'none/info.json'\nversion = '3.0.0'": "3.0.0",
	} {
		c, err := load(t, dir, least+"[package]\n"+keys)
		testtree.Check(t, err)
		if c.Package.Version != want {
			t.Errorf("%s gives %s", keys, c.Package.Version)
		}
	}
	for file, words := range map[string]string{"none/info.json": "has no version", "bad/info.json": "cannot be read", "gone/info.json": "does not exist"} {
		_, err := load(t, dir, least+"[package]\nversion_from = '"+file+"'")
		testtree.Refused(t, err, FileName+":5", words)
	}
	_, err := load(t, dir, strings.Replace(least, "nx", "r3pk", 1)+"[package]\nversion = '1.2'")
	testtree.Refused(t, err, "semantic version")
}
