package convert

// An argument may name a file that the tool writes, such as a log. Were its content
// part of the key, each run would outdate every result, and watch would never rest.
// So a file that a tool was seen to write keeps the hash that it had before, for as
// long as nothing else changes it.

import (
	"encoding/json"
	"sync"

	"github.com/r3build/r3build/build/internal/work/workspace"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// logs are the files that a project's tools write. It is safe for concurrent use.
type logs struct {
	workspace *workspace.Workspace

	mu    sync.Mutex
	files map[string]log
}

type log struct {
	// Hash stands for the file in keys, and Stamp is the one that a tool left it with.
	Hash, Stamp uint64
}

func (l *logs) noteName() string { return "converters' logs " + l.workspace.Project }

func loadLogs(w *workspace.Workspace) *logs {
	l := &logs{workspace: w, files: make(map[string]log)}
	var saved map[string]log
	_ = json.Unmarshal(w.Cache().Load(l.noteName()), &saved) // without it, the files are converted again
	for disk, entry := range saved {
		// An emptied log says nothing new.
		if stamp, _ := filestat.Stat(disk); stamp.Size == 0 || stamp.Sum() == entry.Stamp {
			l.files[disk] = entry
		}
	}
	return l
}

func (l *logs) has(disk string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, ok := l.files[disk]
	return ok
}

// hashOf returns what stands for a file in keys, which is 0 if it is absent.
func (l *logs) hashOf(f toolFile) uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	if entry, ok := l.files[f.disk]; ok {
		return entry.Hash
	}
	if f.content == nil {
		return 0
	}
	return f.content.Hash
}

func (l *logs) add(f toolFile) {
	entry := log{Hash: l.hashOf(f)}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.files[f.disk] = entry
}

// save is for when no tool is running.
func (l *logs) save() {
	if len(l.files) == 0 {
		return
	}
	for disk, entry := range l.files {
		stamp, _ := filestat.Stat(disk)
		l.files[disk] = log{entry.Hash, stamp.Sum()}
	}
	data, _ := json.Marshal(l.files) // this type always encodes
	if err := l.workspace.Cache().Save(l.noteName(), data); err != nil {
		l.workspace.WarnUnwritable(err)
	}
}
