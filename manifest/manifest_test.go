package manifest

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"github.com/r3build/r3build/internal/test/testtree"
)

var testFormats = []Format{
	{Name: "r3pk"}, {Name: "nx"}, {Name: "zip"},
	{Name: "mix", Settings: []Setting{{Key: "names", Choices: []string{"flat", "paths"}}}},
}

const least = "[target.mod]\nformat = \"nx\"\nsource = \"mod\"\n"

func load(t *testing.T, dir, text string) (*Config, error) {
	t.Helper()
	t.Setenv("R3BUILD_CACHE", "")
	return Load(filepath.Join(testtree.Tree{FileName: text}.Write(t, dir), FileName), testFormats)
}

func TestDefaults(t *testing.T) {
	dir := t.TempDir()
	got, err := load(t, dir, least)
	testtree.Check(t, err)
	want := &Config{
		Path: filepath.Join(dir, FileName), Out: filepath.Join(dir, "dist"), Releases: filepath.Join(dir, "releases"),
		Cache: filepath.Join(dir, ".r3build"), CacheSize: 10 << 30, Profiles: Profiles(),
		Targets: []*Target{{Name: "mod", Format: "nx", Source: filepath.Join(dir, "mod"), Delta: Delta{Last: 3}}},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

func TestProfilesInherit(t *testing.T) {
	c, err := load(t, t.TempDir(), least+"[profile.beta]\ninherits = 'release'\nblock_size = '20 mb'\n[profile.release]\nlevel = 19\n")
	testtree.Check(t, err)
	want := Profile{Name: "beta", Compression: "zstd", Level: 19, BlockSize: 20 << 20, ChunkSize: 32 << 20, Padding: true, Smallest: true, BlockSizeSet: true}
	if got, _ := c.Profile("BETA"); got != want {
		t.Errorf("got %+v", got)
	}
	_, err = c.Profile("relase")
	testtree.Refused(t, err, "no profile", "release")
}

func TestMistakesShowTheLineAndTheCure(t *testing.T) {
	for _, c := range []struct {
		text  string
		line  int
		words []string
	}{
		{least + `exlude = ["a"]`, 4, []string{`unknown key "exlude"`, `"exclude"`}},
		{"[biuld]\n" + least, 1, []string{"biuld", `"build"`}},
		{"[target.mod]\nformat = 'mixx'\nsource = 'a'", 2, []string{"mixx", `"mix"`}},
		{"[target.mod]\nsource = 'a'", 1, []string{"no format", "r3pk"}},
		{"[target.mod]\nformat = 'nx'", 1, []string{"no source"}},
		{"", 0, []string{"no target"}},
		{least + `deploy = "C:\Games"`, 4, []string{"backslash", `"C:/Games"`}},
		{least + `deploy = "mod\textures"`, 4, []string{"backslash", `"mod/textures"`}},
		{least + "exclude = [\n\"a\",\n\"b\\notes\"]", 6, []string{"backslash", "b/notes"}},
		{least + `before = [["tools\run.exe"]]`, 4, []string{"backslash", "tools/run.exe"}},
		{least + "deploy = “Mods”", 4, []string{"curly", `deploy = "Mods"`}},
		{least + "deploy = \"Caf\xe9\"", 4, []string{"code page", "UTF-8"}},
		{least + "deploy =\u00a0'a'", 4, []string{"non-breaking"}},
		{least + "deploy = Mods", 4, []string{"in quotes", `deploy = "Mods"`}},
		{"```toml\n" + least, 1, []string{"backticks"}},
		{least + "source = 'b'", 4, []string{"already", "one of the two"}},
		{least + "[target.mod]", 4, []string{"one of the two"}},
		{least + "add = 1\n[[target.mod.add]]", 5, []string{"one of the two"}},
		{least + "zip = 'yes'", 4, []string{"true or false"}},
		{least + "names = 'flat'", 4, []string{"key of mix targets"}},
		{least + "output = '../up.nx'", 4, []string{"output folder"}},
		{least + "output = '{verison}.nx'", 4, []string{"{version}"}},
		{least + "before = 'cargo build'", 4, []string{`[["cargo", "build"]]`}},
		{least + "exclude = ['[a']", 4, []string{"[a"}},
		{least + "[[target.mod.add]]\nfrom = 'a'\n[[target.mod.add]]\nfrom = 'b'\nto = '../b'", 8, []string{"inside the output"}},
		{least + "[[target.mod.add]]\nto = 'a'", 4, []string{"from and target"}},
		{least + "[[target.mod.add]]\ntarget = 'mdo'", 5, []string{`no target "mdo"`}},
		{least + "[[target.mod.add]]\ntarget = 'b'\n[target.b]\nformat = 'zip'\n[[target.b.add]]\ntarget = 'mod'", 9, []string{"mod -> b -> mod"}},
		{least + "[[target.mod.convert]]\nmatch = '*.png'\nrun = ['tool', '{in}']", 6, []string{"{out}"}},
		{least + "patches = true", 4, []string{"only for zip and dir"}},
		{least + "[target.mod.delta]\nlast = 1", 4, []string{"only r3pk"}},
		{least + "[profile.dev]\nlevel = 23", 5, []string{"22"}},
		{least + "[profile.dev]\nchunk_size = '3MiB'", 5, []string{"power of two"}},
		{least + "[build]\nreleases = 'dist/Release'", 5, []string{"overwrite the releases"}},
		{least + "[build]\ncache_size = 'lots'", 5, []string{"GiB"}},
		{least + "[package]\nversion = 1.0", 5, []string{"in quotes"}},
		{least + "[package]\nid = 'a/b'", 5, []string{"valid file name"}},
		{"config_version = 2\nnew_key = 1\n" + least, 1, []string{"newer r3build"}},
	} {
		_, err := load(t, t.TempDir(), c.text)
		testtree.Refused(t, err, append(c.words, FileName)...)
		if e, ok := errors.AsType[*Error](err); !ok || e.Line != c.line || e.Hint == "" {
			t.Errorf("want line %d and a hint, got: %v", c.line, err)
		}
	}
}

// savedForms returns a text as editors and shells save it.
func savedForms(t *testing.T, text string) map[string]string {
	t.Helper()
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, mark).NewEncoder().String(crlf)
		testtree.Check(t, err)
		return encoded
	}
	return map[string]string{
		"marked": byteOrderMark + text, "CRLF": crlf, "CR": strings.ReplaceAll(text, "\n", "\r"), "unended": strings.TrimSpace(text),
		"UTF-16": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16 big-endian": utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	}
}

func TestEverySavedFormLoadsAlike(t *testing.T) {
	const text = "[profile.dev]\ncompression = 'lz4'\npadding = false\n[target.map]\nformat = 'mix'\nnames = 'paths'\nsource = 'карта/é'\n"
	dir := t.TempDir()
	want, err := load(t, dir, text)
	testtree.Check(t, err)
	forms := savedForms(t, text)
	forms["capitals"] = strings.NewReplacer("lz4", "LZ4", "false", "False", "mix", "MIX", "paths", "Paths").Replace(text)
	forms["backslash"] = strings.ReplaceAll(text, "/", `\`)
	for name, form := range forms {
		if got, err := load(t, dir, form); err != nil || !cmp.Equal(want, got) {
			t.Errorf("%s: %v %s", name, err, cmp.Diff(want, got))
		}
	}
}

func TestVariables(t *testing.T) {
	dir := testtree.Tree{LocalFileName: "[vars]\nGAME = 'local'\n"}.Temp(t)
	t.Setenv("GAME", "environment")
	t.Setenv("OTHER", "other")
	c, err := load(t, dir, least)
	testtree.Check(t, err)
	if got, err := c.Expand(`${GAME}\${OTHER}/Mods`); err != nil || got != filepath.Join(dir, "local", "other", "Mods") {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := c.Expand(`C:\Games`); (err == nil) != (runtime.GOOS == "windows") {
		t.Errorf("a drive letter gave %v", err)
	}
	_, err = c.Expand("${R3BUILD_UNSET}/Mods")
	testtree.Refused(t, err, "R3BUILD_UNSET", LocalFileName, "[vars]")

	_, err = load(t, testtree.Tree{LocalFileName: "GAME = 'a'"}.Temp(t), least)
	testtree.Refused(t, err, LocalFileName+":1", "[vars]")
}

func TestFindWalksUp(t *testing.T) {
	dir := testtree.Tree{FileName: least, "a/b/file": ""}.Temp(t)
	path := filepath.Join(dir, FileName)
	if got, err := Find(filepath.Join(dir, "a", "b")); err != nil || got != path {
		t.Errorf("got %s, %v", got, err)
	}
	testtree.Check(t, os.Rename(path, path+".txt"))
	_, err := Find(dir)
	testtree.Refused(t, err, ".txt", "rename")
}

func FuzzConfiguration(f *testing.F) {
	f.Add([]byte(least + "[[target.mod.add]]\nfrom = \"a\\tb\"\n[profile.x]\nblock_size = '1k'"))
	f.Add([]byte("Id = 'a'\nVersion = \"\"\"1.0.0\"\"\" # c\n[[Gallery]]\nFileName = 'x'"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if doc, err := parse(FileName, data); err == nil {
			c := &Config{Path: FileName}
			c.readProfiles(doc.root().table("profile"))
			c.readTargets(doc.root().table("target"), testFormats)
		}
		if m, err := ParseMetadata("package.toml", data, Stamp{Version: "9.9.9"}); err == nil && m.Version != "9.9.9" {
			t.Errorf("stamped 9.9.9, and got %s", m.Version)
		}
	})
}
