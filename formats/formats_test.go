package formats_test

import (
	"bytes"
	"errors"
	"testing"
	"testing/fstest"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/formats/mix"
	"github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/formats/zip"
	"github.com/r3build/r3build/internal/test/testtree"
)

var (
	tree = testtree.Tree{
		"package.toml": "Id = 'a'\nVersion = '1.0.0'\n", "empty": "", "a/same": "twice", "a-b/same": "twice",
		"a/b/text": testtree.Text(1, 3000), "noise": testtree.Noise(2, 700),
	}
	options = formats.Options{
		BlockSize: 600, ChunkSize: 1024, NoPadding: true,
		Package: formats.Package{ID: "a", Version: "1.0.0"}, Settings: map[string]string{mix.SettingNames: "paths"},
	}
)

func eachFormat(t *testing.T, test func(t *testing.T, format formats.Format, data []byte)) {
	for _, format := range []formats.Format{nx.Format(), r3pk.Format(), mix.Format(), rdar.Format(), zip.Format()} {
		t.Run(format.Name, func(t *testing.T) { test(t, format, formattest.Write(t, format, tree, options)) })
	}
}

func TestToldBySignatureAndReadAsAFileSystem(t *testing.T) {
	eachFormat(t, func(t *testing.T, format formats.Format, data []byte) {
		archive, err := formattest.Open(data, formats.Options{})
		testtree.Check(t, err)
		if d := archive.Describe(); d.Format != format.Name || len(d.Faults) > 0 {
			t.Errorf("described as %+v", d)
		}
		formattest.Expect(t, archive, tree)
		testtree.Check(t, fstest.TestFS(archive, tree.Paths()...))
	})
}

func TestEveryCutIsNoticed(t *testing.T) {
	eachFormat(t, func(t *testing.T, _ formats.Format, data []byte) {
		for size := range data {
			if archive, err := formattest.Open(data[:size], formats.Options{}); err == nil && len(archive.Describe().Faults) == 0 {
				t.Fatalf("%d of %d bytes pass", size, len(data))
			}
		}
	})
}

func TestNoFlippedBitGivesWrongContent(t *testing.T) {
	eachFormat(t, func(t *testing.T, format formats.Format, data []byte) {
		if format.Name == "mix" {
			t.Skip("MIX has no hash of content")
		}
		for at := range data {
			damaged := bytes.Clone(data)
			damaged[at] ^= 1 << (at % 8)
			archive, err := formattest.Open(damaged, formats.Options{})
			if err != nil || len(archive.Describe().Faults) > 0 {
				continue
			}
			got, err := formattest.Walk(t, archive)
			for path, content := range got {
				// Paths have no hash, so content may be under another file's.
				if err == nil && content != tree[path] && !holds(tree, content) {
					t.Fatalf("with byte %d damaged, %s comes out wrong", at, path)
				}
			}
		}
	})
}

func holds(tree testtree.Tree, content string) bool {
	for _, other := range tree {
		if other == content {
			return true
		}
	}
	return false
}

func TestEmptyArchives(t *testing.T) {
	for _, format := range []formats.Format{nx.Format(), mix.Format(), rdar.Format(), zip.Format()} {
		archive, err := formattest.Open(formattest.Write(t, format, nil, formats.Options{}), formats.Options{})
		testtree.Check(t, err)
		formattest.Expect(t, archive, nil)
	}
}

func TestOtherFilesAreUnknown(t *testing.T) {
	for _, data := range []string{"", "NX", "just some text, which is long enough to have a header"} {
		if _, err := formattest.Open([]byte(data), formats.Options{}); !errors.Is(err, formats.ErrUnknown) {
			t.Errorf("%q: %v", data, err)
		}
	}
}
