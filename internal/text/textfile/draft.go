package textfile

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// A Draft is a user's file that is being changed. Saving it keeps the encoding, the
// byte-order mark and the line endings of all that was not touched.
type Draft struct {
	// Text is UTF-8. Each of its lines ends in \n, perhaps after a \r.
	Text string
	// Newline is what a line that is added must end in.
	Newline string

	path     string
	original []byte
	encoding encoding.Encoding
	// head holds byte-order marks, and tail the end mark of DOS.
	head, tail string
	// onlyCR is set if the file's lines end in \r alone.
	onlyCR bool
}

// OpenDraft reads a file. One that does not exist is empty.
func OpenDraft(path string) (*Draft, error) {
	data, err := os.ReadFile(path)
	if err != nil && !filestat.Absent(err) {
		return nil, err
	}
	d := &Draft{path: path, original: data, encoding: encoding.Nop, Newline: "\n"}
	if order, ok := utf16Order(data); ok {
		d.encoding = unicode.UTF16(order, unicode.IgnoreBOM)
	}
	decoded, err := d.encoding.NewDecoder().String(string(data))
	withoutHead := strings.TrimLeft(decoded, "\uFEFF")
	d.Text = strings.TrimRight(withoutHead, "\x1a")
	d.head, d.tail = decoded[:len(decoded)-len(withoutHead)], withoutHead[len(d.Text):]
	if first, _, found := strings.Cut(d.Text, "\n"); found {
		d.Newline = first[len(strings.TrimRight(first, "\r")):] + "\n"
	} else if strings.Contains(d.Text, "\r") {
		d.Text, d.onlyCR = strings.ReplaceAll(d.Text, "\r", "\n"), true
	}
	if err != nil || !utf8.ValidString(d.Text) || !bytes.Equal(d.Bytes(), data) {
		return nil, errors.New(path + " is not text in UTF-8, so it cannot be changed safely; save it again with the encoding UTF-8")
	}
	return d, nil
}

// Replace puts text, whose lines end in \n, in the place of Text[start:end].
func (d *Draft) Replace(start, end int, text string) {
	d.Text = d.Text[:start] + strings.ReplaceAll(text, "\n", d.Newline) + d.Text[end:]
}

// Bytes returns what Save would write.
func (d *Draft) Bytes() []byte {
	text := d.Text
	if d.onlyCR {
		text = strings.ReplaceAll(text, "\n", "\r")
	}
	data, _ := d.encoding.NewEncoder().Bytes([]byte(d.head + text + d.tail)) // both encodings have every letter
	return data
}

// Save replaces the file, unless someone has changed it since it was read.
func (d *Draft) Save() error {
	path := filestat.Resolve(d.path) // a link stays a link
	now, err := os.ReadFile(path)
	if err != nil && !filestat.Absent(err) {
		return err
	}
	if !bytes.Equal(now, d.original) {
		return errors.New(d.path + " was saved by another program just now; try again")
	}
	info, err := os.Stat(path)
	if err != nil {
		return safefile.WriteBytes(path, safefile.Durable, d.Bytes())
	}
	if info.Mode()&0o200 == 0 {
		return &fs.PathError{Op: "write", Path: d.path, Err: errors.New("the file is read-only; clear that in its properties")}
	}
	if err := safefile.WriteBytes(path, safefile.Durable, d.Bytes()); err != nil {
		return err
	}
	_ = os.Chmod(path, info.Mode().Perm()) // some disks keep no permissions
	return nil
}
