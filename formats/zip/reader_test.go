package zip

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/internal/formattest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A raw member is written exactly as it is given.
type raw struct {
	name, content string
	stored        string // if it is not the content
	method, flags uint16
	mode          fs.FileMode // if it is set, the member comes from Unix
	extra         []byte
}

func makeZip(t testing.TB, members ...raw) []byte {
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for _, m := range members {
		if m.stored == "" {
			m.stored = m.content
		}
		header := &zip.FileHeader{
			Name: m.name, Method: m.method, Flags: m.flags, Extra: m.extra, CRC32: crc32.ChecksumIEEE([]byte(m.content)),
			CompressedSize64: uint64(len(m.stored)), UncompressedSize64: uint64(len(m.content)),
		}
		if m.mode != 0 {
			header.SetMode(m.mode)
		}
		out, err := w.CreateRaw(header)
		testtree.Check(t, err)
		_, err = out.Write([]byte(m.stored))
		testtree.Check(t, err)
	}
	testtree.Check(t, w.Close())
	return data.Bytes()
}

func openZip(t *testing.T, data []byte, encoding string) formats.Archive {
	t.Helper()
	archive, err := formattest.Open(data, formats.Options{Settings: map[string]string{SettingEncoding: encoding}})
	testtree.Check(t, err)
	return archive
}

func warningsOf(archive formats.Archive) string {
	return strings.Join(archive.Describe().Warnings, "\n")
}

func unicodePathField(plain, name string) []byte {
	field := binary.LittleEndian.AppendUint16(nil, unicodePathFieldID)
	field = binary.LittleEndian.AppendUint16(field, uint16(5+len(name)))
	field = append(field, 1)
	field = binary.LittleEndian.AppendUint32(field, crc32.ChecksumIEEE([]byte(plain)))
	return append(field, name...)
}

func TestNames(t *testing.T) {
	const (
		coatInGBK    = "\xcc\xf9\xcd\xbc\\\xcd\xe2\xcc\xd7.png"
		showInSJIS   = "\x95\x5c\x8e\xa6.txt" // its second byte is a backslash
		pictureInGBK = "\xcd\xbc\xc6\xac"     // it happens to be valid UTF-8
	)
	otherField := []byte{0x55, 0x54, 1, 0, 0}
	for _, c := range []struct {
		why      string
		member   raw
		encoding string
		want     string
		warning  string
	}{
		{"Unicode Path", raw{name: coatInGBK, extra: append(otherField, unicodePathField(coatInGBK, `贴图\外套.png`)...)}, "cp866", "贴图/外套.png", ""},
		{"Unicode Path of a name with ?", raw{name: "??.png", extra: unicodePathField("??.png", "外套.png")}, "", "外套.png", ""},
		{"stale Unicode Path", raw{name: "new", extra: unicodePathField("old", "öld")}, "", "new", ""},
		{"marked UTF-8", raw{name: "ͼƬ", flags: flagUTF8}, "gbk", "ͼƬ", ""},
		{"wrongly marked", raw{name: showInSJIS, flags: flagUTF8}, "cp932", "表示.txt", ""},
		{"unmarked UTF-8", raw{name: "café"}, "", "café", ""},
		{"unmarked UTF-8 from Unix", raw{name: "café", mode: 0o644}, "cp866", "café", ""},
		{"long unmarked UTF-8", raw{name: "звук/мотор"}, "cp866", "звук/мотор", ""},
		{"a named code page", raw{name: coatInGBK}, "gbk", "贴图/外套.png", ""},
		{"a backslash in a letter", raw{name: `a\` + showInSJIS}, "shift-jis", "a/表示.txt", ""},
		{"no code page", raw{name: showInSJIS}, "", "ò/Äª.txt", "shift-jis gives 表示.txt"},
		{"UTF-8 by chance", raw{name: pictureInGBK}, "", "ͼƬ", "gbk gives 图片"},
		{"UTF-8 by chance, named", raw{name: pictureInGBK, mode: 0o644}, "gbk", "图片", ""},
	} {
		archive := openZip(t, makeZip(t, c.member), c.encoding)
		warnings := warningsOf(archive)
		if got := archive.Entries()[0].Path; got != c.want {
			t.Errorf("%s: got %q, want %q", c.why, got, c.want)
		}
		if !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: the warnings are %q", c.why, warnings)
		}
	}
	_, err := formattest.Open(makeZip(t, raw{name: "caf\x82"}), formats.Options{Settings: map[string]string{SettingEncoding: "gbk"}})
	testtree.Refused(t, err, "not in the encoding gbk", "cp850 gives café")
}

func TestEmptyFoldersAreListed(t *testing.T) {
	archive := openZip(t, makeZip(t,
		raw{name: "./"}, raw{name: "full/"}, raw{name: "full/deep/a"}, raw{name: "full/saves/"},
		raw{name: "no slash", mode: fs.ModeDir | 0o755},
	), "")
	formattest.Expect(t, archive, testtree.Tree{"full/deep/a": ""})
	if got := archive.Describe().EmptyFolders; !slices.Equal(got, []string{"full/saves", "no slash"}) {
		t.Errorf("got %q", got)
	}
}

func link(name, target string) raw {
	return raw{name: name, content: target, mode: fs.ModeSymlink | 0o777}
}

func TestLinksBecomeCopies(t *testing.T) {
	archive := openZip(t, makeZip(t,
		link("lib/x.so", "x.so.1"), link("lib/x.so.1", "../v2/x.so.1.2"), link("current", "v2/"), link("through", "current/x.so.1.2"),
		raw{name: "v2/x.so.1.2", content: "code"}, link("v2/alias", "./x.so.1.2"), raw{name: "v2.txt"},
	), "")
	formattest.Expect(t, archive, testtree.Tree{
		"lib/x.so": "code", "lib/x.so.1": "code", "v2/x.so.1.2": "code", "v2/alias": "code", "v2.txt": "",
		"current/x.so.1.2": "code", "current/alias": "code", "through": "code",
	})
	if got := warningsOf(archive); !strings.Contains(got, "becomes a copy") || strings.Contains(got, "left out") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestLinksToNothingAreLeftOutAloud(t *testing.T) {
	for _, target := range []string{"/d/file", "../../d/file", "missing", "link", ".", "..", "", `C:\d\file`} {
		archive := openZip(t, makeZip(t, raw{name: "d/file"}, link("d/link", target)), "")
		formattest.Expect(t, archive, testtree.Tree{"d/file": ""})
		if got := warningsOf(archive); !strings.Contains(got, "left out: d/link") {
			t.Errorf("a link to %q gives the warnings %q", target, got)
		}
	}
	archive := openZip(t, makeZip(t, link("a/b", "../b"), link("b/a", "../a")), "")
	formattest.Expect(t, archive, nil)
}

func TestLinksCannotMultiplyForEver(t *testing.T) {
	members := []raw{{name: "0/file"}}
	for level := 1; level < 8; level++ {
		for n := range 20 {
			members = append(members, link(fmt.Sprintf("%d/%d", level, n), fmt.Sprint("../", level-1)))
		}
	}
	_, err := formattest.Open(makeZip(t, members...), formats.Options{})
	testtree.Refused(t, err, "too many files")
}

// compressedMembers returns members of the methods that Go libraries can write.
func compressedMembers(t testing.TB, content string) []raw {
	encoder, err := zstd.NewWriter(nil)
	testtree.Check(t, err)
	var blocks bytes.Buffer
	w, err := xz.WriterConfig{BlockSize: int64(len(content)/3 + 1), DictCap: 4096}.NewWriter(&blocks)
	testtree.Check(t, err)
	_, err = w.Write([]byte(content))
	testtree.Check(t, errors.Join(err, w.Close()))
	return []raw{
		{name: "zstd", content: content, stored: string(encoder.EncodeAll([]byte(content), nil)), method: 93},
		{name: "xz", content: content, stored: blocks.String(), method: 95},
	}
}

func TestZstdAndXZInSeveralBlocks(t *testing.T) {
	content := testtree.Text(1, 20000)
	members := compressedMembers(t, content)
	formattest.Expect(t, openZip(t, makeZip(t, members...), ""), testtree.Tree{"zstd": content, "xz": content})
}

func TestEveryMethodReportsDamage(t *testing.T) {
	for number, m := range methods {
		archive := openZip(t, makeZip(t, raw{name: "a", content: "plain", stored: "\x07not compressed at all", method: number}), "")
		_, err := fs.ReadFile(archive, "a")
		testtree.Refused(t, err, m.name)
		if errors.Is(err, formats.ErrDamaged) != (m.decompress != nil) {
			t.Errorf("%s: got %v", m.name, err)
		}
	}
}

func TestZipsOfOtherTools(t *testing.T) {
	tree := testtree.Tree{"empty": "", "贴图/外套.txt": testtree.Text(1, 90000), "звук/мотор.bin": testtree.Noise(1, 5000), "café.txt": "x"}
	const python = `import os, sys, zipfile
with zipfile.ZipFile(sys.argv[1], "w", getattr(zipfile, sys.argv[2])) as z:
    for folder, _, files in os.walk("."):
        for name in files:
            z.write(os.path.join(folder, name))`
	const out = "../out.zip"
	t.Setenv("LC_ALL", "C.UTF-8")
	for name, command := range map[string][]string{
		"zip":           {"zip", "-qr", out, "."},
		"zip BZip2":     {"zip", "-qr", "-Z", "bzip2", out, "."},
		"zip Zip64":     {"zip", "-qr", "-fz", out, "."},
		"7z Deflate64":  {"7z", "a", "-mm=Deflate64", out, "."},
		"7z BZip2":      {"7z", "a", "-mm=BZip2", out, "."},
		"7z LZMA":       {"7z", "a", "-mm=LZMA", out, "."},
		"7z LZMA plain": {"7z", "a", "-mm=LZMA:eos=off", out, "."},
		"7z XZ":         {"7z", "a", "-mm=XZ", out, "."},
		"bsdtar":        {"bsdtar", "-acf", out, "."},
		"Python LZMA":   {"python3", "-c", python, out, "ZIP_LZMA"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := tree.Under("tree").Temp(t)
			testtree.Run(t, dir+"/tree", command[0], command[1:]...)
			archive := openZip(t, []byte(testtree.ReadFile(t, dir, "out.zip")), "")
			formattest.Expect(t, archive, tree)
			if got := warningsOf(archive); got != "" {
				t.Error(got)
			}
		})
	}
}

func TestOtherArchivesAreNamed(t *testing.T) {
	for want, head := range map[string]string{
		"7z": "7z\xbc\xaf\x27\x1c\x00\x04", "RAR": "Rar!\x1a\x07\x01\x00", "tar": strings.Repeat("\x00", 257) + "ustar", "split": "PK\x07\x08PK\x03\x04",
	} {
		_, err := formattest.Open([]byte(head+strings.Repeat("\x00", 100)), formats.Options{})
		testtree.Refused(t, err, want)
		if !errors.Is(err, formats.ErrUnknown) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(formattest.Write(f, Format(), testtree.Tree{"a": "x", "b/c": testtree.Text(1, 300)}, formats.Options{}))
	f.Add(makeZip(f, compressedMembers(f, testtree.Text(1, 100))...))
	f.Add(makeZip(f, raw{name: "d/\x95\x5c", extra: unicodePathField("d/\x95\x5c", "d/表")}, link("e", "d"), raw{name: "f/"}))
	f.Add(makeZip(f, raw{name: "a", content: "aaaa", stored: "\x09\x04\x05\x00\x5d\x00\x00\x80\x00\x00\x30\xea\x97\xff\xff\xff\xf8\x00", method: 14}))
	f.Fuzz(formattest.Exercise)
}
