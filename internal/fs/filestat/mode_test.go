package filestat

import (
	"io/fs"
	"testing"
)

func TestAFileInOneDriveIsAFile(t *testing.T) {
	for mode, want := range map[fs.FileMode]bool{
		0o666: true, 0o666 | fs.ModeIrregular: true,
		fs.ModeDir: false, fs.ModeDir | fs.ModeIrregular: false, fs.ModeNamedPipe: false, fs.ModeSymlink: false,
	} {
		if IsFile(mode) != want {
			t.Errorf("for %v, IsFile is not %v", mode, want)
		}
	}
}
