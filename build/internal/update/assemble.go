package update

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/formats"
)

// fromPackage takes from a package, which is in file, what the old release lacks.
func (u *updater) fromPackage(ctx context.Context, want target, file *open.File, latest *open.Release) (*checked, error) {
	if err := u.widenOld(ctx, content.Paths(latest.Files)); err != nil {
		return nil, err
	}
	first := u.assemble(file, latest, u.old.ByHash())
	if kept, current := u.currentFiles(latest); current {
		first = u.keep(kept)
	}
	release, err := u.attempt(ctx, want, first)
	// An old package's table says what it should hold, not what it does. And an old
	// file with the right XXH3 may still be a forged one.
	if errors.Is(err, formats.ErrDamaged) && u.old.Size > 0 || errors.Is(err, errWrongContents) {
		release, err = u.attempt(ctx, want, u.assemble(file, latest, nil))
		if err == nil {
			u.Warn("installed-damaged", "%s is damaged, so every file was fetched", u.old.Name)
		}
	}
	return release, err
}

// currentFiles returns the old files that make up a release, if all are there. A
// package of the same version may also hold files of the player's own.
func (u *updater) currentFiles(latest *open.Release) (kept []*content.File, current bool) {
	for _, f := range latest.Files {
		at, found := content.Find(u.old.Files, f.Path)
		if !found || !u.old.Files[at].Same(f) {
			return nil, false
		}
		kept = append(kept, u.old.Files[at])
	}
	return kept, len(kept) == len(u.old.Files) || latest.Package.ID != ""
}

// keep is the way for an old release that is current. It stays where it is, or
// its files are copied if a new folder was asked for.
func (u *updater) keep(files []*content.File) way {
	return func(ctx context.Context) (*candidate, error) {
		if u.Replace {
			return &candidate{method: Current, kept: files}, nil
		}
		u.old.Prefetch(files)
		folder, err := u.writeFolder(ctx, files)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", u.old.Name, err)
		}
		return &candidate{method: Current, folder: folder}, nil
	}
}

// assemble is the way that writes a package's files, taking those that it can
// from the ones at hand.
func (u *updater) assemble(file *open.File, latest *open.Release, atHand map[uint64]*content.File) way {
	return func(ctx context.Context) (*candidate, error) {
		files := slices.Clone(latest.Files)
		for i, f := range files {
			if kept := atHand[f.Hash]; kept != nil && kept.Same(f) {
				reused := *kept
				reused.Path = f.Path
				reused.Executable = f.Executable
				files[i] = &reused
			}
		}
		latest.Prefetch(files)
		folder, err := u.writeFolder(ctx, files)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", latest.Name, err)
		}
		if file.Remote != nil && !file.Remote.Ranges() {
			return &candidate{method: Whole, folder: folder}, nil
		}
		return &candidate{method: ByRanges, folder: folder}, nil
	}
}

func (u *updater) writeFolder(ctx context.Context, files []*content.File) (*unpack.Folder, error) {
	folder, err := unpack.New(u.scratch, u.dest.named)
	if err != nil {
		return nil, err
	}
	if err := folder.Fill(ctx, u.Task, "updating", files); err != nil {
		folder.Discard()
		return nil, err
	}
	return folder, nil
}
