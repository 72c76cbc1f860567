package output

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/manifest"
)

// RecordsName is the folder, in the output folder, of the records of what was
// written there. Each project that uses the folder has a record for each profile.
const RecordsName = ".r3build"

const recordExtension = ".jsonl"

// A Folder is where the outputs of one profile go.
type Folder struct {
	mirror *mirror.Mirror
	// inherited is a record that an earlier r3build may have kept for this project.
	inherited string
}

// ProfileFolder returns the folder of a project's outputs for a profile.
func ProfileFolder(config *manifest.Config, profile string, g *guard.Guard) *Folder {
	records := locateRecords(config)
	record := filepath.Join(records.own, profile+recordExtension)
	f := &Folder{mirror: mirror.New(mirror.Config{
		Root: filepath.Join(config.Out, profile), Record: record, Label: records.label,
		Guard: g, Private: true, IsTarget: isTargetOf(config),
		Neighbours: func() []mirror.Neighbour { return neighboursInOutput(config.Out, record) },
	})}
	if records.inherited != "" {
		f.inherited = filepath.Join(records.inherited, profile+recordExtension)
	}
	return f
}

// TemporaryFolder returns a folder for outputs inside dir, which the caller removes.
func TemporaryFolder(dir string, g *guard.Guard) *Folder {
	return &Folder{mirror: mirror.New(mirror.Config{
		Root: filepath.Join(dir, "out"), Record: filepath.Join(dir, "out"+recordExtension),
		Guard: g, Private: true, IsTarget: func(string) bool { return true },
	})}
}

// Path returns where an output of some name goes.
func (f *Folder) Path(name string) string { return f.mirror.Disk(name) }

// open is called before the folder is used, with the project locked.
func (f *Folder) open() error {
	if f.inherited == "" {
		return nil
	}
	err := f.mirror.Inherit(f.inherited)
	f.inherited = ""
	return err
}

func isTargetOf(config *manifest.Config) func(owner string) bool {
	return func(owner string) bool {
		name, isZip := strings.CutSuffix(owner, zipOwner)
		return slices.ContainsFunc(config.Targets, func(t *manifest.Target) bool { return t.Name == name && (t.Zip || !isZip) })
	}
}

// configFolder keeps apart the records of several configurations in one folder.
// It is empty for the one with the usual name.
func configFolder(config *manifest.Config) string {
	if name := names.Fold(filepath.Base(config.Path)); name != manifest.FileName {
		return name
	}
	return ""
}

// recordFolders says where a project's records are in the output folder.
type recordFolders struct {
	own, inherited string
	// label is the configuration's path from the output folder.
	label string
}

// locateRecords gives the top place to the project just above the output folder,
// and to each other project a place named after its path.
func locateRecords(config *manifest.Config) recordFolders {
	out := filestat.Resolve(config.Out)
	configPath := filepath.Join(filestat.Resolve(config.Dir()), filepath.Base(config.Path))
	label, err := filepath.Rel(out, configPath)
	if err != nil {
		label = configPath // it is on another drive
	}
	label = filepath.ToSlash(label)
	top := filepath.Join(config.Out, RecordsName, configFolder(config))
	above := filepath.Join(filepath.Dir(out), filepath.Base(config.Path))
	if above == configPath {
		return recordFolders{own: top, label: label}
	}
	folders := recordFolders{own: filepath.Join(config.Out, RecordsName, "project-"+pathHash(label)), label: label}
	if !filestat.Exists(above) {
		folders.inherited = top // the first r3build kept every project's record there
	}
	return folders
}

// pathHash names a record after a path, in a way that can never change.
func pathHash(path string) string {
	path = filepath.ToSlash(path)
	if filepath.Separator == '\\' {
		path = names.Fold(path)
	}
	return fmt.Sprintf("%016x", xxh3.HashString(path))
}

// otherRecords returns the files in dir, and in its folders, that have the name of own.
func otherRecords(dir, own string) (records []string) {
	candidates := []string{filepath.Join(dir, filepath.Base(own))}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		candidates = append(candidates, filepath.Join(dir, entry.Name(), filepath.Base(own)))
	}
	return slices.DeleteFunc(candidates, func(path string) bool { return path == own || !filestat.Exists(path) })
}

// neighboursInOutput leaves out a project that has gone, whose files are nobody's.
func neighboursInOutput(out, own string) (neighbours []mirror.Neighbour) {
	for _, record := range otherRecords(filepath.Join(out, RecordsName), own) {
		project := fromLabel(filestat.Resolve(out), mirror.ReadHeading(record).Destination)
		if stamp, err := filestat.Stat(project); err == nil && stamp.Kind == filestat.Regular {
			neighbours = append(neighbours, mirror.Neighbour{Project: project, Record: record})
		}
	}
	return neighbours
}

// fromLabel returns the path that a record's label stands for, which may be relative.
func fromLabel(dir, label string) string {
	if path := filepath.FromSlash(label); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, label)
}

func listRecords(dir string) (paths []string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.Type()&fs.ModeDir == 0 && strings.HasSuffix(entry.Name(), recordExtension) {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths
}

// Clean removes what a project wrote in its output folder, for every profile.
func Clean(ctx context.Context, task work.Task, config *manifest.Config, g *guard.Guard) (all mirror.Changes, _ error) {
	records := locateRecords(config)
	var profiles []string
	for name := range config.Profiles {
		profiles = append(profiles, name)
	}
	for _, record := range listRecords(records.own) {
		profiles = append(profiles, strings.TrimSuffix(filepath.Base(record), recordExtension))
	}
	slices.Sort(profiles)
	for _, profile := range slices.Compact(profiles) {
		folder := ProfileFolder(config, profile, g)
		if err := folder.open(); err != nil {
			return all, err
		}
		if err := clearMirror(ctx, task, folder.mirror, &all); err != nil {
			return all, err
		}
		removeIfEmpty(folder.mirror.Root)
	}
	for _, dir := range []string{records.own, filepath.Join(config.Out, RecordsName), config.Out} {
		removeIfEmpty(dir)
	}
	return all, heldError(all.Held)
}

// clearMirror adds what it did to all. A held file does not stop it.
func clearMirror(ctx context.Context, task work.Task, m *mirror.Mirror, all *mirror.Changes) error {
	changes, err := m.Clear(ctx)
	warnOf(task, changes)
	changes.Held = append(all.Held, changes.Held...)
	all.Add(changes)
	return err
}

func heldError(held []string) error {
	if len(held) == 0 {
		return nil
	}
	return &HeldError{held}
}

func removeIfEmpty(folder string) {
	safefile.Sweep(folder)
	safefile.RemoveEmptyFolder(folder)
}
