package notify

import (
	"errors"
	"path/filepath"
	"sync"
	"unsafe"

	"golang.org/x/sys/windows"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
)

// recursive holds one handle for each root. fsnotify holds one for each folder,
// and Windows will not rename a folder while one below it is open.
type recursive struct {
	queue *Queue
	// bufferSize may be at most 64 KiB, which is all that network shares accept.
	bufferSize int

	mu      sync.Mutex
	watches map[string]*watch
}

type watch struct {
	dir     string
	whole   bool
	id      uint64
	handle  windows.Handle
	stop    windows.Handle // an event
	overlap windows.Overlapped
	buffer  []uint32 // Windows needs it aligned to four bytes
	done    chan struct{}
}

// Open starts the system's backend.
func Open(q *Queue) (Backend, error) {
	if windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version").Find() == nil {
		// Wine's recursive watch misses the folders that were there before it.
		return nil, errors.ErrUnsupported
	}
	return newRecursive(q, 64<<10), nil
}

func newRecursive(q *Queue, bufferSize int) *recursive {
	return &recursive{queue: q, bufferSize: bufferSize, watches: make(map[string]*watch)}
}

// Explain returns err.
func Explain(err error) error { return err }

func (b *recursive) Add(dir string, whole bool) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, w := range b.watches {
		if w.whole && w.dir != dir && names.Within(dir, w.dir) && w.running() {
			return nil
		}
	}
	stamp, err := filestat.Stat(dir)
	if err != nil {
		return nil // the scan reports a folder that cannot be read
	}
	if w := b.watches[dir]; w != nil {
		if w.running() && w.id == stamp.ID && (w.whole || !whole) {
			return nil
		}
		whole = whole || w.whole
	}
	w := &watch{dir: dir, whole: whole, id: stamp.ID, buffer: make([]uint32, b.bufferSize/4), done: make(chan struct{})}
	err = w.start(b.queue)
	if filestat.Absent(err) || filestat.Held(err) {
		return nil // the folder is being removed, and a scan adds it again if it comes back
	}
	if err != nil {
		return err
	}
	for _, other := range b.watches {
		if other.dir == dir || whole && names.Within(other.dir, dir) {
			b.remove(other)
		}
	}
	b.watches[dir] = w
	return nil
}

func (b *recursive) remove(w *watch) {
	_ = windows.SetEvent(w.stop) // the handle is ours and open
	<-w.done
	windows.CloseHandle(w.stop)
	delete(b.watches, w.dir)
}

func (b *recursive) Keep(dirs map[string]bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for dir, w := range b.watches {
		if !dirs[dir] {
			b.remove(w)
		}
	}
}

func (b *recursive) Close() { b.Keep(nil) }

func (w *watch) running() bool {
	select {
	case <-w.done:
		return false
	default:
		return true
	}
}

// start returns once the system is recording changes.
func (w *watch) start(q *Queue) (err error) {
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	if w.handle, err = filestat.OpenHandle(w.dir, windows.FILE_LIST_DIRECTORY, share, windows.FILE_FLAG_OVERLAPPED); err != nil {
		return err
	}
	w.overlap.HEvent, err = windows.CreateEvent(nil, 1, 0, nil)
	if err == nil {
		w.stop, err = windows.CreateEvent(nil, 1, 0, nil)
	}
	if err == nil {
		err = w.requestChanges()
	}
	if err != nil {
		w.release()
		windows.CloseHandle(w.stop)
		return err
	}
	go func() {
		stopped := w.listen(q)
		w.release()
		close(w.done)
		if !stopped {
			q.Lose() // the folder is gone; a scan adds it again if it comes back
		}
	}()
	return nil
}

func (w *watch) release() {
	windows.CloseHandle(w.handle)
	windows.CloseHandle(w.overlap.HEvent)
}

func (w *watch) requestChanges() error {
	const changes = windows.FILE_NOTIFY_CHANGE_FILE_NAME | windows.FILE_NOTIFY_CHANGE_DIR_NAME |
		windows.FILE_NOTIFY_CHANGE_SIZE | windows.FILE_NOTIFY_CHANGE_LAST_WRITE
	return windows.ReadDirectoryChanges(w.handle, (*byte)(unsafe.Pointer(&w.buffer[0])), uint32(4*len(w.buffer)), w.whole, changes, nil, &w.overlap, 0)
}

func (w *watch) listen(q *Queue) (stopped bool) {
	for {
		var size uint32
		if which, _ := windows.WaitForMultipleObjects([]windows.Handle{w.stop, w.overlap.HEvent}, false, windows.INFINITE); which != windows.WAIT_OBJECT_0+1 {
			// The buffer must outlive the request, so wait for it to end.
			_ = windows.CancelIoEx(w.handle, &w.overlap)
			_ = windows.GetOverlappedResult(w.handle, &w.overlap, &size, true)
			return true
		}
		switch err := windows.GetOverlappedResult(w.handle, &w.overlap, &size, true); {
		case err == nil && size > 0:
			w.deliver(q)
		case err == nil, errors.Is(err, windows.ERROR_NOTIFY_ENUM_DIR), errors.Is(err, windows.ERROR_OPERATION_ABORTED):
			q.Lose() // the buffer overflowed, or the thread that asked has ended
		default:
			return false
		}
		if w.requestChanges() != nil {
			return false
		}
	}
}

func (w *watch) deliver(q *Queue) {
	for at := unsafe.Pointer(&w.buffer[0]); ; {
		info := (*windows.FileNotifyInformation)(at)
		name := windows.UTF16ToString(unsafe.Slice(&info.FileName, info.FileNameLength/2))
		q.Push(Event{filepath.Join(w.dir, name), info.Action != windows.FILE_ACTION_MODIFIED})
		if info.NextEntryOffset == 0 {
			return
		}
		at = unsafe.Add(at, info.NextEntryOffset)
	}
}
