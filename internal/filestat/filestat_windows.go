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

const (
	shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	// nameSurrogate marks the reparse points that lead elsewhere, unlike those
	// of OneDrive or of deduplication.
	nameSurrogate = 0x20000000
)

// OpenHandle opens a file or folder by a path of any length.
func OpenHandle(path string, access, share, flags uint32) (windows.Handle, error) {
	long := path
	if len(path) >= 240 && filepath.IsAbs(path) && !strings.HasPrefix(path, `\\?\`) {
		long = `\\?\` + filepath.Clean(path)
		if unc, ok := strings.CutPrefix(long, `\\?\\\`); ok {
			long = `\\?\UNC\` + unc
		}
	}
	handle := windows.InvalidHandle
	name, err := windows.UTF16PtrFromString(long)
	if err == nil {
		handle, err = windows.CreateFile(name, access, share, nil, windows.OPEN_EXISTING, flags|windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
	}
	if err != nil {
		return handle, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return handle, nil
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
	nanos := func(ticks int64) int64 { return max(0, ticks-116444736000000000) * 100 }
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

// dirInfo is FILE_ID_BOTH_DIR_INFO, which has the change time that os.ReadDir drops.
type dirInfo struct {
	next, _ uint32
	fileTimes
	size, _                           int64
	attributes, nameBytes, reparseTag uint32
	_                                 [13]uint16
	id                                uint64
	name                              uint16
}

// ReadDir lists a folder, in no particular order.
func ReadDir(path string) ([]Entry, error) {
	dir, err := open(path, windows.GENERIC_READ)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	var entries []Entry
	buffer := make([]uint64, 4096) // of words, for their alignment
	start := unsafe.Pointer(&buffer[0])
	for {
		err := windows.GetFileInformationByHandleEx(windows.Handle(dir.Fd()), windows.FileIdBothDirectoryInfo, (*byte)(start), uint32(8*len(buffer)))
		if errors.Is(err, windows.ERROR_NO_MORE_FILES) {
			return entries, nil
		}
		if err != nil {
			return readDirSlowly(path) // some shares and drivers lack the call
		}
		for info := (*dirInfo)(start); ; info = (*dirInfo)(unsafe.Add(unsafe.Pointer(info), info.next)) {
			entry := Entry{windows.UTF16ToString(unsafe.Slice(&info.name, info.nameBytes/2)), info.stamp(info.attributes, info.size, info.id)}
			if info.attributes&windows.FILE_ATTRIBUTE_REPARSE_POINT != 0 && (info.reparseTag == 0 || info.reparseTag&nameSurrogate != 0) {
				entry.Kind = Link
			}
			if entry.Name != "." && entry.Name != ".." {
				entries = append(entries, entry)
			}
			if info.next == 0 {
				break
			}
		}
	}
}

// readDirSlowly calls everything a link, so that the caller stamps it by name.
func readDirSlowly(path string) ([]Entry, error) {
	listed, err := os.ReadDir(path)
	entries := make([]Entry, len(listed))
	for i, entry := range listed {
		entries[i] = Entry{entry.Name(), Stamp{Kind: Link}}
	}
	return entries, err
}

// StatAll stamps some files of one folder, quicker than Stat would. A file that
// cannot be found gets the zero stamp.
func StatAll(folder string, names []string) []Stamp {
	// Opening a file is slow on Windows, and listing its folder is not.
	const worthListing = 8
	listed := make(map[string]Stamp)
	if len(names) >= worthListing {
		entries, _ := ReadDir(folder) // without a listing, each file is opened
		for _, entry := range entries {
			listed[entry.Name] = entry.Stamp
		}
	}
	stamps := make([]Stamp, len(names))
	for i, name := range names {
		stamps[i] = listed[name]
		if stamps[i].Kind != Regular {
			stamps[i], _ = Stat(filepath.Join(folder, name))
		}
	}
	return stamps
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

// Held reports whether err may mean that another program has the file open.
// Windows denies access to replace such a file, so a denial counts.
func Held(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_LOCK_VIOLATION) ||
		errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_USER_MAPPED_FILE)
}
