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
			if path, _ := r.Deltas[at].Path(); p.staged[path] != "" || p.holds(ctx, &r.Deltas[at].Download) {
				d.Path, d.Size = p.disk(path), r.Deltas[at].Size
				deltas = append(deltas, d)
				continue
			}
			r.Deltas = slices.Delete(r.Deltas, at, at+1)
		}
		name := fmt.Sprintf("%s-%s-update-from-%s.nx", d.ID, d.Version, d.From)
		if err := names.CheckName(name); err != nil {
			return nil, fmt.Errorf("a delta cannot be called %s: %w; shorten the package's ID", name, err)
		}
		temp, err := p.makeDelta(ctx, b, current, p.disk(name))
		if err != nil {
			return nil, err
		}
		download, err := p.measure(ctx, temp)
		if err != nil {
			return nil, err
		}
		if d.Size = download.Size; d.Size >= d.Full {
			p.Note("the delta from %s is dropped: at %s it is no smaller than the full package, %s", d.From, human.Bytes(d.Size), human.Bytes(d.Full))
		} else {
			download.URL, d.Path, p.staged[name], out.Written = index.URLFor(name), p.disk(name), temp, true
			r.Deltas = append(r.Deltas, index.Delta{ID: d.ID, From: d.From, Download: download})
		}
		deltas = append(deltas, d)
	}
	return deltas, nil
}

// makeDelta returns the path of a temporary file.
func (p *Publisher) makeDelta(ctx context.Context, b base, current *source.Release, dest string) (string, error) {
	if b.listed != nil && !source.IsFolder(b.location) {
		file, err := source.Open(ctx, &p.client, b.location)
		if err != nil {
			return "", err
		}
		if file.Remote == nil { // a server's is checked file by file, as far as it is read
			err = b.listed.Check(file, io.Discard)
		}
		if file.Close(); err != nil {
			return "", fmt.Errorf("%w; put back the released file", err)
		}
	}
	old, err := p.loader().Load(ctx, b.location)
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
