package zip

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/klauspost/compress/zip"

	"github.com/r3build/r3build/internal/text/codepage"
	"github.com/r3build/r3build/internal/text/human"
)

// A zip can mark a name as UTF-8, or give it again as UTF-8 in an extra field.
// A name with neither is in an encoding that the zip does not state: UTF-8 from
// the Finder, and the maker's own code page from Explorer. Such a name is never
// decoded by a silent guess, unless it can hardly be anything but UTF-8.
//
// Names are decoded before their backslashes become slashes, because in the
// East Asian code pages that byte can be the second half of a letter.

const (
	unicodePathFieldID = 0x7075
	// Text in a code page is valid UTF-8 by chance for a letter or two, and
	// hardly ever for this many different ones.
	lettersThatProveUTF8 = 4
)

// A nameDecoder decodes the names of one zip.
type nameDecoder struct {
	page *codepage.Page // nil unless the user named one
	// allUTF8 is set if the unmarked names, taken together, are UTF-8.
	allUTF8 bool
	// guessed holds the raw names that may have been read wrongly.
	guessed []string
	example string // how the first of those was read
}

func newNameDecoder(members []*zip.File, page *codepage.Page) *nameDecoder {
	var unmarked []string
	fromUnix := true
	for _, member := range members {
		if _, marked := markedName(member); !marked {
			unmarked = append(unmarked, member.Name)
			fromUnix = fromUnix && isFromUnix(member)
		}
	}
	joined := strings.Join(unmarked, "/")
	likely := utf8.ValidString(joined) && !strings.ContainsFunc(joined, isRareLetter)
	return &nameDecoder{page: page, allUTF8: isSurelyUTF8(joined) || likely && (page == nil || fromUnix)}
}

// markedName returns a member's name, if the zip leaves no doubt about it.
func markedName(member *zip.File) (string, bool) {
	if member.Flags&flagUTF8 != 0 && utf8.ValidString(member.Name) {
		return member.Name, true
	}
	if name, ok := unicodePath(member); ok {
		return name, true
	}
	return member.Name, codepage.IsASCII(member.Name)
}

// unicodePath reads the Unicode Path field. The field holds the CRC of the plain
// name, so that it is ignored once a tool that does not know it has renamed the member.
func unicodePath(member *zip.File) (string, bool) {
	field := extraField(member.Extra, unicodePathFieldID)
	if len(field) < 5 || field[0] != 1 || binary.LittleEndian.Uint32(field[1:]) != crc32.ChecksumIEEE([]byte(member.Name)) {
		return "", false
	}
	name := string(field[5:])
	if name == "" {
		name = member.Name // an empty field says that the plain name is UTF-8
	}
	return name, utf8.ValidString(name)
}

func extraField(extra []byte, id uint16) []byte {
	for len(extra) >= 4 {
		end := 4 + int(binary.LittleEndian.Uint16(extra[2:]))
		if end > len(extra) {
			break
		}
		if binary.LittleEndian.Uint16(extra) == id {
			return extra[4:end]
		}
		extra = extra[end:]
	}
	return nil
}

func isSurelyUTF8(raw string) bool {
	if !utf8.ValidString(raw) {
		return false
	}
	var letters []rune
	for _, r := range raw {
		if r >= utf8.RuneSelf && !slices.Contains(letters, r) {
			letters = append(letters, r)
		}
		if len(letters) == lettersThatProveUTF8 {
			return true
		}
	}
	return false
}

// rareLetters are what text in a code page turns into when it happens to be valid
// UTF-8, and what real names seldom hold: GBK's 图片 reads as ͼƬ.
var rareLetters = &unicode.RangeTable{R16: []unicode.Range16{
	{Lo: 0x0080, Hi: 0x009F, Stride: 1}, // controls
	{Lo: 0x01B1, Hi: 0x0217, Stride: 1}, // Latin, between the Vietnamese and the Romanian letters
	{Lo: 0x021C, Hi: 0x02FF, Stride: 1}, // phonetic letters
	{Lo: 0x0330, Hi: 0x0385, Stride: 1}, // rare accents, and old Greek
	{Lo: 0x03CF, Hi: 0x03FF, Stride: 1}, // Coptic
	{Lo: 0x0460, Hi: 0x048F, Stride: 1}, // old Cyrillic
	{Lo: 0x0500, Hi: 0x05CF, Stride: 1}, // up to the Hebrew letters
	{Lo: 0x0700, Hi: 0x08FF, Stride: 1}, // Syriac and its neighbours
	{Lo: 0x1400, Hi: 0x1DFF, Stride: 1}, // small scripts
	{Lo: 0x27C0, Hi: 0x2AFF, Stride: 1}, // mathematics and Braille
}}

func isRareLetter(r rune) bool { return unicode.Is(rareLetters, r) }

// name returns a member's path, with forward slashes.
func (d *nameDecoder) name(member *zip.File) (string, error) {
	name, marked := markedName(member)
	if !marked {
		var err error
		name, err = d.decode(member.Name)
		if err != nil {
			return "", err
		}
	}
	name = strings.ReplaceAll(name, `\`, "/")
	for strings.HasPrefix(name, "./") {
		name = name[2:]
	}
	return name, nil
}

func (d *nameDecoder) decode(raw string) (string, error) {
	if d.allUTF8 || isSurelyUTF8(raw) {
		return raw, nil
	}
	if d.page != nil {
		text, ok := d.page.Decode(raw)
		if !ok {
			return "", fmt.Errorf("the name %s is not in the encoding %s; %s", human.Printable(raw), d.page.Name, advise([]string{raw}))
		}
		return text, nil
	}
	text := raw
	if !utf8.ValidString(raw) {
		text, _ = codepage.DOS.Decode(raw) // every byte has a meaning there
	}
	if len(d.guessed) == 0 {
		d.example = text
	}
	d.guessed = append(d.guessed, raw)
	return text, nil
}

// warnings tells of the names that were guessed.
func (d *nameDecoder) warnings() []string {
	if len(d.guessed) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the zip does not say which code page it uses for %s, so %s may be wrong; %s",
		human.Count(len(d.guessed), "name"), human.Printable(d.example), advise(d.guessed))}
}

func advise(raw []string) string {
	const advice = "name the code page of the computer that made it with --encoding"
	readings := codepage.Readings(raw)
	if len(readings) == 0 {
		return advice + ", such as --encoding cp1251"
	}
	return advice + " (" + strings.Join(readings, "; ") + ")"
}

// linkTarget decodes the content of a link, which no zip marks.
func (d *nameDecoder) linkTarget(raw string) string {
	if !utf8.ValidString(raw) {
		raw, _ = cmp.Or(d.page, codepage.DOS).Decode(raw) // if it is garbled, it points to nothing
	}
	return strings.ReplaceAll(raw, `\`, "/")
}
