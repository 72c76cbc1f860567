package r3pk

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/internal/test/testtree"
)

var (
	named = formats.Options{Package: formats.Package{ID: "a.b", Version: "1.2.3"}, Level: 22, Smallest: true}
	tree  = testtree.Tree{
		"a.txt": "first by name", MetadataPath: "Id = \"a.b\"\nVersion = \"1.2.3\"\n", "config/config.toml": "x = 1\n",
		"modfiles/inner.NX": strings.Repeat("it would shrink ", 500), "modfiles/same.txt": strings.Repeat("it would shrink ", 500),
	}
)

func TestPackingRules(t *testing.T) {
	data := formattest.Write(t, Format(), tree, named)
	// Files this small are stored, so a block of their own is a page that starts with them.
	for page, path := range []string{"config/config.toml", MetadataPath, "modfiles/inner.NX"} {
		if !bytes.HasPrefix(data[4096*(page+1):], []byte(tree[path]+"\x00")) {
			t.Errorf("block %d is not %s alone, and stored", page, path)
		}
	}
	r, err := NewReader(bytes.NewReader(data), int64(len(data)))
	testtree.Check(t, err)
	if r.Package != named.Package {
		t.Errorf("got %v", r.Package)
	}
	testtree.Oracle(t, "nx", formattest.Save(t, data), "--r3pk", "--repack", "--against", tree.Temp(t))
}

func TestRefusals(t *testing.T) {
	testtree.Refused(t, Write(io.Discard, testtree.Tree{"a": ""}.FS(), named), MetadataPath)
	long := formats.Options{Package: formats.Package{ID: strings.Repeat("a", 256), Version: "1.0.0"}}
	testtree.Refused(t, Write(io.Discard, tree.FS(), long), "package ID", "255")
}

func TestSample(t *testing.T) {
	for _, name := range []string{"package.nx", "package.nx.zip"} {
		r := formattest.Sample(t, "nx/"+name).(*Reader)
		metadata := testtree.ReadFile(t, testtree.Shared(t, "samples/nx/tree_old", MetadataPath))
		if !strings.Contains(metadata, `"`+r.Package.ID+`"`) || !strings.Contains(metadata, `"`+r.Package.Version+`"`) {
			t.Errorf("%s names %v", name, r.Package)
		}
	}
}
