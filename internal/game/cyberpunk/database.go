package cyberpunk

import (
	"bytes"
	"encoding/binary"
	"io"
	"os"
	"path"
	"slices"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

// databaseName is the file that Cyber Engine Tweaks makes in each mod's folder.
const databaseName = "db.sqlite3"

// addDatabases ships a Lua mod's database if it is the mod's data, and not what the
// author's own game wrote. The evidence is that it has rows and is committed.
func (s *survey) addDatabases() {
	var kept, dropped []string
	for _, d := range s.mod.MainDeliveries(s.Listing) {
		file := s.Find(path.Dir(d.From), databaseName)
		switch {
		case file == "" || !relpath.IsNamed(d.To, "init.lua"):
		case !hasRows(s.Disk(file)):
			dropped = append(dropped, file)
		case s.IsCommitted(file):
			kept = append(kept, file)
		default:
			dropped = append(dropped, file)
			s.warnOfDatabase(file)
		}
	}
	if len(kept) > 0 {
		s.mod.Exclude = slices.DeleteFunc(s.mod.Exclude, func(pattern string) bool { return pattern == databaseName })
		s.mod.KeepOut(s.Listing, dropped)
		s.mod.ListLeftOut(s.Listing)
	}
}

// warnOfDatabase tells of a filled database, unless Git's ignoring it shows that it is no content.
func (s *survey) warnOfDatabase(file string) {
	if s.GitIgnored.Selects(file) {
		return
	}
	s.mod.Report(diag.Warningf("database-left-out", "%s holds data, and is left out because it may be what your own game saved", file).In(file).
		WithFix("if players need it, remove %q from exclude in %s", databaseName, game.ConfigName))
}

// hasRows reports whether an SQLite file has a row in any table. The first page holds
// only the schema, and each other page of rows starts with its kind and its count.
func hasRows(disk string) bool {
	const tableLeaf = 0x0d
	file, err := os.Open(disk)
	if err != nil {
		return false
	}
	defer file.Close()
	header := make([]byte, 18)
	if _, err := io.ReadFull(file, header); err != nil || !bytes.HasPrefix(header, []byte("SQLite format 3\x00")) {
		return false
	}
	pageSize := int64(binary.BigEndian.Uint16(header[16:]))
	if pageSize == 1 {
		pageSize = 1 << 16
	}
	for at := pageSize; pageSize >= 512; at += pageSize {
		if _, err := file.ReadAt(header[:5], at); err != nil {
			break
		}
		if header[0] == tableLeaf && binary.BigEndian.Uint16(header[3:]) > 0 {
			return true
		}
	}
	return false
}
