package game

import (
	"bytes"
	"os"
	"path/filepath"
)

// IsCommitted reports whether Git tracks a file. In a copy of a repository that has no
// history, as GitHub's zips are, that is any file which its .gitignore lets through.
func (p *Listing) IsCommitted(file string) bool {
	disk := p.Disk(file)
	for top := p.Dir; top != filepath.Dir(top); top = filepath.Dir(top) {
		index, err := os.ReadFile(filepath.Join(top, ".git", "index"))
		if err != nil {
			continue
		}
		// Each entry has the length of its path in two bytes, then the path and a zero.
		name, _ := filepath.Rel(top, disk) // top is above disk
		entry := append([]byte{byte(len(name) >> 8), byte(len(name))}, filepath.ToSlash(name)+"\x00"...)
		return bytes.Contains(index, entry)
	}
	return len(p.GitIgnored) > 0 && !IsDir(p.Disk(".git")) && !p.GitIgnored.Selects(file)
}
