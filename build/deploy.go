package build

import (
	"context"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"runtime"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/mirror"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats/nx"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/manifest"
)

// deployRecords, in the project, lists what was put in each destination. It is
// outside the cache because it cannot be made again.
const deployRecords = ".r3build-deployed"

func (s *session) deployMirror(t *target) (*mirror.Mirror, error) {
	resolved := filestat.Resolve(t.deployTo)
	if m := s.deploys[resolved]; m != nil {
		return m, nil
	}
	for _, other := range s.config.Targets {
		if other.Source != "" && filestat.Resolve(other.Source) == resolved {
			return nil, &manifest.Error{
				File: s.config.Path, Message: fmt.Sprintf("target %s would deploy into %s, which is the source of target %s", t.Name, t.deployTo, other.Name),
				Hint: "keep the source outside the game's folder, or remove deploy",
			}
		}
	}
	// A folder inside the project keeps its record when the project moves.
	label := resolved
	if project := filestat.Resolve(s.config.Dir()); names.Within(resolved, project) {
		label, _ = filepath.Rel(project, resolved)
	}
	key := filepath.ToSlash(label)
	if runtime.GOOS == "windows" {
		key = names.Fold(key)
	}
	m := mirror.New(t.deployTo, filepath.Join(s.config.Dir(), deployRecords, ownName(s.config), fmt.Sprintf("%016x.jsonl", xxh3.HashString(key))), label)
	m.Guest, m.Exists = true, s.configured
	s.deploys[resolved] = m
	return m, nil
}

// deploy delivers the target's output, if it has somewhere to go.
func (s *session) deploy(ctx context.Context, t *target, out *Output) error {
	switch {
	case t.Deploy == "" || !s.opts.Deploy && !s.watching:
		return nil
	case t.deployErr != nil && s.watching:
		t.task.Warn("target %s is built but not deployed: %v", t.Name, t.deployErr)
		return nil
	case t.deployErr != nil:
		return t.deployErr
	}
	m, err := s.deployMirror(t)
	if err != nil {
		return err
	}
	if _, err := os.Stat(m.Root); filestat.Absent(err) {
		t.task.Note("creating the deploy folder %s", m.Root)
	}
	var items []mirror.Item
	if t.isDir() {
		items = mirror.Files("", t.files)
	} else {
		item := t.item(func(ctx context.Context, dir, dest string) (mirror.Staged, error) {
			return t.live.StageCopy(ctx, t.image, out.Path, dir, dest, s.opts.Jobs)
		})
		item.Path = path.Base(t.name)
		items = append(items, item)
	}
	var changes mirror.Changes
	if s.watching { // which tries again by itself
		changes, err = m.Sync(ctx, t.Name, items, s.opts.Jobs)
		// Once the save has landed, there is time to see whether the rest is still there.
		if err == nil && t.isDir() && out.Written {
			var mended mirror.Changes
			m.Doubt()
			mended, err = m.Sync(ctx, t.Name, items, s.opts.Jobs)
			changes.Add(mended)
		}
	} else {
		changes, err = syncPatiently(ctx, m, t.Name, items, s.opts.Jobs)
	}
	out.Deployed = &Deployment{To: m.Root, Written: changes.Written, Removed: changes.Removed, Held: changes.Held}
	for _, backup := range changes.Backups {
		t.task.Warn("%s was in the way and is not r3build's, so it is kept as %s", backup[0], filepath.Base(backup[1]))
	}
	if len(changes.Left) > 0 {
		t.task.Warn("no longer in the mod, but changed since it was deployed, and so left alone: %s", human.Some(changes.Left, 5))
	}
	switch {
	case err != nil:
		return fmt.Errorf("deploying: %w", err)
	case len(changes.Held) > 0 && !s.watching:
		return fmt.Errorf("deploying: %w", heldError(changes.Held))
	case !t.isDir():
		t.live.Copied(m.Root, filepath.Join(m.Root, items[0].Path), m.Holds(items[0].Path, t.image.ID))
	}
	return nil
}

// zipOwner, after a target's name, is whom the output folder's record credits
// with the zipped copy. That is made last, so a deploy does not wait for it.
const zipOwner = ":zip"

func (s *session) wrapInZip(ctx context.Context, t *target, out *Output) error {
	if !t.Zip {
		return nil
	}
	item := t.item(mirror.StageWith(func(_ context.Context, w io.Writer) error {
		archive, err := filestat.Open(out.Path)
		if err != nil {
			return err
		}
		defer archive.Close()
		return nx.WriteZip(w, archive, t.image.Size)
	}))
	item.Path += ".zip"
	// The wrapper takes as many bytes around any archive as around none.
	if err := nx.WriteZip(work.Counter(func(n int64) { item.Size += n }), nil, 0); err != nil {
		return err
	}
	s.out.Doubt()
	written, err := s.syncOut(ctx, t.Name+zipOwner, []mirror.Item{item})
	out.Zip, out.Written = s.outputPath(item.Path), out.Written || written
	return err
}
