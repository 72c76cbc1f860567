// Package gamelog reads the logs that a game's frameworks write, and keeps what they say
// about one mod. Each game's package knows its logs' places and forms.
package gamelog

import (
	"context"
	"path/filepath"
	"slices"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
)

// A log is one that is being read.
type log struct {
	program, subject string
	journal          game.Journal
	tails            []*tail
	// failure is why one of its files could not be read at the last try.
	failure error
	// shown holds its findings as of the last poll.
	shown []game.Finding
}

func newLog(spec game.Log) *log {
	l := &log{program: spec.Program, subject: spec.Subject}
	for _, file := range spec.Files {
		l.tails = append(l.tails, &tail{LogFile: file, isHeading: spec.IsHeading, journal: &l.journal})
	}
	return l
}

// A File is one that was read.
type File struct {
	Program  string
	Path     string
	Modified time.Time
}

// LastRun returns what the logs say about a mod in the game's last run.
func LastRun(ctx context.Context, mod *game.Installed) (files []File, found []diag.Diagnostic, _ error) {
	var began time.Time
	var logs []*log
	for _, spec := range mod.Game.Logs(mod) {
		l := newLog(spec)
		l.journal.Mod = mod
		logs = append(logs, l)
		for _, t := range l.tails {
			if t.Began != nil {
				began, _ = t.Began(filepath.Base(t.newest())) // with no such file, every log counts
			}
		}
	}
	for _, l := range logs {
		read := l.readWhole(ctx)
		// A framework that did not start leaves the log of an earlier run.
		isCurrent := slices.ContainsFunc(read, func(f File) bool { return f.Modified.After(began.Add(-time.Minute)) })
		if isCurrent || l.failure != nil {
			files = append(files, slices.DeleteFunc(read, func(f File) bool { return slices.Contains(files, f) })...)
			found = append(found, markOutdated(diagnostics(l.findings()), read)...)
		}
	}
	return files, found, ctx.Err()
}

func (l *log) readWhole(ctx context.Context) (files []File) {
	for _, t := range l.tails {
		if _, err := t.advance(ctx); err != nil {
			l.failure = err
		} else if t.path != "" {
			t.endLine()
			t.endEntry()
			files = append(files, File{Program: l.program, Path: t.path, Modified: time.Unix(0, t.stamp.Modified)})
		}
	}
	return files
}

// markOutdated says which diagnostics are about a file that was saved after its log ended.
func markOutdated(found []diag.Diagnostic, logs []File) []diag.Diagnostic {
	for i, d := range found {
		stamp, err := filestat.Stat(d.File)
		isOlder := func(log File) bool { return stamp.Modified <= log.Modified.UnixNano() }
		if err == nil && d.Fix == "" && !slices.ContainsFunc(logs, isOlder) {
			found[i].Fix = "the file has been saved since; start the game again to see whether this is mended"
		}
	}
	return found
}
