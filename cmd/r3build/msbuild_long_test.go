//go:build long

package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestLongMSBuildRecipe(t *testing.T) {
	dotnet := testtree.Tool(t, "dotnet")
	project := `<Project><Target Name="Build" />` + recipe(t, "### MSBuild", "xml") + `</Project>`
	dir := filepath.Join(faultyMod.With(tree{"Coat.proj": project}).Under("Mods (x86)").Temp(t), "Mods (x86)")
	build := func(log string) (string, error) {
		cmd := exec.Command(dotnet, "msbuild", "Coat.proj", "-nologo", "-nodeReuse:false", "-terminalLogger:off", "-consoleLoggerParameters:"+log)
		cmd.Dir = dir
		cmd.Env = append(cmd.Environ(), "R3BUILD_KRAKEN=")
		out, err := cmd.CombinedOutput()
		return string(out), err
	}
	// These logs have only what MSBuild itself has taken for an error, or for a warning.
	out, err := build("ErrorsOnly")
	if err == nil || !strings.Contains(out, filepath.Join(dir, "mod/r6/tweaks/50%, (new).yaml")+"(2,1): error yaml-syntax: ") || strings.Contains(out, "unchecked-buffers") {
		t.Errorf("got %v:\n%s", err, out)
	}
	tree{"mod/r6/tweaks/50%, (new).yaml": "a: 1"}.Write(t, dir)
	out, err = build("WarningsOnly")
	if err != nil || strings.Count(out, "\n") != 1 || !strings.Contains(out, "a.mi : warning missing-file: ") {
		t.Errorf("got %v:\n%s", err, out)
	}
	testtree.ReadFile(t, dir, "dist/dev/mod.zip")
}
