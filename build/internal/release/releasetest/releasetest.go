// Package releasetest makes packages and release folders for tests, without a
// project or a build.
package releasetest

import (
	"archive/zip"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	_ "github.com/r3build/r3build/formats/zip" // so that zips can be opened
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/manifest"
)

// ID is the package that Mod returns.
const ID = "game.mod"

// Options give small blocks, so that a small mod has many.
var Options = formats.Options{Level: 1, BlockSize: 16 << 10, ChunkSize: 64 << 10}

// Metadata returns a package.toml.
func Metadata(id, version string) testtree.Tree {
	return testtree.Tree{"package.toml": "Id = '" + id + "'\nName = 'Mod'\nVersion = '" + version + "'\n"}
}

// Mod returns the files of a version, in which one small file differs.
func Mod(version string) testtree.Tree {
	return Metadata(ID, version).With(testtree.Tree{
		"modfiles/a.bin":     testtree.Noise(1, 100_000),
		"modfiles/b.bin":     testtree.Noise(2, 40_000),
		"modfiles/notes.txt": testtree.Text(3, 9000) + version,
	})
}

func packageOf(t testing.TB, files testtree.Tree) formats.Package {
	t.Helper()
	metadata, err := manifest.ParseMetadata("package.toml", []byte(files["package.toml"]), manifest.Stamp{})
	testtree.Check(t, err)
	return formats.Package{ID: metadata.ID, Version: metadata.Version}
}

// Package returns the bytes of a package.
func Package(t testing.TB, files testtree.Tree) string {
	t.Helper()
	opts := Options
	opts.Package = packageOf(t, files)
	var data strings.Builder
	testtree.Check(t, r3pk.Write(&data, files.FS(), opts))
	return data.String()
}

// Zip returns the bytes of a zip, in which the programs are executable.
func Zip(t testing.TB, files testtree.Tree, programs ...string) string {
	t.Helper()
	var data strings.Builder
	w := zip.NewWriter(&data)
	for _, path := range files.Paths() {
		header := &zip.FileHeader{Name: path, Method: zip.Deflate}
		if slices.Contains(programs, path) {
			header.SetMode(fs.FileMode(0o755))
		}
		member, err := w.CreateHeader(header)
		testtree.Check(t, err)
		_, err = member.Write([]byte(files[path]))
		testtree.Check(t, err)
	}
	testtree.Check(t, w.Close())
	return data.String()
}

// Output returns a package as a build hands it to a release folder.
func Output(t testing.TB, files testtree.Tree, from ...string) *release.Output {
	t.Helper()
	pkg := packageOf(t, files)
	var hashed []*content.File
	for _, path := range files.Paths() {
		hashed = append(hashed, content.FromBytes(path, []byte(files[path]), path))
	}
	name := pkg.ID + "-" + pkg.Version + ".nx"
	return &release.Output{
		Target: "mod", Format: "r3pk", Version: pkg.Version,
		Name: name, Dir: testtree.Tree{name: Package(t, files)}.Temp(t), Paths: []string{name},
		ID: pkg.ID, Contents: content.Fingerprint(hashed), From: from, Last: 3,
	}
}

// Plain returns the output of a target that is no package. Its files are one
// archive called name, or are in a folder called so.
func Plain(t testing.TB, format, version, name string, files testtree.Tree) *release.Output {
	t.Helper()
	return &release.Output{Target: format, Format: format, Version: version, Name: name, Dir: files.Temp(t), Paths: files.Paths()}
}

// Add has a folder, which needs only its Dir, release the outputs.
func Add(t testing.TB, p *release.Folder, outputs ...*release.Output) ([]release.Delta, error) {
	t.Helper()
	scratch, err := work.NewScratch(p.Dir)
	testtree.Check(t, err)
	defer scratch.Close()
	p.Scratch = scratch
	p.Options = Options
	return p.Add(t.Context(), outputs)
}

// Folder releases each version in turn into dir, and returns dir.
func Folder(t testing.TB, dir string, versions ...testtree.Tree) string {
	t.Helper()
	for _, files := range versions {
		_, err := Add(t, &release.Folder{Dir: dir}, Output(t, files))
		testtree.Check(t, err)
	}
	return dir
}

// Key returns a new signing key.
func Key(t testing.TB) *sign.SecretKey {
	t.Helper()
	key, err := sign.Generate()
	testtree.Check(t, err)
	return key
}

// A Log collects warnings and notes.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

// Task returns a task that reports to the log.
func (l *Log) Task() work.Task {
	return work.Task{OnDiagnostic: func(d diag.Diagnostic) { l.Add(d.Text()) }}
}

// Add records a message.
func (l *Log) Add(message string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.text.WriteString(message + "\n")
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// Expect fails the test unless a message has the words.
func (l *Log) Expect(t testing.TB, words string) {
	t.Helper()
	if !strings.Contains(l.String(), words) {
		t.Errorf("nothing says %q in:\n%s", words, l)
	}
}
