package rdar

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// resource returns a CR2W file with a body of the given size, and buffers.
func resource(bodySize int, buffers ...string) string {
	file := make([]byte, bodySize)
	put := binary.LittleEndian.PutUint32
	copy(file, "CR2W\xc3")
	put(file[cr2wBodyEnd:], uint32(bodySize))
	put(file[cr2wBufferTable:], cr2wHeaderSize)
	put(file[cr2wBufferTable+4:], uint32(len(buffers)))
	for i, buffer := range buffers {
		for n, field := range []int{len(file), len(buffer), len(buffer)} {
			put(file[cr2wHeaderSize+i*cr2wBufferSize+8+4*n:], uint32(field))
		}
		file = append(file, buffer...)
	}
	return string(file)
}

func open(t testing.TB, data []byte, opts formats.Options) *Reader {
	t.Helper()
	r, err := NewReader(bytes.NewReader(data), int64(len(data)), opts)
	testtree.Check(t, err)
	return r
}

func TestKnownBytes(t *testing.T) {
	data := formattest.Write(t, Format(), testtree.Tree{"base/a.json": "{\"a\":1}\n", "base/b.wem": "RIFFtest"}, formats.Options{})
	if got := fmt.Sprintf("%x", sha256.Sum256(data)); got != "1441b20a38300bc13e0fcdd96310de4e90996129e583d72524e788d048b7ec9b" {
		t.Errorf("the SHA-256 is %s", got)
	}
}

func TestHash(t *testing.T) {
	for path, want := range map[string]uint64{
		`addicted\localization\en-us.json`: 0x7C863CCC96876588, `/Base//Gameplay/GUI\fullscreen/Menu.inkmenu`: 0xDB156F8EDA7CE066,
		"1483343252076561961.bin": 0x1495E4D423FF0629,
	} {
		if got, err := Hash(path); got != want {
			t.Errorf("%s: got %X (%v)", path, got, err)
		}
	}
}

func TestResourcesAreSplit(t *testing.T) {
	tree := testtree.Tree{"base/a.mesh": resource(400, "first", "", "third"), "base/b.ent": resource(160), "base/c.wem": "sound", "12.bin": "x"}
	data := formattest.Write(t, Format(), tree, formats.Options{})
	r := open(t, data, formats.Options{})
	formattest.Expect(t, r, tree)
	for i, e := range r.Entries() {
		if got := plainSizes(r.records[i]); e.Path == "base/a.mesh" && got != "400 5 0 5 " {
			t.Errorf("its segments are %s", got)
		}
	}
	testtree.Oracle(t, "rdar", "--strict", "--loose", tree.Temp(t), formattest.Save(t, data))
}

func TestSmallFilesShareBlocks(t *testing.T) {
	tree := testtree.Tree{"a.wem": "sound", "b.wem": "more sound", "empty.json": "", "large.json": testtree.Noise(0, runSize+1)}
	for i := range 300 {
		tree[fmt.Sprint(i, "x.mesh")] = resource(400, testtree.Noise(i, 10*i))
	}
	var files []formats.File
	for path, text := range tree {
		files = append(files, formats.File{Path: path, Size: int64(len(text))})
	}
	p, err := plan(files, formats.Options{})
	testtree.Check(t, err)
	if len(p.Blocks) > 20 {
		t.Errorf("%d files make %d blocks", len(files), len(p.Blocks))
	}
	data := formattest.Write(t, Format(), tree, formats.Options{})
	formattest.Expect(t, open(t, data, formats.Options{}), tree)
	testtree.Oracle(t, "rdar", "--strict", "--loose", tree.Temp(t), formattest.Save(t, data))
}

func plainSizes(r record) (sizes string) {
	for _, s := range r.segments {
		sizes += fmt.Sprint(s.plain, " ")
	}
	return sizes
}

func TestRefusals(t *testing.T) {
	for why, tree := range map[string]testtree.Tree{
		"same hash": {"a/B.xbm": "", "a/b.xbm": ""}, "not ASCII": {"é.xbm": ""}, "quote": {"it's.xbm": ""},
		"longer than": {strings.Repeat("a", 217): ""}, "64 bits": {"99999999999999999999.bin": ""},
		"damaged CR2W": {"a.mesh": resource(400, "buffer")[:403]},
	} {
		testtree.Refused(t, Write(io.Discard, tree.FS(), formats.Options{}), append(tree.Paths(), why)...)
	}
	_, err := plan([]formats.File{{Path: "a.bk2", Size: 4 << 30}}, formats.Options{})
	testtree.Refused(t, err, "a.bk2", "4 GiB")
}

func TestWarnings(t *testing.T) {
	got := warnings([]formats.File{{Path: "A.xbm"}, {Path: "B.XBM"}, {Path: "notes.txt"}})
	if len(got) != 2 || !strings.HasSuffix(got[0], ": A.xbm, B.XBM") || !strings.HasSuffix(got[1], ": notes.txt") {
		t.Errorf("got %q", got)
	}
}

func TestKraken(t *testing.T) {
	shrinks := strings.Repeat("a", 4096)
	tree := testtree.Tree{"a.mesh": resource(4096, shrinks), "b.json": shrinks, "c.wem": shrinks, "d.json": shrinks[:255], "e.json": testtree.Noise(1, 999)}
	for _, functions := range []string{"OODLE", "KRAKEN"} {
		opts := formats.Options{Settings: map[string]string{SettingKraken: testtree.Kraken(t, functions)}}
		data := formattest.Write(t, Format(), tree, opts)
		formattest.Expect(t, open(t, data, opts), tree)

		without := open(t, data, formats.Options{})
		for _, e := range without.Entries() {
			_, err := fs.ReadFile(without, e.Path)
			if compressed := e.Path == "a.mesh" || e.Path == "b.json"; errors.Is(err, ErrNoKraken) != compressed || int(e.Size) != len(tree[e.Path]) {
				t.Errorf("%s is %d bytes, and without a library gives %v", e.Path, e.Size, err)
			}
		}
	}
	for _, path := range []string{"missing.dll", "testdata/standin.c"} {
		err := Write(io.Discard, tree.FS(), formats.Options{Settings: map[string]string{SettingKraken: path}})
		testtree.Refused(t, err, filepath.Base(path), "Kraken library")
	}
}

func TestOnlyReleasesCompressHard(t *testing.T) {
	tree := testtree.Tree{"a.json": strings.Repeat("a", 255*64)}
	settings := map[string]string{SettingKraken: testtree.Kraken(t, "KRAKEN")}
	for runs, opts := range map[uint32]formats.Options{255: {Level: 2, Settings: settings}, 64: {Level: 22, Smallest: true, Settings: settings}} {
		r := open(t, formattest.Write(t, Format(), tree, opts), opts)
		if got := r.records[0].segments[0].stored; got != karkSize+2*runs {
			t.Errorf("level %d stores %d bytes", opts.Level, got)
		}
	}
}

func TestSamplesList(t *testing.T) {
	listed := make(map[string]int)
	readers := make(map[string]*Reader)
	for _, line := range strings.Split(strings.TrimSpace(testtree.ReadFile(t, testtree.Shared(t, "samples/rdar/ENTRIES.tsv"))), "\n")[1:] {
		row := strings.Split(line, "\t") // archive, hash, path, size, segments
		if readers[row[0]] == nil {
			readers[row[0]] = formattest.Sample(t, "rdar/"+row[0]).(*Reader)
		}
		r := readers[row[0]]
		i := listed[row[0]]
		listed[row[0]]++
		e := r.Entries()[i]
		byNumber := e.Path == strconv.FormatUint(e.Hash, 10)+".bin"
		if fmt.Sprintf("%016x %d %d", e.Hash, e.Size, len(r.records[i].segments)) != strings.Join([]string{row[1], row[3], row[4]}, " ") ||
			!byNumber && e.Path != strings.ReplaceAll(row[2], `\`, "/") {
			t.Errorf("got %+v for %q", e, row)
		}
	}
	for name, r := range readers {
		if err := errors.Join(r.Describe().Faults...); err != nil || len(r.Entries()) != listed[name] {
			t.Errorf("%s has %d files, want %d (%v)", name, len(r.Entries()), listed[name], err)
		}
	}
}

func TestRecordsMatchRealArchives(t *testing.T) {
	loose := testtree.Shared(t, "samples/rdar/loose")
	folders, err := os.ReadDir(loose)
	testtree.Check(t, err)
	shapes := func(r *Reader) testtree.Tree {
		shapes := make(testtree.Tree)
		for _, record := range r.records {
			shapes[fmt.Sprint(record.hash)] = plainSizes(record)
		}
		return shapes
	}
	for _, folder := range folders {
		ours := formattest.Write(t, Format(), testtree.ReadDir(t, filepath.Join(loose, folder.Name())), formats.Options{})
		shapes(formattest.Sample(t, "rdar/"+folder.Name()+".archive").(*Reader)).Expect(t, shapes(open(t, ours, formats.Options{})))
	}
}

func FuzzReader(f *testing.F) {
	f.Add(formattest.Write(f, Format(), testtree.Tree{"a.mesh": resource(200, "buffer"), "b.json": "{}"}, formats.Options{}))
	f.Fuzz(formattest.Exercise)
}

// FuzzCR2W checks that whatever is accepted for packing comes back unchanged.
func FuzzCR2W(f *testing.F) {
	f.Add([]byte(resource(160)))
	f.Add([]byte(resource(220, "one", "two")))
	f.Fuzz(func(t *testing.T, file []byte) {
		var stored bytes.Buffer
		note, err := fileEncoder{compressor: new(compressor), path: "a.mesh", size: int64(len(file))}.encode(&stored, bytes.NewReader(file))
		if err != nil {
			return
		}
		total := 0
		for sizes := note[25:]; len(sizes) > 0; sizes = sizes[8:] {
			total += int(binary.LittleEndian.Uint32(sizes))
		}
		if !bytes.Equal(stored.Bytes(), file) || total != len(file) {
			t.Errorf("%d bytes are stored as %d, in segments of %d", len(file), stored.Len(), total)
		}
	})
}
