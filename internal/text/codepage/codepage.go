// Package codepage decodes the file names of archives that were made before
// Unicode, or without it.
package codepage

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"github.com/r3build/r3build/internal/text/human"
)

// Setting is the key in formats.Options.Settings that names a code page.
const Setting = "encoding"

// A Page is one way of turning bytes into text.
type Page struct {
	Name     string
	number   int // in Windows
	encoding encoding.Encoding
	aliases  []string
}

// DOS is the code page that the zip specification gives to names that are not UTF-8.
var DOS = &Page{"cp437", 437, charmap.CodePage437, nil}

// pages starts with those that most mods come in, which are the ones to suggest.
var pages = []*Page{
	{"shift-jis", 932, japanese.ShiftJIS, []string{"sjis", "windows31j"}},
	{"gbk", 936, simplifiedchinese.GBK, []string{"gb2312"}},
	{"big5", 950, traditionalchinese.Big5, nil},
	{"euc-kr", 949, korean.EUCKR, []string{"uhc"}},
	{"cp866", 866, charmap.CodePage866, nil},
	{"cp850", 850, charmap.CodePage850, nil},
	{"cp852", 852, charmap.CodePage852, nil},
	DOS,
	{"cp855", 855, charmap.CodePage855, nil},
	{"cp858", 858, charmap.CodePage858, nil},
	{"cp860", 860, charmap.CodePage860, nil},
	{"cp862", 862, charmap.CodePage862, nil},
	{"cp863", 863, charmap.CodePage863, nil},
	{"cp865", 865, charmap.CodePage865, nil},
	{"cp874", 874, charmap.Windows874, []string{"tis620"}},
	{"cp1250", 1250, charmap.Windows1250, nil},
	{"cp1251", 1251, charmap.Windows1251, nil},
	{"cp1252", 1252, charmap.Windows1252, nil},
	{"cp1253", 1253, charmap.Windows1253, nil},
	{"cp1254", 1254, charmap.Windows1254, nil},
	{"cp1255", 1255, charmap.Windows1255, nil},
	{"cp1256", 1256, charmap.Windows1256, nil},
	{"cp1257", 1257, charmap.Windows1257, nil},
	{"cp1258", 1258, charmap.Windows1258, nil},
	{"euc-jp", 51932, japanese.EUCJP, nil},
	{"gb18030", 54936, simplifiedchinese.GB18030, nil},
	{"koi8-r", 20866, charmap.KOI8R, nil},
	{"koi8-u", 21866, charmap.KOI8U, nil},
	{"iso-8859-1", 28591, charmap.ISO8859_1, []string{"latin1"}},
	{"iso-8859-2", 28592, charmap.ISO8859_2, []string{"latin2"}},
	{"iso-8859-15", 28605, charmap.ISO8859_15, []string{"latin9"}},
	{"mac-roman", 10000, charmap.Macintosh, []string{"macintosh"}},
	{"utf-8", 65001, encoding.Nop, nil},
}

// suggested is how many of pages [Readings] tries.
const suggested = 7

// Names returns the usual name of every code page.
func Names() []string {
	names := make([]string, len(pages))
	for i, page := range pages {
		names[i] = page.Name
	}
	return names
}

// Lookup finds a code page by a name such as Shift_JIS, cp932, windows-1251 or
// 866. It returns nil for the empty name.
func Lookup(name string) (*Page, error) {
	if name == "" {
		return nil, nil
	}
	key := simplify(name)
	number := key
	for _, prefix := range []string{"cp", "windows", "win", "ibm", "oem", "ms"} {
		number = strings.TrimPrefix(number, prefix)
	}
	for _, page := range pages {
		if key == simplify(page.Name) || number == strconv.Itoa(page.number) || slices.Contains(page.aliases, key) {
			return page, nil
		}
	}
	return nil, fmt.Errorf("there is no encoding %q; %s", name, human.Suggest(name, Names()))
}

func simplify(name string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
}

// Decode returns raw as text, and whether all of it has a meaning in this page.
func (p *Page) Decode(raw string) (string, bool) {
	text, err := p.encoding.NewDecoder().String(raw)
	return text, err == nil && !strings.ContainsRune(text, utf8.RuneError)
}

// IsASCII reports whether raw reads the same in every code page.
func IsASCII(raw string) bool {
	return !strings.ContainsFunc(raw, func(r rune) bool { return r >= utf8.RuneSelf })
}

// Readings tells what the first of some names says in each common code page in
// which all of them make sense, so that the user can pick the right one.
func Readings(raw []string) []string {
	var readings []string
	for _, page := range pages[:suggested] {
		if !slices.ContainsFunc(raw, page.garbles) {
			text, _ := page.Decode(raw[0])
			readings = append(readings, fmt.Sprintf("%s gives %s", page.Name, human.Printable(text)))
		}
	}
	return readings
}

// garbles reports whether raw is no likely name in this page.
func (p *Page) garbles(raw string) bool {
	text, ok := p.Decode(raw)
	return !ok || strings.ContainsFunc(text, func(r rune) bool {
		isBoxDrawing := r >= 0x2500 && r <= 0x25A0
		return r == '|' || isBoxDrawing || unicode.In(r, unicode.Cc, unicode.Co)
	})
}
