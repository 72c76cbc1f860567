// Package conflict finds the files that several of a game's archives hold, and
// which of them the game uses.
//
// Files are compared by the number under which the game looks for them, which is
// in every index. So no content is read, and no name needs to be known.
package conflict

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/mix"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// A Report lists the conflicts in one load order.
type Report struct {
	// Archives are those that were read, in the order in which they load.
	Archives  []string
	Conflicts []Conflict
	Skipped   []Skipped
}

// A Conflict is one file that several providers hold. The first of them wins.
type Conflict struct {
	// Path is the file's number in decimal and ".bin" if no archive has its name.
	Path      string
	Hash      uint64
	Providers []string
}

// A Skipped archive could not be read.
type Skipped struct {
	Path string
	Err  error
}

// Find reads the index of each provider, which must be in the named format.
func Find(ctx context.Context, providers []game.Provider, formatName string, jobs int) (*Report, error) {
	format, ok := formats.Named(formatName)
	if !ok {
		return nil, fmt.Errorf("there is no format %q", formatName)
	}
	entries := make([][]formats.Entry, len(providers))
	errs := make([]error, len(providers))
	err := parallel.Do(ctx, jobs, len(providers), func(i int) error {
		entries[i], errs[i] = readIndex(providers[i], format)
		return nil
	})
	if err != nil {
		return nil, err
	}
	report := &Report{Conflicts: compare(providers, entries)}
	for i, provider := range providers {
		if errs[i] != nil {
			report.Skipped = append(report.Skipped, Skipped{Path: provider.Path, Err: errs[i]})
		} else if !provider.IsLoose {
			report.Archives = append(report.Archives, provider.Path)
		}
	}
	return report, nil
}

func readIndex(provider game.Provider, format formats.Format) ([]formats.Entry, error) {
	if provider.IsLoose {
		// Only MIX has loose files that stand in for members.
		name := filepath.Base(provider.Path)
		return []formats.Entry{{Path: name, Hash: uint64(mix.Key(name))}}, nil
	}
	stamp, err := filestat.Stat(provider.Path)
	if err != nil {
		return nil, withoutPath(err)
	}
	file, err := filestat.Open(provider.Path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close()
	archive, err := format.Open(file, stamp.Size, formats.Options{})
	if errors.Is(err, formats.ErrUnknown) {
		return nil, errors.New("it is not one of this game's archives")
	}
	if err != nil {
		return nil, err
	}
	for _, fault := range archive.Describe().Faults {
		if errors.Is(fault, formats.ErrDamaged) {
			return nil, fault
		}
	}
	return archive.Entries(), nil
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// A holding is one entry of one provider.
type holding struct {
	hash            uint64
	provider, entry int32
}

// compare returns the conflicts by their winners' order, and then by path.
func compare(providers []game.Provider, entries [][]formats.Entry) []Conflict {
	var all []holding
	for p := range entries {
		for e, entry := range entries[p] {
			all = append(all, holding{entry.Hash, int32(p), int32(e)})
		}
	}
	slices.SortFunc(all, func(a, b holding) int {
		return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.provider, b.provider))
	})
	all = slices.CompactFunc(all, func(a, b holding) bool { return a.hash == b.hash && a.provider == b.provider })

	byWinner := make([][]Conflict, len(providers))
	for len(all) > 0 {
		count := 1
		for count < len(all) && all[count].hash == all[0].hash {
			count++
		}
		holdings := all[:count]
		all = all[count:]
		// That the game's own patches replace its own files is of no interest.
		if count > 1 && slices.ContainsFunc(holdings, func(h holding) bool { return !providers[h.provider].IsStock }) {
			winner := holdings[0].provider
			byWinner[winner] = append(byWinner[winner], describe(holdings, providers, entries))
		}
	}
	for _, won := range byWinner {
		slices.SortFunc(won, func(a, b Conflict) int { return strings.Compare(a.Path, b.Path) })
	}
	return slices.Concat(byWinner...)
}

// describe takes the file's name from the first provider that knows it.
func describe(holdings []holding, providers []game.Provider, entries [][]formats.Entry) Conflict {
	hash := holdings[0].hash
	byNumber := strconv.FormatUint(hash, 10) + ".bin"
	c := Conflict{Path: byNumber, Hash: hash}
	for _, h := range holdings {
		c.Providers = append(c.Providers, providers[h.provider].Path)
		if c.Path == byNumber {
			c.Path = entries[h.provider][h.entry].Path
		}
	}
	return c
}
