// Package mirror keeps a set of files in a folder that it shares with others. Both
// the output folder and each place that is deployed to are mirrors.
//
// A mirror replaces or removes a file only when its record and the disk together
// prove that r3build wrote it. Anything else that is in the way is moved to a
// backup, which comes back when r3build's file leaves. The same proof is the one
// answer to whether a file is up to date, so the two can never disagree.
package mirror

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
)

// Config describes a mirror.
type Config struct {
	Root string
	// Record is the path of the file that lists what r3build wrote in Root.
	Record string
	// Label names Root in the record, and Computer stands for the one that it is on.
	Label, Computer string
	Guard           *guard.Guard
	// Private is set for a folder that exists only for r3build's outputs. There, names
	// keep the mod's own case, every empty folder is removed, and a file that has
	// the right bytes already is taken to be ours.
	Private bool
	// IsTarget reports whether a target is still configured. The files of one that
	// is not leave with the next Sync.
	IsTarget func(name string) bool
	// Neighbours, if set, lists the other projects that keep files in Root.
	Neighbours func() []Neighbour
	// HasNoStock, if set, reports whether the game has no file of its own at a path.
	HasNoStock func(disk string) bool
	// Reloader, if set, loads files into the running game.
	Reloader Reloader
}

// A Reloader moves the files that arrive in its inbox over those that the game has loaded.
// Its paths are the system's.
type Reloader interface {
	InboxFolder() string
	// InboxFor returns where the next version of a file goes while the game holds it, or "".
	InboxFor(file string) string
	// Holds reports whether the running game has a file open.
	Holds(file string) bool
	// CopyFor returns where a copy of a file goes to have it read again, or "".
	CopyFor(file string) string
	// IsRunning reports whether the game that reads a file is.
	IsRunning(file string) bool
}

// A Neighbour is another project's mirror of the same folder.
type Neighbour struct{ Project, Record string }

// A Mirror is for one goroutine, and one process at a time.
type Mirror struct {
	Config
	record record
	// generation numbers the calls of Sync.
	generation int
	swept      map[string]bool
	// handed holds the hash of what was last put in the inbox for each path.
	handed map[string]uint64
	// held lists, for each target and in order, the files that its last Sync could not replace.
	held map[string][]string
}

// New returns a mirror, and touches nothing.
func New(config Config) *Mirror {
	return &Mirror{
		Config: config, record: record{path: config.Record, destination: config.Label, computer: config.Computer, home: homeOf(config)},
		swept: make(map[string]bool), handed: make(map[string]uint64), held: make(map[string][]string),
	}
}

// An Item is a file that should be in the mirror.
type Item struct {
	// Path is from the mirror's root, with slashes.
	Path string
	Size int64
	// Hash is the content's XXH3 or, if Opaque, another number that stands for it.
	Hash       uint64
	Opaque     bool
	Executable bool
	// Basis is kept in the record, for a file that another program rewrites.
	Basis Basis

	// The content is File, or else what Stage writes.
	File  *content.File
	Stage StageFunc
	// Recycle, if set, is offered the file that this one replaces, when that is
	// proven to be ours. It then owns the file, which is at a temporary path.
	Recycle func(path string, was Proof)
}

// A StageFunc writes a temporary file in dir, to become dest.
type StageFunc func(ctx context.Context, dir, dest string) (*safefile.File, error)

// StageWith returns a StageFunc that has fill write the file.
func StageWith(fill func(ctx context.Context, w io.Writer) error) StageFunc {
	return func(ctx context.Context, dir, dest string) (*safefile.File, error) {
		f, err := safefile.CreateIn(dir, dest)
		if err != nil {
			return nil, err
		}
		if err := fill(ctx, f); err != nil {
			f.Discard()
			return nil, err
		}
		return f, nil
	}
}

// Files returns an item for each file, with prefix before its path.
func Files(prefix string, files []*content.File) []Item {
	items := make([]Item, len(files))
	for i, f := range files {
		items[i] = Item{Path: prefix + f.Path, Size: f.Size, Hash: f.Hash, Executable: f.Executable, File: f}
	}
	return items
}

// A Check says how closely Sync looks at the files that its record calls current.
type Check int

const (
	// CheckAll writes again each one that has been changed or deleted.
	CheckAll Check = iota
	// CheckPresent lets one stay deleted, as it is once a hot-reloader has taken it,
	// unless another file has to be written or removed.
	CheckPresent
	// CheckNone looks at none but those that were held, and so tries them again.
	CheckNone
)

// A Delivery is all the files that one target should have in a mirror.
type Delivery struct {
	Target string
	Items  []Item
	// Folder is the part of the mirror that holds all the items, or empty for the
	// root. Temporary files are written there.
	Folder string
	Check  Check
	// MayBeTaken lists files, by the system's paths, that are checked as by CheckPresent.
	MayBeTaken []string
	// Series tells the other versions of an archive whose name holds its version.
	// The backup of one is an old copy of the mod, and so stays aside while the
	// new one is there.
	Series Series
	// AlsoWantedBy, if set, names another target that delivers a path too, or none.
	AlsoWantedBy func(path string) (target string)
	Jobs         int
}

// A Series is the file names that differ only in a version. The zero Series has none.
type Series struct{ Prefix, Suffix string }

func (s Series) includes(name string) bool {
	return s != Series{} && strings.HasPrefix(name, s.Prefix) && strings.HasSuffix(name, s.Suffix)
}

// Changes tells what a Sync did. Its paths are the system's.
type Changes struct {
	Written, Removed []string
	// Backups lists what was in the way, and Restored the backups that were put back.
	Backups  []Backup
	Restored []string
	// Left lists the files that are no longer wanted, but that someone has changed.
	Left []string
	// Stayed lists the files that are no longer wanted, but that r3build never wrote.
	Stayed []string
	// Protected lists the files that are no longer wanted, but are now in a source.
	Protected []string
	// Shared lists the files that are no longer wanted, but that were deployed by the
	// project that this one is a copy of.
	Shared []string
	// Held lists the files that another program has open. A later Sync tries again.
	Held []string
	// TakenOver lists the files that were copied in by hand, and are now r3build's.
	TakenOver []string
	// HandedOver lists the held files whose new versions wait in the inbox.
	HandedOver []string
}

// A Backup is someone else's file that was moved aside.
type Backup struct{ From, To string }

// Add takes in what a later Sync of the same files did.
func (c *Changes) Add(later Changes) {
	c.Written = append(c.Written, later.Written...)
	c.Removed = append(c.Removed, later.Removed...)
	c.Backups = append(c.Backups, later.Backups...)
	c.Restored = append(c.Restored, later.Restored...)
	c.Left = append(c.Left, later.Left...)
	c.Stayed = append(c.Stayed, later.Stayed...)
	c.TakenOver = append(c.TakenOver, later.TakenOver...)
	c.Protected = append(c.Protected, later.Protected...)
	c.Shared = append(c.Shared, later.Shared...)
	c.Held = later.Held
	c.HandedOver = later.HandedOver
}

// Any reports whether a file was written or removed.
func (c *Changes) Any() bool { return len(c.Written)+len(c.Removed) > 0 }

// Disk returns the system's path for a path in the mirror.
func (m *Mirror) Disk(path string) string { return filepath.Join(m.Root, filepath.FromSlash(path)) }

// Clear removes everything that r3build wrote, and puts the backups back.
func (m *Mirror) Clear(ctx context.Context) (Changes, error) {
	changes, err := m.sync(ctx, Delivery{}, func(string) bool { return false })
	if err != nil || len(changes.Held) > 0 {
		return changes, err
	}
	// A folder that is still there holds someone else's files, and is now theirs.
	var withdrawals []*claim
	for _, c := range m.record.claims {
		if c.isFolder() && c.Backup == "" {
			withdrawals = append(withdrawals, withdrawal(c.Path))
		}
	}
	return changes, m.record.add(withdrawals)
}

// Sync makes a target's files in the mirror be those of the delivery. Everything
// is checked and written before anything is replaced or removed, so a failure to
// write changes nothing. A held file is no error and causes no wait: the rest is
// done, and it is listed.
func (m *Mirror) Sync(ctx context.Context, d Delivery) (Changes, error) {
	return m.sync(ctx, d, m.IsTarget)
}

func (m *Mirror) sweepOnce(dir string) {
	if !m.swept[dir] {
		m.swept[dir] = true
		safefile.Sweep(dir)
	}
}

// nearestFolder returns the innermost folder at or above dir that exists, or the
// mirror's root if none in it does.
func (m *Mirror) nearestFolder(dir string) string {
	for ; len(dir) > len(m.Root); dir = filepath.Dir(dir) {
		if stamp, err := filestat.Stat(dir); err == nil && stamp.Kind == filestat.Folder {
			return dir
		}
	}
	return m.Root
}
