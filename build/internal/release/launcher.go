package release

// Some games' launchers update mods by themselves. They need a list of files inside the
// download, and an announcement beside it.

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/publish/launcher"
	"github.com/r3build/r3build/build/internal/publish/notes"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// A finisher makes the changes to a target's files that only a release has.
type finisher struct {
	config *manifest.Config
	game   *game.Game
}

func newFinisher(config *manifest.Config) *finisher {
	return &finisher{config: config, game: games.Named(config.Game)}
}

func (f *finisher) finish(ctx context.Context, t *engine.Target, inputs gather.Inputs) ([]*content.File, error) {
	if f.game == nil || f.game.Updater == nil || !t.Format.Unpacked {
		return inputs.Files, nil
	}
	var settings []byte
	at := slices.IndexFunc(inputs.Files, func(file *content.File) bool { return strings.EqualFold(file.Path, f.game.Updater.SettingsFile) })
	if at >= 0 {
		var err error
		if settings, err = inputs.Files[at].Bytes(ctx); err != nil {
			return nil, err
		}
	}
	files := f.sift(t, inputs.Files, settings)
	// An add-on's list would have the launcher delete the rest of the mod.
	isWhole := t.Choice == nil || t.Choice.Kind == manifest.Variant
	if at < 0 || !isWhole || t.SkipRelease || catalog.IsLoose(t.Format) {
		return files, nil
	}
	updates, err := f.game.Updater.Read(settings)
	if err != nil {
		return files, nil //nolint:nilerr // announce reports it, once
	}
	return addInventory(ctx, updates, files)
}

// sift leaves out what a compiler has put beside the mod's code.
func (f *finisher) sift(t *engine.Target, files []*content.File, settings []byte) []*content.File {
	toolchain := f.game.Toolchain
	if toolchain == nil {
		return files
	}
	var compiled []string
	for _, file := range files {
		if f.isCompiled(file) {
			compiled = append(compiled, file.Path)
		}
	}
	byproducts, others := toolchain.Sift(compiled, settings)
	if len(others) > 0 {
		d := diag.Warningf("compiled-left-out", "as with %s's own publisher, the release leaves out %s", f.game.Title, human.Some(others, 5)).WithFix("%s", toolchain.HowToKeep)
		d.Paths = others
		t.Task.Report(d)
	}
	leftOut := slices.Concat(byproducts, others)
	return slices.DeleteFunc(slices.Clone(files), func(file *content.File) bool { return slices.Contains(leftOut, file.Path) })
}

// isCompiled reports whether a file is in a folder that some hook compiles into.
func (f *finisher) isCompiled(file *content.File) bool {
	for _, target := range f.config.Targets {
		for _, args := range target.Before {
			output := f.game.Toolchain.Output(args)
			inside, err := filepath.Rel(filepath.Join(f.config.Dir(), output), file.Disk)
			if output != "" && err == nil && filepath.IsLocal(inside) {
				return true
			}
		}
	}
	return false
}

// addInventory adds the list of files. It takes the place of one from an earlier download,
// which would have the launcher delete every newer file.
func addInventory(ctx context.Context, updates game.Updates, files []*content.File) ([]*content.File, error) {
	empty, err := updates.Inventory(nil)
	if err != nil {
		return nil, err
	}
	files = slices.DeleteFunc(slices.Clone(files), func(file *content.File) bool { return strings.EqualFold(file.Path, empty.Name) })
	var packed []game.PackedFile
	for _, file := range files {
		packed = append(packed, game.PackedFile{Path: file.Path, CopyTo: func(w io.Writer) error { return file.CopyTo(ctx, w) }})
	}
	inventory, err := updates.Inventory(packed)
	if err != nil {
		return nil, err
	}
	files = append(files, content.FromBytes(inventory.Name, inventory.Data, "the list of files for the launcher"))
	content.Sort(files)
	return files, nil
}

// announce writes what leads the launcher to the outputs, and returns the paths.
func (r *run) announce(x *index.Index, outputs []*Output) (written []string, _ error) {
	own := new(index.Release)
	for _, out := range outputs {
		for _, f := range x.Ensure(out.Version).Files {
			if f.Target == out.Target {
				own.Files = append(own.Files, f)
			}
		}
	}
	mods, err := launcher.Find(r.task, games.Named(r.Config.Game), r.Config.Releases, own)
	if err != nil {
		r.task.Warn("launcher-cannot-update", "the launcher cannot update players to this release: %v", err)
	}
	for _, mod := range mods {
		at := slices.IndexFunc(outputs, func(out *Output) bool { return out.Target == mod.File.Target })
		paths, err := r.announceMod(&mod, outputs[at])
		if err != nil {
			return nil, err
		}
		written = append(written, paths...)
	}
	return written, nil
}

func (r *run) announceMod(mod *launcher.Mod, out *Output) (written []string, _ error) {
	if err := mod.CheckVersion(out.Version); err != nil && mod.GetsUpdates() {
		r.task.Warn("launcher-cannot-update", "%v", err)
	}
	if mod.GetsUpdates() && slices.ContainsFunc(r.Config.Choices, func(c *manifest.Choice) bool { return c.Kind == manifest.AddOn }) {
		r.task.Report(diag.Warningf("update-removes-addon", "when %s updates the mod, it removes the files of its add-ons", mod.Launcher).
			WithFix("tell your players to install an add-on again after an update, or make it a mod of its own"))
	}
	changelog, _, err := notes.Find(r.Config, out.Version)
	if err != nil {
		return nil, err
	}
	write := func(path string, from io.Reader) error {
		if err := r.Guard().Checker().Write(path); err != nil {
			return err
		}
		written = append(written, path)
		return safefile.Write(path, safefile.Durable, func(w io.Writer) error {
			_, err := io.Copy(w, from)
			return err
		})
	}
	name := filepath.Base(out.Name)
	announcement := mod.Announcement(name, changelog)
	if err := write(filepath.Join(r.Config.Releases, announcement.Name), bytes.NewReader(announcement.Data)); err != nil {
		return nil, err
	}
	download, err := os.Open(filepath.Join(r.Config.Releases, out.Prefix, out.Name))
	if err != nil {
		return nil, err
	}
	defer download.Close()
	for _, site := range mod.Sites() {
		folder := filepath.Join(r.Config.Releases, site.Title+"-"+out.Version)
		kept := site.DownloadName(name, out.Version)
		if err := write(filepath.Join(folder, kept), io.NewSectionReader(download, 0, mod.File.Size)); err != nil {
			return nil, err
		}
		announcement := mod.Announcement(kept, changelog)
		if err := write(filepath.Join(folder, site.AnnouncementName(announcement.Name)), bytes.NewReader(announcement.Data)); err != nil {
			return nil, err
		}
		r.task.Report(diag.Notef("upload-by-hand", "%s renames files, so upload the ones in %s there", site.Title, folder).WithFix("%s", site.Advice))
	}
	return written, nil
}
