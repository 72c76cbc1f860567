package filestat

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unsafe"

	"golang.org/x/sys/windows"
)

const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE

// OpenHandle opens a file or folder by a path of any length.
func OpenHandle(path string, access, share, flags uint32) (windows.Handle, error) {
	name, err := windows.UTF16PtrFromString(longForm(path))
	if err != nil {
		return windows.InvalidHandle, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	handle, err := windows.CreateFile(name, access, share, nil, windows.OPEN_EXISTING, flags|windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
	if err != nil {
		return windows.InvalidHandle, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return handle, nil
}

// longForm adds the prefix that lifts Windows' limit to a path that comes near it.
func longForm(path string) string {
	const nearTheLimit = 240
	if len(path) < nearTheLimit || !filepath.IsAbs(path) || strings.HasPrefix(path, `\\?\`) {
		return path
	}
	path = filepath.Clean(path)
	if share, ok := strings.CutPrefix(path, `\\`); ok {
		return `\\?\UNC\` + share
	}
	return `\\?\` + path
}

func open(path string, access uint32) (*os.File, error) {
	handle, err := OpenHandle(path, access, shareAll, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(handle), path), nil
}

// Open opens a file for reading, leaving an editor free to write, rename or
// delete it. Windows still refuses to move another file onto it until it is closed.
func Open(path string) (f *os.File, err error) {
	err = Retry(func() error {
		f, err = open(path, windows.GENERIC_READ)
		return err
	})
	return f, err
}

// Stat stamps the file at path, following links.
func Stat(path string) (Stamp, error) {
	f, err := open(path, windows.FILE_READ_ATTRIBUTES)
	if err != nil {
		return Stamp{}, err
	}
	defer f.Close()
	return StatFile(f)
}

// fileTimes is how FILE_BASIC_INFO and FILE_ID_BOTH_DIR_INFO hold times.
type fileTimes struct{ _, _, modified, changed int64 }

func (t fileTimes) stamp(attributes uint32, size int64, id uint64) Stamp {
	// Windows counts ticks of 100 ns from the year 1601.
	const ticksBefore1970 = 116444736000000000
	nanos := func(ticks int64) int64 { return max(0, ticks-ticksBefore1970) * 100 }
	kind := Regular
	if attributes&windows.FILE_ATTRIBUTE_DIRECTORY != 0 {
		kind = Folder
	}
	return Stamp{Kind: kind, Size: size, Modified: nanos(t.modified), Changed: nanos(t.changed), ID: id}
}

// StatFile stamps an open file.
func StatFile(f *os.File) (Stamp, error) {
	var (
		info  windows.ByHandleFileInformation
		basic struct {
			fileTimes
			_ [2]uint32
		}
	)
	handle := windows.Handle(f.Fd())
	err := windows.GetFileInformationByHandle(handle, &info)
	if err == nil {
		err = windows.GetFileInformationByHandleEx(handle, windows.FileBasicInfo, (*byte)(unsafe.Pointer(&basic)), uint32(unsafe.Sizeof(basic)))
	}
	if err != nil {
		return Stamp{}, &fs.PathError{Op: "stat", Path: f.Name(), Err: err}
	}
	size := int64(info.FileSizeHigh)<<32 | int64(info.FileSizeLow)
	return basic.stamp(info.FileAttributes, size, uint64(info.FileIndexHigh)<<32|uint64(info.FileIndexLow)), nil
}

// resolve asks the system, since filepath.EvalSymlinks leaves junctions alone.
func resolve(path string) (string, error) {
	f, err := open(path, windows.FILE_READ_ATTRIBUTES)
	if err != nil {
		return "", err
	}
	defer f.Close()
	buffer := make([]uint16, windows.MAX_LONG_PATH)
	if _, err := windows.GetFinalPathNameByHandle(windows.Handle(f.Fd()), &buffer[0], uint32(len(buffer)), 0); err != nil {
		return filepath.EvalSymlinks(path)
	}
	resolved := windows.UTF16ToString(buffer)
	if unc, ok := strings.CutPrefix(resolved, `\\?\UNC\`); ok {
		return `\\` + unc, nil
	}
	return strings.TrimPrefix(resolved, `\\?\`), nil
}

// FreeSpace returns how many bytes this user can still write in a folder, if the disk tells.
func FreeSpace(folder string) (bytes uint64, known bool) {
	// A share's name needs the final backslash.
	name, err := windows.UTF16PtrFromString(strings.TrimSuffix(longForm(folder), `\`) + `\`)
	if err != nil {
		return 0, false
	}
	var total uint64
	err = windows.GetDiskFreeSpaceEx(name, &bytes, &total, nil)
	return bytes, err == nil && total > 0
}

// Held reports whether err may mean that another program has the file open.
// Windows denies access to replace such a file, so a denial counts.
func Held(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_LOCK_VIOLATION) ||
		errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_USER_MAPPED_FILE)
}
