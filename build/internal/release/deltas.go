package release

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/delta"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/names"
)

func (p *Publisher) makeDeltas(ctx context.Context, out *Output, bases []base) (deltas []Delta, err error) {
	if len(bases) == 0 {
		return nil, nil
	}
	current, err := p.loader().Load(ctx, filepath.Join(out.Dir, out.Paths[0]))
	if err != nil {
		return nil, err
	}
	defer current.Close()
	r := p.index.Ensure(out.Version)
	for _, b := range bases {
		d := Delta{ID: out.ID, From: b.version, Version: out.Version, Full: current.Size}
		same := func(listed index.Delta) bool { return listed.ID == d.ID && listed.From == d.From }
		if at := slices.IndexFunc(r.Deltas, same); at >= 0 {
			if path, _ := r.Deltas[at].Path(); p.staged[path] != "" || p.hasIntact(ctx, &r.Deltas[at].Download) {
				d.Path = p.diskPath(path)
				d.Size = r.Deltas[at].Size
				deltas = append(deltas, d)
				continue
			}
			r.Deltas = slices.Delete(r.Deltas, at, at+1)
		}
		name := fmt.Sprintf("%s-%s-update-from-%s.nx", d.ID, d.Version, d.From)
		if err := names.CheckName(name); err != nil {
			return nil, fmt.Errorf("a delta cannot be called %s: %w; shorten the package's ID", name, err)
		}
		temp, err := p.makeDelta(ctx, b, current, p.diskPath(name))
		if err != nil {
			return nil, err
		}
		download, err := p.describeFile(ctx, temp)
		if err != nil {
			return nil, err
		}
		d.Size = download.Size
		if d.Size >= d.Full {
			p.Note("the delta from %s is dropped: at %s it is no smaller than the full package, %s", d.From, human.Bytes(d.Size), human.Bytes(d.Full))
		} else {
			download.URL = index.URLFor(name)
			d.Path = p.diskPath(name)
			p.staged[name] = temp
			out.Written = true
			r.Deltas = append(r.Deltas, index.Delta{ID: d.ID, From: d.From, Download: download})
		}
		deltas = append(deltas, d)
	}
	return deltas, nil
}

// loadBase opens an earlier release, and checks it against the index that lists it.
func (p *Publisher) loadBase(ctx context.Context, b base) (*source.Release, error) {
	if b.listed == nil || source.IsFolder(b.location) {
		return p.loader().Load(ctx, b.location)
	}
	file, err := source.Open(ctx, &p.client, b.location)
	if err != nil {
		return nil, err
	}
	// A package on a server is read only in part, so its table is checked instead.
	if file.Remote == nil {
		if err := b.listed.Check(file, io.Discard); err != nil {
			file.Close()
			return nil, fmt.Errorf("%w; put back the released file", err)
		}
	}
	old, err := p.loader().LoadFile(ctx, file)
	if err == nil && !b.listed.Describes(old) {
		old.Close()
		return nil, fmt.Errorf("%s is not the package that the index describes; put back the released file", old.Name)
	}
	return old, err
}

// makeDelta writes a delta to a temporary file, and returns that file's path.
func (p *Publisher) makeDelta(ctx context.Context, b base, current *source.Release, dest string) (string, error) {
	old, err := p.loadBase(ctx, b)
	if err != nil {
		return "", err
	}
	defer old.Close()
	maker := delta.Maker{Task: p.Task, Scratch: p.Scratch, Options: p.Options, Old: old, New: current}
	file, _, err := maker.Make(ctx, dest)
	if err != nil {
		return "", err
	}
	return file.Name(), file.Close()
}
