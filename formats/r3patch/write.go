package r3patch

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"
	"golang.org/x/sync/errgroup"

	"github.com/r3build/r3build/formats/internal/codec"
	"github.com/r3build/r3build/formats/internal/wire"
	"github.com/r3build/r3build/formats/r3patch/internal/window"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/sieve"
	"github.com/r3build/r3build/internal/fs/treesum"
	"github.com/r3build/r3build/internal/sys/buffers"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/internal/text/human"
)

const (
	defaultLevel = 19
	// A patch of a file larger than this is made in little memory: one window at a
	// time, and with a short reach for zstd.
	largeFile             = 32 << 20
	shortReach, longReach = 2 << 20, 16 << 20
	// maxEncoders bounds the memory of other patches, at about 450 MiB for each.
	maxEncoders = 2
)

// Write writes the patch that turns the old files into the latest ones. The bytes
// depend only on the files, the header, the level and the zstd encoder.
func Write(ctx context.Context, w io.Writer, header Header, old, latest []File, opts Options) error {
	opts.Level = cmp.Or(opts.Level, defaultLevel)
	if err := checkFiles(old, latest); err != nil {
		return err
	}
	p := &planner{comparison: compare(old, latest)}
	t := &table{Header: header}
	var frames []frame
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(parallel.Jobs(opts.Jobs))
	group.Go(func() (err error) {
		frames, err = p.indexAndPlan(groupCtx, opts)
		return err
	})
	group.Go(func() (err error) {
		t.newSum, err = sumFiles(groupCtx, latest, opts.Jobs)
		return err
	})
	if err := group.Wait(); err != nil {
		return err
	}
	starts := p.fillTable(t, frames)

	sum := xxh3.New()
	out := bufio.NewWriter(io.MultiWriter(w, sum))
	if err := writeTable(out, t, opts.Level); err != nil {
		return err
	}
	if err := p.writeWindows(ctx, out, frames, starts, opts); err != nil {
		return err
	}
	if err := out.Flush(); err != nil {
		return err
	}
	_, err := w.Write(binary.LittleEndian.AppendUint64(nil, sum.Sum64()))
	return err
}

func checkFiles(old, latest []File) error {
	seen := make(map[string]bool, len(old))
	for _, f := range old {
		if seen[f.Path] || len(f.Path) > names.MaxPath || strings.ContainsRune(f.Path, 0) {
			return fmt.Errorf("the old path %s is repeated, too long or not text", human.Printable(f.Path))
		}
		seen[f.Path] = true
	}
	paths := make([]string, len(latest))
	for i, f := range latest {
		paths[i] = f.Path
	}
	return checkPaths(paths)
}

func (p *planner) indexAndPlan(ctx context.Context, opts Options) (_ []frame, err error) {
	if p.latest.size() == 0 {
		return nil, nil
	}
	p.advance = opts.progress("comparing", p.old.size()+p.latest.size())
	p.index, err = indexAnchors(ctx, &p.old, p.advance)
	if err != nil {
		return nil, err
	}
	defer func() { p.index = nil }() // its memory is needed for the windows
	return p.plan(ctx)
}

func sumFiles(ctx context.Context, files []File, jobs int) ([sha256.Size]byte, error) {
	var tree treesum.Tree
	err := parallel.Do(ctx, jobs, len(files), func(i int) error {
		sum := sha256.New()
		size, err := buffers.Copy(watcher{ctx, func(int64) {}, sum}, files[i].reader())
		tree.Add(files[i].Path, size, sum.Sum(nil))
		return err
	})
	return tree.Sum(), err
}

// fillTable returns where each needed file starts in the old stream that is written.
func (p *planner) fillTable(t *table, frames []frame) map[*File]int64 {
	needed := p.needed(frames)
	starts := make(map[*File]int64, len(needed.files))
	for i, f := range needed.files {
		starts[f] = needed.span(i).start
	}
	t.oldSum = needed.sum()
	t.rows = p.rows(starts)
	var paths []string
	for _, f := range p.kept {
		paths = append(paths, f.Path)
		t.keptFiles++
		t.keptBytes += f.Size
	}
	t.kept = sieve.New(paths)
	return starts
}

func writeTable(w io.Writer, t *table, level int) error {
	plain, err := t.marshal()
	if err != nil {
		return err
	}
	stored, err := codec.ZstdAfter(make([]byte, codec.Bound(len(plain))), nil, plain, level, shortReach)
	if err != nil {
		return err
	}
	if len(stored) >= len(plain) {
		stored = plain
	}
	var b wire.Builder
	b.Text(signature)
	b.U8(version)
	b.Varint(int64(len(plain)))
	b.Varint(int64(len(stored)))
	b.Bytes(stored)
	_, err = w.Write(b.Data)
	return err
}

// A windowWriter codes one window at a time, in memory that it keeps.
type windowWriter struct {
	encoder        window.Encoder
	source, target []byte
	coded          window.Coded
}

func (p *planner) writeWindows(ctx context.Context, w io.Writer, frames []frame, starts map[*File]int64, opts Options) error {
	reach, jobs := longReach, min(maxEncoders, parallel.Jobs(opts.Jobs))
	if p.patchesLargeFile() {
		reach, jobs = shortReach, 1
	}
	writers := make([]windowWriter, min(jobs, len(frames)))
	for i := range writers {
		writers[i].encoder = window.Encoder{Level: opts.Level, Reach: reach}
		writers[i].source = make([]byte, min(p.old.size(), window.MaxSource))
		writers[i].target = make([]byte, min(p.latest.size(), window.MaxTarget))
	}
	advance := opts.progress("patching", p.latest.size())
	for batch := range slices.Chunk(frames, jobs) {
		err := parallel.Do(ctx, jobs, len(batch), func(i int) error {
			defer advance(batch[i].target.size())
			return p.encode(ctx, &writers[i], batch[i])
		})
		if err != nil {
			return err
		}
		for i, f := range batch {
			coded := writers[i].coded
			f.source = p.renumber(f.source, starts)
			for _, part := range [][]byte{f.marshal(coded), coded.Script, coded.Leftover} {
				if _, err := w.Write(part); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (p *planner) patchesLargeFile() bool {
	for file := range p.relatives {
		if p.latest.files[file].Size > largeFile {
			return true
		}
	}
	return false
}

func (p *planner) encode(ctx context.Context, w *windowWriter, f frame) error {
	source, err := p.old.gather(w.source, f.source...)
	if err != nil {
		return err
	}
	target, err := p.latest.gather(w.target, f.target)
	if err != nil {
		return err
	}
	programs := p.programs(f)
	w.coded, err = parallel.Abandonable(ctx, func() (window.Coded, error) { return w.encoder.Encode(target, source, programs) })
	return err
}

// renumber moves spans from the stream of all old files to that of the needed ones.
func (p *planner) renumber(spans []span, starts map[*File]int64) []span {
	moved := make([]span, len(spans))
	for i, s := range spans {
		file := p.old.fileAt(s.start)
		moved[i] = s.moved(starts[p.old.files[file]] - p.old.span(file).start)
	}
	return merge(moved)
}
