package reloaded2

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/test/testtree"
)

// The answers are those of NuGet.Versioning from the .NET 10 SDK. It refuses those with "".
func TestVersionsAreReadAndPrintedAsNuGetDoes(t *testing.T) {
	for v, printed := range map[string]string{
		"1": "1", "1.0": "1.0", "1.0.0.1": "1.0.0.1", "01.2.3": "01.2.3", "1.1-beta": "1.1-beta", "1.0.0-0a": "1.0.0-0a",
		"1.1-beta.1": "1.1.0-beta.1", "01.2.3.0+b.01": "1.2.3", "1.2.3.4-rc.1+5": "1.2.3.4-rc.1",
		"": "", "v1.0.0": "", "1.0a": "", "1.0.0-beta.01": "", "1.0.0+b_1": "", "1.2.3.4.5": "", "1.0.0-": "", "1..2": "", "1.202612241630": "",
	} {
		if isNuGetVersion(v) != (printed != "") || printed != "" && printVersion(v) != printed {
			t.Errorf("%q: read %t and printed %q, want %q", v, isNuGetVersion(v), printVersion(v), printed)
		}
	}
}

func TestNoNameOnGameBananaStartsAnother(t *testing.T) {
	names := []string{keptName("My Mod.ReleaseMetadata.json")}
	for _, v := range []string{"1.1", "1.1.1", "1.1.10", "1.1.1-beta.1"} {
		names = append(names, gameBanana.DownloadName("My Mod.zip", v), gameBanana.DownloadName(strings.Repeat("é Long", 30)+"-"+v+".zip", v))
	}
	for i, name := range names {
		if keptName(name) != name || len(name) > 94 {
			t.Errorf("the site would change %s", name)
		}
		for j, other := range names {
			if i != j && strings.HasPrefix(other, strings.TrimSuffix(name, filepath.Ext(name))) {
				t.Errorf("%s would also find %s", name, other)
			}
		}
	}
}

func TestWhatAReleaseLeavesOutOfDotnetsOutput(t *testing.T) {
	paths := strings.Fields("My.dll My.pdb My.xml My.exe My.deps.json My.runtimeconfig.json ModConfig.json My.nuspec Data/a.json Data/b.xml tool.exe a.png")
	for settings, want := range map[string]string{
		"": "Data/a.json Data/b.xml tool.exe",
		`{"IncludeRegexes": ["^Data\\\\", "tool"]}`:           "",
		`{"IgnoreRegexes": ["\\.png"], "IncludeRegexes": []}`: "Data/b.xml tool.exe a.png",
		`{"IncludeRegexes": ["^(?!Config).*json"]}`:           "",
	} {
		byproducts, others := siftCompiled(paths, []byte(settings))
		if got := strings.Join(others, " "); got != want || strings.Join(byproducts, " ") != "My.pdb My.xml My.exe My.nuspec" {
			t.Errorf("with %s it leaves out %q and %q, want %q", settings, byproducts, got, want)
		}
	}
}

func TestOnlyAReleaseIsTrimmedAndStartsAfresh(t *testing.T) {
	const on, off = "<ReloadedILLink>True</ReloadedILLink>", "<!-- <ReloadedILLink>true</ReloadedILLink> --><ReloadedILLink>false</ReloadedILLink>"
	for _, c := range []struct {
		files              testtree.Tree
		output             string
		forRelease         bool
		verb               string
		removesEarlierOnes bool
	}{
		{testtree.Tree{"src/My.csproj": on}, "src/bin/r3build", true, "publish", true},
		{testtree.Tree{"src/My.csproj": "", "Directory.Build.props": on}, `src\bin\r3build\`, true, "publish", true},
		{testtree.Tree{"src/My.csproj": on}, "src/bin/r3build", false, "build", false},
		{testtree.Tree{"src/My.csproj": off}, "src/bin/r3build", true, "build", true},
		{testtree.Tree{"src/My.csproj": off}, "mod", true, "build", false},
		{testtree.Tree{"src/My.csproj": off}, "../bin/r3build", true, "build", false},
	} {
		dir := c.files.Temp(t)
		hook := adaptHook(game.HookRequest{Args: []string{"dotnet", "build", "src/My.csproj", "--output", c.output}, Dir: dir, Scratch: "a,b", ForRelease: c.forRelease})
		isRedirected := slices.Contains(hook.Args, "-p:OutputPath=a%2Cb/")
		if hook.Args[1] != c.verb || isRedirected != (c.verb == "publish") || (hook.Stale != "") != c.removesEarlierOnes || hook.Env[0] != "RELOADEDIIMODS=a,b" {
			t.Errorf("%+v gave %+v", c, hook)
		}
	}
}
