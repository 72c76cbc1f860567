package output

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/output/launcher"
	"github.com/r3build/r3build/build/internal/output/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// keepLaunchersEdits changes the items that a launcher has rewritten in the game.
func (d *Deployment) keepLaunchersEdits(ctx context.Context, items []mirror.Item) error {
	var said []string
	for i := range items {
		if !launcher.Rewrites(items[i].Path) {
			continue
		}
		edit, err := launcher.Merge(ctx, d.destination.Mirror, &items[i], editedSource(d.config, items[i].File))
		if err != nil {
			return err
		}
		if len(edit.Keys) == 0 {
			continue
		}
		warning := describeEdit(d.config, edit)
		said = append(said, warning.Message)
		// A watch says it once, and not at each save.
		if !slices.Contains(d.saidEdits, warning.Message) {
			d.task.Report(warning)
		}
	}
	d.saidEdits = said
	return nil
}

// editedSource returns the file that the author edits to change one of the mod's, from
// the project's folder. That is not the copy which a compiler has put beside its output.
func editedSource(config *manifest.Config, f *content.File) string {
	source := f.Disk
	if f.Path == filepath.Base(f.Path) && strings.EqualFold(filepath.Base(config.VersionFrom), f.Path) {
		source = config.VersionFrom
	}
	relative, err := filepath.Rel(config.Dir(), source)
	if err != nil || !launcher.Rewrites(filepath.ToSlash(source)) || names.Within(source, config.Out) {
		return ""
	}
	return filepath.ToSlash(relative)
}

func describeEdit(config *manifest.Config, edit launcher.Edit) diag.Diagnostic {
	d := diag.Warningf("launcher-edits", "the launcher has changed %s in %s; that is kept there, but players will not get it", human.Some(edit.Keys, 20), edit.Deployed)
	if edit.Source == "" {
		return d.WithFix("make the same change in your project")
	}
	return d.In(fromLabel(config.Dir(), edit.Source)).WithFix("to copy it into %s, run r3build copy-back", filepath.FromSlash(edit.Source))
}

// launchersEdits only reads, so it needs no lock.
func launchersEdits(config *manifest.Config) (all []launcher.Edit, _ error) {
	for _, p := range recordedPlaces(config) {
		edits, err := launcher.Edits(mirror.New(mirror.Config{Root: p.path, Record: p.record}), false)
		if err != nil {
			return nil, err
		}
		all = append(all, edits...)
	}
	return all, nil
}

// HasOnlyLaunchersEdits reports whether a deployed file is the mod's latest, but for what a
// launcher has changed in it.
func HasOnlyLaunchersEdits(ctx context.Context, config *manifest.Config, deployed string, latest *content.File) bool {
	if !launcher.Rewrites(latest.Path) {
		return false
	}
	data, err := latest.Bytes(ctx)
	edits, _ := launchersEdits(config) // without its record, the file is simply different
	return err == nil && slices.ContainsFunc(edits, func(edit launcher.Edit) bool {
		return filestat.Resolve(edit.Deployed) == filestat.Resolve(deployed) && edit.StartsFrom(data)
	})
}

// WarnOfLaunchersEdits tells of each change in a deployed file that the project lacks.
func WarnOfLaunchersEdits(config *manifest.Config, task work.Task) {
	edits, _ := launchersEdits(config) // a record that cannot be read is for a deployment to report
	for _, edit := range edits {
		if edit.Source != "" {
			edit.Keys, _ = edit.CopyTo(fromLabel(config.Dir(), edit.Source), true) // and a source for a build
		}
		if len(edit.Keys) > 0 {
			task.Report(describeEdit(config, edit))
		}
	}
}

// A Copied is a source file that has gained a launcher's changes.
type Copied struct {
	From, To string
	Keys     []string
}

// CopyBack makes the launcher's changes to deployed files in their sources.
func CopyBack(config *manifest.Config, task work.Task, dryRun bool) (copied []Copied, _ error) {
	edits, err := launchersEdits(config)
	if err != nil {
		return nil, err
	}
	for _, edit := range edits {
		if edit.Source == "" {
			task.Report(describeEdit(config, edit))
			continue
		}
		source := fromLabel(config.Dir(), edit.Source)
		keys, err := edit.CopyTo(source, dryRun)
		if err != nil {
			return copied, err
		}
		if len(keys) > 0 {
			copied = append(copied, Copied{edit.Deployed, source, keys})
		}
	}
	return copied, nil
}

// giveUpLaunchersEdits lets the rewritten files leave with the mod, since a launcher lists
// a mod for as long as its settings are there. It spells out what only they held.
func giveUpLaunchersEdits(config *manifest.Config, task work.Task, m *mirror.Mirror) error {
	edits, err := launcher.Edits(m, true)
	for _, edit := range edits {
		if edit.Source != "" {
			if keys, err := edit.CopyTo(fromLabel(config.Dir(), edit.Source), true); err == nil {
				edit.Keys = keys
			}
		}
		if len(edit.Keys) > 0 {
			task.Note("launcher-edits", "the launcher's changes to %s go with the mod; they were %s", edit.Deployed, edit.Values())
		}
	}
	return err
}
