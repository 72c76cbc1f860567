package output

import (
	"os"
	"path"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// removeSpares removes the spare copies that a watch in another process keeps of a
// mirror's archives. It is idle while the project is locked, and does without a spare
// that has gone. Other projects have temporary files there too, but of other sizes.
func removeSpares(m *mirror.Mirror) {
	claims, _ := m.Claims() // clearing the mirror reports a record that cannot be read
	for _, c := range claims {
		if c.Size < minBuffered {
			continue
		}
		for dir := c.Path; dir != "."; {
			dir = path.Dir(dir)
			removeTemporary(m.Disk(dir), c.Size)
		}
	}
}

func removeTemporary(dir string, size int64) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if !safefile.IsTemp(entry.Name()) {
			continue
		}
		disk := filepath.Join(dir, entry.Name())
		if stamp, err := filestat.Stat(disk); err == nil && stamp.Size == size {
			_ = os.Remove(disk) // the watch removes it when it ends
		}
	}
}
