package zip

import (
	"archive/zip"
	"bytes"
	"fmt"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func standard(t *testing.T, data []byte) *zip.Reader {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testtree.Check(t, err)
	return r
}

func TestOtherReadersAgree(t *testing.T) {
	tree := testtree.Tree{"empty": "", "é/地図": "x", "inner.nx": strings.Repeat("a", 1000), "noise": testtree.Noise(1, chunkSize+5)}
	for _, size := range []int{groupSize, groupSize + 1, chunkSize, 2*chunkSize + 1} {
		tree[fmt.Sprint(size)] = testtree.Text(size, size)
	}
	for _, opts := range []formats.Options{{Compression: formats.None}, {Level: 22}, {}} {
		t.Run("", func(t *testing.T) {
			data := formattest.Write(t, Format(), tree, opts)
			got, err := testtree.Read(standard(t, data))
			testtree.Check(t, err)
			tree.Expect(t, got)
			if !bytes.Contains(data, []byte(tree["inner.nx"])) {
				t.Error("an inner archive is compressed")
			}
			testtree.Run(t, "", "unzip", "-tq", formattest.Save(t, data))
		})
	}
}

func TestZip64ForManyMembers(t *testing.T) {
	files := make([]formats.File, 1<<16)
	for i := range files {
		files[i].Path = fmt.Sprintf("%05d", i)
	}
	p, err := plan(files, formats.Options{Compression: formats.None})
	testtree.Check(t, err)
	var data bytes.Buffer
	stored := make([]formats.Stored, len(p.Blocks))
	for i, block := range p.Blocks {
		stored[i].Note, err = block.Encode(&data, strings.NewReader(""))
		testtree.Check(t, err)
	}
	extents, err := p.Layout(stored)
	testtree.Check(t, err)
	data.Write(extents[len(extents)-1].Data)
	if n := len(standard(t, data.Bytes()).File); n != len(files) {
		t.Errorf("archive/zip finds %d members", n)
	}
	testtree.Run(t, "", "unzip", "-tq", formattest.Save(t, data.Bytes()))
}

func TestJoinCRC(t *testing.T) {
	data := []byte(testtree.Noise(1, 70000))
	for _, at := range []int{0, 1, 4097, len(data)} {
		if joinCRC(crc32.ChecksumIEEE(data[:at]), crc32.ChecksumIEEE(data[at:]), int64(len(data)-at)) != crc32.ChecksumIEEE(data) {
			t.Errorf("wrong when cut at %d", at)
		}
	}
}

func TestZipsFromWindowsTools(t *testing.T) {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for _, name := range []string{"folder/", `folder\a.txt`, "caf\x82.txt", "./b"} {
		_, err := w.CreateHeader(&zip.FileHeader{Name: name, NonUTF8: true})
		testtree.Check(t, err)
	}
	testtree.Check(t, w.Close())
	archive, err := formattest.Open(data.Bytes(), formats.Options{})
	testtree.Check(t, err)
	formattest.Expect(t, archive, testtree.Tree{"folder/a.txt": "", "café.txt": "", "b": ""})
}
