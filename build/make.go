package build

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/encode"
	"github.com/r3build/r3build/build/internal/mirror"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/names"
)

// make brings the target's output up to date with its sources.
func (s *session) make(ctx context.Context, t *target, out *Output) error {
	files, err := s.gather(ctx, t)
	if err != nil {
		return err
	}
	out.Converted = append(out.Converted, slices.Sorted(maps.Values(t.converter.Made))...)
	opts, recipe, err := s.optionsFor(ctx, t)
	if err != nil {
		return err
	}
	last := s.lastRecord(t)
	next := record{Recipe: recipe, Contents: content.Fingerprint(files), Files: len(files)}
	same := next.Recipe == last.Recipe && next.Contents == last.Contents

	var changes []Change
	if !same {
		changes = compare(s.lastFiles(t), files)
		// Names that passed before need no second look.
		if t.files == nil || slices.ContainsFunc(changes, func(c Change) bool { return c.Kind == added }) {
			if err := content.CheckPaths(files, names.Set{}); err != nil {
				return err
			}
		}
		if len(files) == 0 {
			t.task.Warn("target %s has no files; see why with r3build build --dry-run", t.Name)
		}
	}

	var written bool
	switch {
	case t.isDir():
		next.Size = content.TotalSize(files)
		if !s.watching {
			s.out.Doubt()
		}
		written, err = s.syncOut(ctx, t.Name, mirror.Files(t.name+"/", files))
	case same && (!s.watching || t.files != nil) && s.out.Holds(t.name, last.Image):
		next, out.BlocksReused = last, last.Blocks
		if t.image.ID != last.Image {
			t.image = encode.WholeFile(last.Image, last.Size)
		}
		_, err = s.syncOut(ctx, t.Name, []mirror.Item{t.item(func(context.Context, string, string) (mirror.Staged, error) {
			return nil, &content.ChangedError{File: &content.File{Disk: s.outputPath(t.name)}}
		})})
	default:
		written, err = s.makeArchive(ctx, t, files, opts, &next, out)
	}
	if err != nil {
		return err
	}
	if written || !same {
		out.Changes, out.FilesChanged, out.Reasons = changes, len(changes), next.reasons(last, len(changes))
	}
	out.Written = out.Written || written
	out.Files, out.Size, out.Blocks = len(files), next.Size, next.Blocks
	next.loaded, next.unsaved = true, last.unsaved || !same || next.Image != last.Image
	t.files, t.record = files, next
	return nil
}

// optionsFor returns the format's options, and a recipe that stands for all but
// the files that the output depends on.
func (s *session) optionsFor(ctx context.Context, t *target) (formats.Options, string, error) {
	opts := formatOptions(s.profile, make(map[string]string))
	if t.format.Name == packageFormat {
		opts.Package = t.pkg
	}
	tools := ""
	for _, setting := range t.format.Settings {
		value, own := t.Settings[setting.Key]
		var err error
		if !own {
			value = s.opts.Settings[setting.Key]
		} else if setting.IsPath {
			if value, err = s.config.Expand(value); err != nil {
				return opts, "", err
			}
		}
		if opts.Settings[setting.Key] = value; setting.IsPath && value != "" {
			// If it cannot be read, the format has better words for that.
			if f, err := s.fileAt(ctx, t, value); err == nil {
				tools += fmt.Sprintf(" %x", f.Hash)
			}
		}
	}
	unnamed := opts
	unnamed.Package = formats.Package{} // package.toml stands for it
	return opts, fmt.Sprintf("%s %v%s %x", t.format.Name, unnamed, tools, programStamp()), nil
}

func (t *target) item(stage func(ctx context.Context, dir, dest string) (mirror.Staged, error)) mirror.Item {
	return mirror.Item{Path: t.name, Size: t.image.Size, Hash: t.image.ID, Opaque: true, Stage: stage}
}

func (s *session) makeArchive(ctx context.Context, t *target, files []*content.File, opts formats.Options, next *record, out *Output) (written bool, err error) {
	noteWeakEncoder(t.task, t.format.Name, opts)
	defer t.live.Release()
	for attempt := 0; ; attempt++ {
		job := encode.Job{Task: t.task, Files: files, Cache: s.cache, Known: t.live.Known()}
		blocks, err := encode.Archive(ctx, job, t.format, opts, nil)
		if err != nil {
			return false, err
		}
		// What another target holds must be canonical, or that one could not be.
		mayAmend := s.watching && s.profile.Name == "dev" && !t.nested
		image, err := t.live.Lay(blocks.Plan, blocks, s.watching, mayAmend)
		if err != nil {
			return false, err
		}
		before := t.image
		t.image, t.asFile = image, nil
		written, err = s.syncOut(ctx, t.Name, []mirror.Item{t.item(func(ctx context.Context, dir, dest string) (mirror.Staged, error) {
			return t.live.StageOutput(ctx, image, dir, dest, s.opts.Jobs)
		})})
		if err != nil {
			if t.image = before; errors.Is(err, encode.ErrUnstable) && attempt < len(blocks.Keys) {
				t.live.Forget()
				continue
			}
			return false, err
		}
		if t.live.Published(s.cache, s.outputPath(t.name)); blocks.CacheErr != nil {
			s.warnOfCache(blocks.CacheErr)
		}
		next.Image, next.Size, next.Blocks = image.ID, image.Size, len(blocks.Keys)
		out.BlocksReused = len(blocks.Keys) - len(blocks.Made)
		return written, nil
	}
}

// syncOut puts files in the output folder, and reports whether that took a change.
func (s *session) syncOut(ctx context.Context, owner string, items []mirror.Item) (bool, error) {
	changes, err := syncPatiently(ctx, s.out, owner, items, s.opts.Jobs)
	if err == nil && len(changes.Held) > 0 {
		err = heldError(changes.Held)
	}
	return len(changes.Written)+len(changes.Removed) > 0, err
}

// syncPatiently outlasts a virus scanner, though not a game.
func syncPatiently(ctx context.Context, m *mirror.Mirror, owner string, items []mirror.Item, jobs int) (all mirror.Changes, err error) {
	filestat.Persist(func() (done bool) {
		var changes mirror.Changes
		changes, err = m.Sync(ctx, owner, items, jobs)
		all.Add(changes)
		return err != nil || len(changes.Held) == 0
	})
	return all, err
}

func heldError(held []string) error {
	return fmt.Errorf("another program, perhaps the game, has %s open, or it is read-only; close the program, and try again", human.Some(held, 5))
}
