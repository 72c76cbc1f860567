package mix

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/internal/test/testtree"
)

var (
	two       = testtree.Tree{"a.txt": "A", "b.txt": "hello"}
	withPaths = formats.Options{Settings: map[string]string{SettingNames: "paths"}}
)

func TestKnownBytes(t *testing.T) {
	const want = "4d495831" + "20000000" + "3c000000" + "00000000" + // the header
		"4100000000000000" + "68656c6c6f000000" + // the members
		"02000000" + "349a8d96" + "10000000" + "01000000" + "e4e02dd1" + "18000000" + "05000000" + // the index
		"02000000" + "06612e74787400" + "06622e74787400" // the names
	if got := hex.EncodeToString(formattest.Write(t, Format(), two, formats.Options{})); got != want {
		t.Errorf("got %s", got)
	}
}

func TestFlatNamesKeepOnlyPlusFolders(t *testing.T) {
	tree := testtree.Tree{"a/b/Map.ldd": "1", "levels/map+/light.tga": "2", "map+/deeper/x.dds": "3"}
	archive, err := formattest.Open(formattest.Write(t, Format(), tree, formats.Options{}), formats.Options{})
	testtree.Check(t, err)
	formattest.Expect(t, archive, testtree.Tree{"Map.ldd": "1", "map+/light.tga": "2", "x.dds": "3"})
}

func TestRefusals(t *testing.T) {
	// Two names of one length and CRC, found by trying.
	seen := make(map[uint32]string)
	var collision []string
	for i := 0; collision == nil; i++ {
		name := fmt.Sprintf("%016x", uint64(i)*0x9e3779b97f4a7c15)
		if other, taken := seen[Key(name)]; taken {
			collision = []string{other, name}
		}
		seen[Key(name)] = name
	}
	for why, paths := range map[string][]string{
		"both be stored": {"data/map.dds", "data/RA_Under/MAP.dds"}, "share the key": collision,
		"printable ASCII": {"café.dds"}, "holds 254": {strings.Repeat("a", 255)},
	} {
		tree := make(testtree.Tree)
		for _, path := range paths {
			tree[path] = ""
		}
		testtree.Refused(t, Write(io.Discard, tree.FS(), formats.Options{}), append(paths, why)...)
	}
	_, err := plan([]formats.File{{Path: "a", Size: maxSize - 38}}, formats.Options{})
	testtree.Refused(t, err, "2 GiB")
	_, err = plan([]formats.File{{Path: "a", Size: maxSize - 39}}, formats.Options{})
	testtree.Check(t, err)
}

func TestFaultsSayWhatTheGameDoes(t *testing.T) {
	good := formattest.Write(t, Format(), two, formats.Options{})
	wrongKey := slices.Clone(good)
	wrongKey[36]++
	// The two rows of the index change places, and so do the two names.
	unsorted := slices.Concat(good[:36], good[48:60], good[36:48], good[60:64], good[71:], good[64:71])
	for want, data := range map[string][]byte{"will not find a.txt": wrongKey, "not sorted": unsorted} {
		archive, err := formattest.Open(data, formats.Options{})
		testtree.Check(t, err)
		testtree.Refused(t, errors.Join(archive.Describe().Faults...), want, "the game")
	}
}

func TestMIX2(t *testing.T) {
	opts := formats.Options{Settings: map[string]string{SettingVariant: "mix2"}}
	if p, err := plan(nil, opts); err != nil || len(p.Warnings) != 1 {
		t.Errorf("writing gives no warning (%v)", err)
	}
	archive, err := formattest.Open(formattest.Write(t, Format(), two, opts), formats.Options{})
	testtree.Check(t, err)
	if len(archive.Describe().Warnings) != 1 {
		t.Error("reading gives no warning")
	}
	_, err = merge(archive, formats.Options{})
	testtree.Refused(t, err, "from MIX2 to MIX1")
}

func TestNamesInACodePage(t *testing.T) {
	data := formattest.Write(t, Format(), testtree.Tree{"cafe.dds": "x"}, formats.Options{})
	data[len(data)-len("e.dds\x00")] = 0xE9
	archive, err := formattest.Open(data, formats.Options{})
	testtree.Check(t, err)
	if got := strings.Join(archive.Describe().Warnings, ""); !strings.Contains(got, "--encoding") {
		t.Errorf("the warnings are %q", got)
	}
	archive, err = formattest.Open(data, formats.Options{Settings: map[string]string{"encoding": "cp1252"}})
	testtree.Check(t, err)
	formattest.Expect(t, archive, testtree.Tree{"café.dds": "x"})
}

func TestOlderGamesAreNamed(t *testing.T) {
	dawn := append(binary.LittleEndian.AppendUint32([]byte{1, 0}, 5), make([]byte, rowSize+5)...)
	for _, c := range []struct {
		game string
		data []byte
	}{
		{"Tiberian Dawn", dawn},
		{"Red Alert", append([]byte{0, 0, 0, 0}, dawn...)},
		{"Red Alert", append([]byte{0, 0, 3, 0}, testtree.Noise(1, 200)...)},
	} {
		_, err := formattest.Open(c.data, formats.Options{})
		testtree.Refused(t, err, c.game)
	}
}

func TestSamples(t *testing.T) {
	samples := testtree.Shared(t, "samples/mix")
	for name, tree := range map[string]string{
		"engine_flat": "tree_flat", "engine_dirs": "tree_dirs", "engine_tiny": "tree_tiny", "w3dhub_flat": "tree_flat", "xcc_unpadded": "tree_flat",
	} {
		archive := formattest.Sample(t, "mix/"+name+".mix")
		testtree.Check(t, errors.Join(archive.Describe().Faults...))
		formattest.Expect(t, archive, testtree.ReadDir(t, filepath.Join(samples, tree)))
	}
	formattest.Expect(t, formattest.Sample(t, "mix/engine_empty.mix"), nil)
	testtree.Refused(t, errors.Join(formattest.Sample(t, "mix/bad_zero_crc.mix").Describe().Faults...), "key", "will not find")

	var ours strings.Builder
	testtree.Check(t, Write(&ours, os.DirFS(filepath.Join(samples, "tree_flat")), formats.Options{}))
	if ours.String() != testtree.ReadFile(t, samples, "w3dhub_flat.mix") {
		t.Error("W3D Hub's writer gives other bytes")
	}
}

func FuzzReader(f *testing.F) {
	f.Add(formattest.Write(f, Format(), two.With(testtree.Tree{"c/d": ""}), withPaths))
	f.Add([]byte("MIX1\x10\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00\xff\xff\x0f\x00"))
	f.Fuzz(formattest.Exercise)
}
