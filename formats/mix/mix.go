// Package mix reads and writes the archives of Command & Conquer: Renegade and
// its successors, which go by .mix, .pkg, .dat and .dbs.
//
//	signature, index offset, names offset, 0 | members, padded to 8 | index | names
//
// The game finds a member by a binary search for the CRC of its name, and never
// checks the index: a wrong key or order loses files silently.
package mix

import (
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/r3build/r3build/formats"
)

// The keys of [formats.Options.Settings] that MIX takes.
const (
	// SettingNames is "flat", the default, or "paths".
	SettingNames = "names"
	// SettingVariant is "MIX1", the default, or "MIX2".
	SettingVariant = "variant"
)

const (
	mix1 = "MIX1"
	mix2 = "MIX2"

	headerSize = 16
	rowSize    = 12
	alignment  = 8
	maxName    = 254
	maxSize    = 1<<31 - 1 // the game seeks with signed 32-bit numbers
)

// Key returns the number under which the game looks for a stored name.
func Key(name string) uint32 { return crc32.ChecksumIEEE(upper(name)) }

// upper changes only a to z, as the game does.
func upper(name string) []byte {
	b := []byte(name)
	for i, c := range b {
		if 'a' <= c && c <= 'z' {
			b[i] -= 'a' - 'A'
		}
	}
	return b
}

// storedName returns a file's name in the archive. The game asks for most files
// by base name, but for lightmaps with their folder, whose name ends in "+".
func storedName(file string, opts formats.Options) string {
	if strings.EqualFold(opts.Settings[SettingNames], "paths") {
		return strings.ReplaceAll(file, "/", `\`)
	}
	if parent := path.Base(path.Dir(file)); strings.HasSuffix(parent, "+") {
		return parent + `\` + path.Base(file)
	}
	return path.Base(file)
}

func variant(opts formats.Options) string {
	if strings.EqualFold(opts.Settings[SettingVariant], mix2) {
		return mix2
	}
	return mix1
}

func merge(source formats.Archive, opts formats.Options) (bool, error) {
	if r, ok := source.(*Reader); ok && r.variant != variant(opts) {
		return false, fmt.Errorf("its members cannot move from %s to %s, because only MIX2's are encrypted; use --variant %s",
			r.variant, variant(opts), r.variant)
	}
	return false, nil
}

// Format returns the description under which MIX is registered.
func Format() formats.Format {
	return formats.Format{
		Name:       "mix",
		Extensions: []string{".mix", ".pkg", ".dat", ".dbs"},
		Settings: []formats.Setting{
			{Key: SettingNames, Choices: []string{"flat", "paths"}, Usage: "whether names keep their folders"},
			{Key: SettingVariant, Choices: []string{mix1, mix2}, Usage: "the kind of archive"},
		},
		Open: func(r io.ReaderAt, size int64, opts formats.Options) (formats.Archive, error) {
			return newReader(r, size, opts)
		},
		Plan:  plan,
		Key:   func(path string, opts formats.Options) string { return string(upper(storedName(path, opts))) },
		Merge: merge,
	}
}

func init() { formats.Register(Format()) }

// Write writes the files of fsys to w as a MIX archive.
func Write(w io.Writer, fsys fs.FS, opts formats.Options) error {
	return formats.Write(w, fsys, Format(), opts)
}
