package update

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/delta"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/unpack"
	"github.com/r3build/r3build/formats/r3dt"
	"github.com/r3build/r3build/internal/safefile"
)

// Apply makes the release that a delta leads to. Name is the delta's.
func (u *Updater) Apply(ctx context.Context, d *r3dt.Reader, name string, old *source.Release) (*unpack.Folder, error) {
	folder, err := unpack.New(u.Dir, u.Dest)
	if err != nil {
		return nil, err
	}
	if err := delta.Apply(ctx, u.Task, d, old, folder); err != nil {
		folder.Discard()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return folder, nil
}

// byDeltas returns nothing if no chain of deltas fits and is worth fetching.
func (u *Updater) byDeltas(ctx context.Context, site *index.Site, to string, pkg *index.File) (made *unpack.Folder, err error) {
	var folder *unpack.Folder // the furthest release so far
	defer func() {
		if folder != nil && made == nil {
			folder.Discard()
		}
	}()
	var unfit []index.Step
	for old := u.Old; ; {
		steps, cost := site.Chain(pkg.ID, old.Package.Version, to, func(s index.Step) bool { return !slices.Contains(unfit, s) })
		if len(steps) == 0 || cost >= pkg.Size {
			if len(unfit) > 0 {
				u.Note("files in %s differ from those of version %s, so no delta fits", u.Old.Name, u.Old.Package.Version)
			}
			return nil, nil
		}
		if fits, err := u.fits(ctx, site, steps[0], old); err != nil {
			return nil, err
		} else if !fits {
			unfit = append(unfit, steps[0])
			continue
		}
		next, err := u.step(ctx, site, steps[0], old)
		if err != nil {
			return nil, err
		}
		if folder != nil {
			folder.Discard()
		}
		folder = next
		if old, err = u.Load(ctx, folder.Dir); err != nil {
			return nil, err
		}
		old.Package.ID, old.Package.Version = pkg.ID, steps[0].To
		if steps[0].To != to {
			continue
		}
		if pkg.Contents != 0 && index.Hash(content.Fingerprint(old.Files)) != pkg.Contents {
			return nil, errors.New("it does not give the files that the index describes")
		}
		return folder, nil
	}
}

// fits asks a delta's header, which is far smaller, whether it applies.
func (u *Updater) fits(ctx context.Context, site *index.Site, step index.Step, old *source.Release) (bool, error) {
	file, err := site.Open(ctx, &index.Download{URL: r3dt.HeaderPath(step.ID, step.From, step.To), Size: -1})
	if errors.Is(err, fs.ErrNotExist) {
		return true, nil // some hosts have no folders; the delta itself will tell
	} else if err != nil {
		return false, err
	}
	defer file.Close()
	if file.Size > index.MaxSize {
		return false, fmt.Errorf("%s is too large to be a delta's header", file.Name)
	}
	var data bytes.Buffer
	if err := file.CopyTo(&data); err != nil {
		return false, err
	}
	needs, err := r3dt.ParseHeader(data.Bytes())
	if err != nil {
		return false, fmt.Errorf("%s: %w", file.Name, err)
	}
	has := old.ByHash()
	return !slices.ContainsFunc(needs, func(hash uint64) bool { return has[hash] == nil }), nil
}

func (u *Updater) step(ctx context.Context, site *index.Site, step index.Step, old *source.Release) (*unpack.Folder, error) {
	temp := safefile.TempName(u.Dir)
	if err := site.Fetch(ctx, u.Task, &step.Download, temp); err != nil {
		return nil, err
	}
	file, err := source.Open(ctx, nil, temp)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	name := fmt.Sprintf("the delta from %s to %s", step.From, step.To)
	d, err := r3dt.NewReader(file, file.Size)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return u.Apply(ctx, d, name, old)
}
