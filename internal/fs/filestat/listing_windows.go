package filestat

import (
	"errors"
	"os"
	"path/filepath"
	"unsafe"

	"golang.org/x/sys/windows"
)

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

func (info *dirInfo) entry() Entry {
	// This bit marks the reparse points that lead elsewhere, unlike those of OneDrive
	// or of deduplication.
	const nameSurrogate = 0x20000000
	name := windows.UTF16ToString(unsafe.Slice(&info.name, info.nameBytes/2))
	entry := Entry{name, info.stamp(info.attributes, info.size, info.id)}
	isReparsePoint := info.attributes&windows.FILE_ATTRIBUTE_REPARSE_POINT != 0
	if isReparsePoint && (info.reparseTag == 0 || info.reparseTag&nameSurrogate != 0) {
		entry.Kind = Link
	}
	return entry
}

// ListingsLag tells whether the stamps from [ReadDir] can be older than those from
// [Stat]. NTFS keeps a copy of each file's size and times in its folder, and updates
// it only when the file is closed, and only for the name that it was opened by.
const ListingsLag = true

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
		entries = appendEntries(entries, (*dirInfo)(start))
	}
}

// appendEntries follows a chain of records, each of which gives the offset of the next.
func appendEntries(entries []Entry, info *dirInfo) []Entry {
	for {
		entry := info.entry()
		if entry.Name != "." && entry.Name != ".." {
			entries = append(entries, entry)
		}
		if info.next == 0 {
			return entries
		}
		info = (*dirInfo)(unsafe.Add(unsafe.Pointer(info), info.next))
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
