package game

import (
	"cmp"
	"slices"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// LogCodes lists what is reported from logs, which a configuration may turn off. Each has a
// line in docs/playing.md.
var LogCodes = []string{
	"log-archivexl", "log-cet", "log-framework", "log-other-mod", "log-red4ext", "log-redscript",
	"log-reloaded", "log-too-long", "log-tweakxl", "log-unreadable",
}

// A Log is what one program in the game writes about a run, in one file or several.
type Log struct {
	// Program is its name for people. Subject tells several logs of one program apart.
	Program, Subject string
	Files            []LogFile
	// IsHeading reports whether a line starts an entry. Other lines continue one.
	IsHeading func(line string) bool
}

// A LogFile says where a log is written, and how it is read.
type LogFile struct {
	// Folder is a path with slashes below Root.
	Root, Folder string
	// Pattern is for the file's name, in lower case. Of several files, the last by name is read.
	Pattern string
	// Began, if set, tells from the file's name when the game was started.
	Began func(name string) (time.Time, error)
	// Read takes one entry, which may have several lines.
	Read func(j *Journal, entry string)
}

// A Journal collects what one log says about a mod in one run. A thing that is said
// again and again, as an error in each frame is, is kept once.
type Journal struct {
	Mod *Installed
	// Topic is for a reader to remember what the next entries are about.
	Topic string
	// Now is for a reader to set to each entry's time, if it uses ForgetBefore.
	Now time.Time
	// HasRestarted is set once the start of a run has been read.
	HasRestarted bool

	findings map[findingKey]*Finding
	count    int
	since    time.Time
	isFull   bool
}

type findingKey struct {
	file, message string
	line          int
}

// A Finding is a diagnostic from a log.
type Finding struct {
	diag.Diagnostic
	// Serial counts the journal's findings. What is found again in a new run has a new one.
	Serial int

	last       time.Time
	isFallback bool
}

// mostFindings bounds the memory that a log can take, and what is printed.
const mostFindings = 200

// Report adds a finding.
func (j *Journal) Report(d diag.Diagnostic) { j.add(d, false) }

// ReportFallback adds a finding that is shown only if no error tells the cause.
func (j *Journal) ReportFallback(d diag.Diagnostic) { j.add(d, true) }

func (j *Journal) add(d diag.Diagnostic, isFallback bool) {
	if j.Now.Before(j.since) {
		return
	}
	key := findingKey{d.File, d.Message, d.Line}
	if known := j.findings[key]; known != nil {
		known.last = j.Now
		return
	}
	// Warnings must not crowd out the error that comes after them.
	if len(j.findings) >= mostFindings || len(j.findings) >= mostFindings/2 && d.Severity != diag.Error {
		j.isFull = true
		return
	}
	if j.findings == nil {
		j.findings = make(map[findingKey]*Finding)
	}
	j.count++
	j.findings[key] = &Finding{Diagnostic: d, Serial: j.count, last: j.Now, isFallback: isFallback}
}

// Restart forgets everything, since a new run has begun.
func (j *Journal) Restart() { *j = Journal{Mod: j.Mod, HasRestarted: true, count: j.count} }

// ForgetBefore is Restart for a log whose runs begin in one file and go on in another.
func (j *Journal) ForgetBefore(start time.Time) {
	if !start.After(j.since) {
		return
	}
	j.since = start
	j.HasRestarted = true
	j.isFull = false
	for key, f := range j.findings {
		if f.last.Before(start) {
			delete(j.findings, key)
		}
	}
}

// Findings returns the findings in the log's order, and whether there were more.
func (j *Journal) Findings() (found []Finding, hasMore bool) {
	var all []*Finding
	for _, f := range j.findings {
		all = append(all, f)
	}
	sorting.Stable(all, func(a, b *Finding) int { return cmp.Compare(a.Serial, b.Serial) })
	hasCause := slices.ContainsFunc(all, func(f *Finding) bool { return f.Severity == diag.Error && !f.isFallback })
	for _, f := range all {
		if !f.isFallback || !hasCause {
			found = append(found, *f)
		}
	}
	return found, j.isFull
}
