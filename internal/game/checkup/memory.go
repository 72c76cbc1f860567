package checkup

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"unsafe"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/sys/parallel"
)

// A Store keeps data between runs, and may lose any of it.
type Store interface {
	// Load returns nil for a name that it does not have.
	Load(name string) []byte
	Save(name string, data []byte) error
}

// A Reader finds the facts in one kind of file.
type Reader struct {
	// Name stands for the reader and for all but the content that its facts depend on.
	Name string
	// Read is called for several files at once. It fails only if the file cannot be read.
	Read func(*File) ([]Fact, error)

	isTolerant bool
}

// readSafely turns a reader's own fault into an error, so that no file can end a watch.
func (r Reader) readSafely(f *File) (facts []Fact, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("r3build has a fault that shows when it reads %s: %v", f.Source(), fault)
		}
	}()
	return r.Read(f)
}

// TextReader returns a reader that takes a whole file, unless that is too large to be
// anything that a person has written.
func TextReader(name string, read func(data []byte) []Fact) Reader {
	const largest = 32 << 20
	return Reader{Name: name, Read: func(f *File) ([]Fact, error) {
		if f.Size > largest {
			return nil, nil
		}
		data, err := f.Bytes()
		if err != nil {
			return nil, err
		}
		return read(data), nil
	}}
}

// A Memory holds what readers have found, by the hash of the content.
type Memory struct {
	Store
	// Jobs is how many cores to use, or 0 for all.
	Jobs int
	// Unread is why a file could not be read, if one could not. The findings then lack
	// what it says, and may be wrong.
	Unread error

	shelves map[string]*shelf
}

// A shelf holds one reader's facts.
type shelf struct {
	facts map[uint64][]Fact
	// used has the hashes that were asked for since the last Tidy.
	used      map[uint64]bool
	isUnsaved bool
}

func (m *Memory) shelf(name string) *shelf {
	if m.shelves == nil {
		m.shelves = make(map[string]*shelf)
	}
	if m.shelves[name] == nil {
		m.shelves[name] = &shelf{facts: decodeFacts(m.Load("facts of " + name)), used: make(map[uint64]bool)}
	}
	return m.shelves[name]
}

// Learn returns the facts of each file, and reads only those whose content is new.
func (m *Memory) Learn(ctx context.Context, reader Reader, files []*File) [][]Fact {
	if len(files) == 0 {
		return nil
	}
	s := m.shelf(reader.Name)
	facts := make([][]Fact, len(files))
	var unknown []int
	for i, f := range files {
		var isKnown bool
		s.used[f.Hash] = true
		if facts[i], isKnown = s.facts[f.Hash]; !isKnown {
			unknown = append(unknown, i)
		}
	}
	isRead := make([]bool, len(files))
	err := parallel.Do(ctx, m.Jobs, len(unknown), func(n int) (err error) {
		i := unknown[n]
		facts[i], err = reader.readSafely(files[i])
		isRead[i] = err == nil
		if reader.isTolerant {
			return nil
		}
		return err
	})
	if err != nil {
		m.Unread = err
	}
	for _, i := range unknown {
		if isRead[i] {
			s.facts[files[i].Hash] = facts[i]
			s.isUnsaved = true
		}
	}
	return facts
}

// Recall returns what Remember was last given under a name, in this run or an earlier one.
func (m *Memory) Recall(name string) []Fact { return m.shelf(name).facts[0] }

// Remember keeps facts that are about no one file.
func (m *Memory) Remember(name string, facts []Fact) {
	s := m.shelf(name)
	s.facts[0], s.isUnsaved = facts, true
}

// Tidy forgets the content that was not asked for since the last call, once that is a
// good part of the whole. Until then, it serves whoever goes back to an earlier version.
func (m *Memory) Tidy() {
	const spare = 256 << 10
	for _, s := range m.shelves {
		if len(s.used) > 0 && len(s.facts) > len(s.used) {
			weights := make(map[bool]int)
			for hash, facts := range s.facts {
				weights[s.used[hash]] += weight(facts)
			}
			if weights[false] > weights[true]/4+spare {
				maps.DeleteFunc(s.facts, func(hash uint64, _ []Fact) bool { return !s.used[hash] })
			}
		}
		clear(s.used)
	}
}

// weight returns about how many bytes some facts take in the store.
func weight(facts []Fact) int {
	const overhead = 16
	bytes := overhead
	for _, f := range facts {
		bytes += overhead + len(f.Kind) + len(f.Text)
	}
	return bytes
}

// Flush puts what has been learned in the store.
func (m *Memory) Flush() {
	for name, s := range m.shelves {
		if s.isUnsaved {
			s.isUnsaved = m.Save("facts of "+name, encodeFacts(s.facts)) != nil
		}
	}
}

func encodeFacts(files map[uint64][]Fact) []byte {
	size := 0
	for _, facts := range files {
		size += weight(facts)
	}
	data := make([]byte, 0, size)
	number := func(n uint64) { data = binary.AppendUvarint(data, n) }
	text := func(s string) {
		number(uint64(len(s)))
		data = append(data, s...)
	}
	for hash, facts := range files {
		number(hash)
		number(uint64(len(facts)))
		for _, f := range facts {
			text(f.Kind)
			text(f.Text)
			number(f.Number)
			if f.Detail == nil {
				number(0)
				continue
			}
			number(uint64(f.Line) + 1)
			number(uint64(f.Column))
			text(f.Source)
			text(string(f.Severity))
			text(f.Fix)
		}
	}
	return data
}

// A decoder reads what encodeFacts wrote. Its texts are all parts of one string.
type decoder struct {
	data      []byte
	whole     string
	at        int
	isDamaged bool
}

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint(d.data[d.at:])
	if size <= 0 {
		d.isDamaged = true
		return 0
	}
	d.at += size
	return n
}

// count reads a number of things, each of which takes at least a byte.
func (d *decoder) count() int {
	n := d.number()
	if n > uint64(len(d.data)-d.at) {
		d.isDamaged = true
		return 0
	}
	return int(n)
}

func (d *decoder) text() string {
	size := d.count()
	d.at += size
	return d.whole[d.at-size : d.at]
}

func (d *decoder) fact() Fact {
	f := Fact{Kind: d.text(), Text: d.text(), Number: d.number()}
	if line := int(d.number()); line > 0 {
		f.Detail = &Detail{Place{line - 1, int(d.number()), d.text()}, diag.Severity(d.text()), d.text()}
	}
	return f
}

func decodeFacts(data []byte) map[uint64][]Fact {
	files := make(map[uint64][]Fact)
	// Nothing changes the data, and a copy would double the memory that a game's hashes take.
	d := &decoder{data: data, whole: unsafe.String(unsafe.SliceData(data), len(data))}
	for d.at < len(data) && !d.isDamaged {
		hash := d.number()
		facts := make([]Fact, d.count())
		for i := range facts {
			facts[i] = d.fact()
		}
		files[hash] = facts
	}
	if d.isDamaged {
		clear(files)
	}
	return files
}
