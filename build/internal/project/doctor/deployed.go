package doctor

import (
	"fmt"
	"maps"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/text/human"
)

const deployAdvice = "run r3build build --deploy, or r3build watch; if the game holds a file, close it first"

func (e *exam) checkDeployed(deployed []engine.Rehearsal) {
	if len(deployed) == 0 {
		e.reportNoDeployFolder()
	}
	isGameMissing := slices.ContainsFunc(e.findings, func(f diag.Diagnostic) bool { return f.Code == gameCheck && f.Severity == diag.Error })
	for _, r := range deployed {
		switch {
		case r.Err != nil:
			const fix = "run r3build build, which also runs the hooks, and fix what it reports"
			e.fail(deployedCheck, fmt.Sprintf("target %s cannot be built: ", r.Name), r.Err, fix)
		case r.FolderErr != nil && isGameMissing:
			// The game's own finding has said why.
		case r.FolderErr != nil:
			e.fail(deployedCheck, fmt.Sprintf("target %s cannot be deployed: ", r.Name), r.FolderErr, "correct its deploy key")
		case r.Folder == "":
			e.pass(deployedCheck, fmt.Sprintf("target %s is kept where the game loads it from", r.Name))
		default:
			e.compare(r)
		}
	}
	output.WarnOfLaunchersEdits(e.config, work.Task{OnDiagnostic: e.add})
}

// reportNoDeployFolder gives only a warning where r3build knows of no folder to name.
func (e *exam) reportNoDeployFolder() {
	severity := diag.Error
	if e.game == nil || e.game.Variable == "" {
		severity = diag.Warning
	}
	e.add(diag.Diagnostic{
		Code: deployedCheck, Severity: severity,
		Message: "no target has a deploy folder, so nothing is put in the game",
		Fix:     `give the target a deploy key, such as deploy = "${GAME}/Mods"`,
	})
}

// A state is how a deployed file compares with what a build would deliver.
type state int

const (
	current state = iota
	missing
	different
	leftOver
)

// faults are the states that need mending, in the order in which they are reported.
var faults = []struct {
	state state
	words string
}{
	{missing, "not deployed"},
	{different, "out of date, or changed by something else"},
	{leftOver, "still deployed, though no longer in the mod"},
}

func (e *exam) compare(r engine.Rehearsal) {
	states := make([]state, len(r.Files))
	err := parallel.Do(e.ctx, e.jobs, len(r.Files), func(i int) error {
		states[i] = e.stateOf(r, r.Files[i])
		return nil
	})
	if err != nil {
		return // it was interrupted, which Rehearse reports
	}
	paths := make(map[state][]string)
	wanted := make(map[string]bool)
	for i, f := range r.Files {
		paths[states[i]] = append(paths[states[i]], f.Path)
		wanted[names.Fold(f.Path)] = true
	}
	for _, disk := range r.Earlier {
		if path, ok := names.Below(disk, r.Folder); ok && !wanted[names.Fold(path)] && filestat.Exists(disk) {
			paths[leftOver] = append(paths[leftOver], path)
		}
	}
	isCurrent := true
	for _, fault := range faults {
		if found := paths[fault.state]; len(found) > 0 {
			isCurrent = false
			e.add(diag.Diagnostic{Code: deployedCheck, Severity: diag.Error, Message: fault.words + ": " + human.Some(found, 5), Fix: deployAdvice, Paths: found})
		}
	}
	if isCurrent {
		e.pass(deployedCheck, fmt.Sprintf("target %s is up to date, with %s in %s", r.Name, human.Count(len(r.Files), "file"), r.Folder))
	}
}

func (e *exam) stateOf(r engine.Rehearsal, want *content.File) state {
	disk, found := game.Find(r.Folder, want.Path)
	if !found {
		return missing
	}
	got := &content.File{Disk: disk}
	if got.Measure(e.ctx) == nil && got.Same(want) {
		return current
	}
	if output.HasOnlyLaunchersEdits(e.ctx, e.config, disk, want) {
		return current
	}
	// Under watch, a large NX archive keeps an earlier layout.
	isNX := r.Format.Solid
	if isNX && !r.DeployFiles && sameEntries(disk, want.Disk) {
		return current
	}
	return different
}

func sameEntries(a, b string) bool {
	entries := readEntries(a)
	return entries != nil && maps.Equal(entries, readEntries(b))
}

// readEntries returns nil for a file that is no readable archive.
func readEntries(path string) map[string]formats.Entry {
	file, err := filestat.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	stamp, err := filestat.StatFile(file)
	if err != nil {
		return nil
	}
	archive, err := formats.Open(file, stamp.Size, formats.Options{})
	if err != nil {
		return nil
	}
	entries := make(map[string]formats.Entry)
	for _, entry := range archive.Entries() {
		entries[entry.Path] = entry
	}
	return entries
}
