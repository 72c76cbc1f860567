// Package textfile reads text as people and Windows programs save it.
package textfile

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"io"
	"os"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
)

// Decode undoes what Notepad, PowerShell and old editors do to a file: it turns
// UTF-16 into UTF-8, drops a byte-order mark, and mends odd line endings.
func Decode(data []byte) string {
	if order, ok := utf16Order(data); ok {
		if decoded, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	if !bytes.Contains(data, []byte("\n")) {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	text := strings.ReplaceAll(string(data), "\r\r\n", "\r\n")
	return strings.TrimRight(strings.TrimLeft(text, "\uFEFF"), "\x1a")
}

// utf16Order recognises UTF-16 by its mark, or by a first character that is ASCII.
func utf16Order(data []byte) (order unicode.Endianness, isUTF16 bool) {
	switch {
	case len(data) < 2:
		return order, false
	case data[0] == 0 || data[0] == 0xFE && data[1] == 0xFF:
		return unicode.BigEndian, true
	default:
		return unicode.LittleEndian, data[1] == 0 || data[0] == 0xFF && data[1] == 0xFE
	}
}

// Read returns the text of a file.
func Read(path string) (string, error) {
	data, err := os.ReadFile(path)
	return Decode(data), err
}

// Each of these matches a whole string first, so that nothing inside one is touched.
var (
	comment       = regexp.MustCompile(`(?s)("(?:\\.|[^"\\])*")|//[^\n]*|/\*.*?\*/`)
	trailingComma = regexp.MustCompile(`(?s)("(?:\\.|[^"\\])*")|,(\s*[}\]])`)
)

// ReadJSON decodes a file into value. It allows comments and trailing commas,
// which files that are edited by hand often have.
func ReadJSON[T any](path string, value *T) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return DecodeJSON(data, value)
}

// DecodeJSON is ReadJSON for a file's bytes.
func DecodeJSON[T any](data []byte, value *T) error {
	text := trailingComma.ReplaceAllString(comment.ReplaceAllString(Decode(data), "$1"), "$1$2")
	return json.Unmarshal([]byte(text), value)
}

// NewXMLDecoder reads text that is decoded already, whatever encoding its first line names.
// Bytes of an old encoding are replaced, so that they spoil only the word that they are in.
func NewXMLDecoder(text string) *xml.Decoder {
	decoder := xml.NewDecoder(strings.NewReader(strings.ToValidUTF8(text, "\uFFFD")))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	return decoder
}
