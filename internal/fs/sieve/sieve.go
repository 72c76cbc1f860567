// Package sieve picks a known set of paths out of a larger one, from a summary of
// less than a kilobyte however many paths there are. It tells the files of a
// release from those that a player has added, without a list of either.
//
// No summary of a fixed size can tell any number of strangers. So a sieve works in
// stages, from coarse to fine: a whole folder of saves, a file that a mod manager
// puts in every folder, or a numbered series of screenshots each count as one.
// Patches and indexes hold sieves, so nothing here can change.
package sieve

import (
	"encoding/binary"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"
)

// A stage sorts paths into classes, and can tell capacity classes of strangers.
type stage struct {
	class    func(path string) string
	capacity int
	// fine is set if paths of one class are also of one class in all earlier stages.
	fine bool
}

var stages = [...]stage{
	{class: topFolder, capacity: 32},
	{class: path.Dir, capacity: 32, fine: true},
	{class: path.Ext, capacity: 16},
	{class: withoutNumbers, capacity: 32, fine: true},
	{class: func(path string) string { return path }, capacity: 64, fine: true},
}

func topFolder(path string) string { return path[:strings.IndexByte(path, '/')+1] }

// withoutNumbers leaves out the digits of a file's name, but not of its extension.
func withoutNumbers(file string) string {
	folder, name := path.Split(file)
	extension := path.Ext(name)
	stem := []byte(strings.TrimSuffix(name, extension))
	stem = slices.DeleteFunc(stem, func(c byte) bool { return '0' <= c && c <= '9' })
	return folder + string(stem) + extension
}

func (s stage) key(path string) uint32 { return uint32(1 + xxh3.HashString(s.class(path))%(prime-1)) }

// keys returns the keys of the paths' classes, each once.
func (s stage) keys(paths []string) []uint32 {
	keys := make([]uint32, len(paths))
	for i, path := range paths {
		keys[i] = s.key(path)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// A Sieve stands for a set of paths. The zero Sieve stands for none.
type Sieve struct {
	// A stage whose sketch has no keys is passed over, unless it is the last.
	sketches [len(stages)]sketch
}

// New returns the sieve for a set of paths.
func New(paths []string) *Sieve {
	s := &Sieve{}
	for i, stage := range slices.Backward(stages[:]) {
		s.sketches[i] = newSketch(stage.keys(paths), stage.capacity)
		// A whole sketch can tell any number of strangers, so it needs no help.
		if stage.fine && s.sketches[i].isWhole() {
			break
		}
	}
	return s
}

// Pick returns those of the paths that are in the set, in their order. If some of
// the set are missing or there are too many strangers, it returns other paths, so
// the caller must have a hash to check the result with.
func (s *Sieve) Pick(paths []string) []string {
	paths = slices.Clone(paths)
	for i, stage := range stages {
		sketch := s.sketches[i]
		if sketch.count == 0 && i < len(stages)-1 {
			continue
		}
		strangers := sketch.strangers(stage.keys(paths))
		paths = slices.DeleteFunc(paths, func(path string) bool { return strangers[stage.key(path)] })
	}
	return paths
}

// Bytes returns the sieve as it is stored.
func (s *Sieve) Bytes() []byte {
	var data []byte
	for _, sketch := range s.sketches {
		data = binary.AppendUvarint(data, uint64(sketch.count))
		for _, term := range sketch.terms {
			data = binary.LittleEndian.AppendUint32(data, term)
		}
	}
	return data
}

var errMalformed = errors.New("its summary of paths is malformed")

// Parse reads what Bytes returned.
func Parse(data []byte) (*Sieve, error) {
	s := &Sieve{}
	for i, stage := range stages {
		count, size := binary.Uvarint(data)
		if size <= 0 || count >= 1<<31 {
			return nil, errMalformed
		}
		data = data[size:]
		sketch := &s.sketches[i]
		sketch.count = int(count)
		for range min(sketch.count, stage.capacity) {
			if len(data) < 4 {
				return nil, errMalformed
			}
			sketch.terms = append(sketch.terms, binary.LittleEndian.Uint32(data)%prime)
			data = data[4:]
		}
	}
	if len(data) > 0 {
		return nil, errMalformed
	}
	return s, nil
}
