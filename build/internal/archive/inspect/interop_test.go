package inspect

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/internal/text/codepage"
)

// pythonZip takes the zip, the method, and perhaps a code page for the names.
const pythonZip = `import os, sys, zipfile
if len(sys.argv) > 3:
    zipfile.ZipInfo._encodeFilenameFlags = lambda self: (self.filename.encode(sys.argv[3]), self.flag_bits)
with zipfile.ZipFile(sys.argv[1], "w", getattr(zipfile, sys.argv[2])) as z:
    for folder, folders, files in os.walk("."):
        for name in folders + files:
            z.write(os.path.join(folder, name))`

// pythonRecode renames all in a folder from one encoding to another.
const pythonRecode = `import os, sys
for folder, folders, files in os.walk(b".", topdown=False):
    for name in folders + files:
        os.rename(folder + b"/" + name, folder + b"/" + name.decode(sys.argv[1]).encode(sys.argv[2]))`

const zipPath = "../out.zip"

// A comparison has a tree to zip, in which there is an empty folder too.
type comparison struct {
	t           *testing.T
	dir, source string
	want        tree
}

func newComparison(t *testing.T, files tree) comparison {
	testtree.Tool(t, "7z")
	dir := files.Under("source").Temp(t)
	source := filepath.Join(dir, "source")
	testtree.Check(t, os.MkdirAll(filepath.Join(source, "saves", "empty"), 0o777))
	return comparison{t, dir, source, readAll(t, source)}
}

func (c comparison) run(command ...string) { testtree.Run(c.t, c.source, command[0], command[1:]...) }

// expectSameAs7Zip extracts the zip both ways. On Linux, 7-Zip leaves names in a code
// page as they are, so Python decodes those.
func (c comparison) expectSameAs7Zip(page string) {
	c.run("7z", "x", "-o../theirs", zipPath)
	if page != "" {
		testtree.Run(c.t, filepath.Join(c.dir, "theirs"), "python3", "-c", pythonRecode, page, "utf-8")
	}
	theirs := readAll(c.t, filepath.Join(c.dir, "theirs"))
	c.want.Expect(c.t, theirs)

	task := work.Task{OnDiagnostic: func(d diag.Diagnostic) { c.t.Error(d.Text()) }}
	a := mustOpen(c.t, filepath.Join(c.source, zipPath), map[string]string{codepage.Setting: page})
	_, err := a.Extract(c.t.Context(), task, filepath.Join(c.dir, "ours"), ExtractOptions{})
	testtree.Check(c.t, err)
	theirs.Expect(c.t, readAll(c.t, filepath.Join(c.dir, "ours")))
}

func TestEveryMethodExtractsAsWith7Zip(t *testing.T) {
	t.Setenv("LC_ALL", "C.UTF-8")
	// The noise comes again from further back than Deflate reaches, but not Deflate64.
	far := strings.Repeat(testtree.Noise(1, 50_000), 3)
	files := tree{"empty": "", "贴图/外套.txt": testtree.Text(1, 200_000), "звук/мотор.bin": far, "café (2).txt": "x"}
	commands := map[string][]string{
		"zip Zip64":                  {"zip", "-qr", "-fz", zipPath, "."},
		"zip to a pipe":              {"sh", "-c", "zip -qr - . | cat >" + zipPath},
		"7z LZMA with no end marker": {"7z", "a", "-mm=LZMA:eos=off", zipPath, "."},
		"bsdtar Zip64":               {"bsdtar", "--options", "zip64", "-acf", zipPath, "."},
	}
	for _, method := range []string{"store", "deflate", "bzip2"} {
		commands["zip "+method] = []string{"zip", "-qr", "-Z", method, zipPath, "."}
	}
	for _, method := range []string{"Copy", "Deflate", "Deflate64", "BZip2", "LZMA", "XZ"} {
		commands["7z "+method] = []string{"7z", "a", "-mm=" + method, zipPath, "."}
	}
	for _, method := range []string{"store", "deflate"} {
		commands["bsdtar "+method] = []string{"bsdtar", "--options", "compression=" + method, "-acf", zipPath, "."}
	}
	for _, method := range []string{"STORED", "DEFLATED", "BZIP2", "LZMA"} {
		commands["Python "+method] = []string{"python3", "-c", pythonZip, zipPath, "ZIP_" + method}
	}
	for name, command := range commands {
		t.Run(name, func(t *testing.T) {
			c := newComparison(t, files)
			c.run(command...)
			c.expectSameAs7Zip("")
		})
	}
}

func TestCodePagesExtractAsWith7Zip(t *testing.T) {
	t.Setenv("LC_ALL", "C.UTF-8")
	// In the first three, some letters have a backslash or a bar as their second byte.
	for page, path := range map[string]string{
		"cp932": "表示/ポーズ.txt", "cp936": "贴图/乗外套.png", "cp950": "功能/會許.lua", "cp949": "소리/엔진.wav",
		"cp866": "звук/мотор.wav", "cp1251": "Карты/Ёлка.lvl", "cp850": "Größe/café.txt", "cp852": "dźwięk/łódź.wav",
	} {
		for tool, makeZip := range map[string]func(comparison){
			"Python": func(c comparison) { c.run("python3", "-c", pythonZip, zipPath, "ZIP_DEFLATED", page) },
			"bsdtar": func(c comparison) { c.run("bsdtar", "--options", "hdrcharset="+page, "-acf", zipPath, ".") },
			"zip": func(c comparison) {
				c.run("python3", "-c", pythonRecode, "utf-8", page)
				c.run("env", "LC_ALL=C", "zip", "-qr", zipPath, ".")
			},
		} {
			// The tools differ in their headers, whatever the page, and starting them is slow.
			if tool != "bsdtar" && page != "cp932" && page != "cp866" {
				continue
			}
			t.Run(tool+" "+page, func(t *testing.T) {
				c := newComparison(t, tree{path: testtree.Text(1, 1000), "plain.txt": "x"})
				makeZip(c)
				c.expectSameAs7Zip(page)

				var warning string
				mustOpen(t, filepath.Join(c.source, zipPath), nil).PassOnWarnings(work.Task{OnDiagnostic: func(d diag.Diagnostic) { warning = d.Text() }})
				if !strings.Contains(warning, "--encoding") {
					t.Errorf("without a code page, the warning is %q", warning)
				}
			})
		}
	}
}
