// Package guard keeps r3build from writing to, or removing, anything that it reads.
//
// A Guard knows every input and every destination of a run. Paths are compared
// with their links resolved and without regard to case, since a link or another
// spelling is how a destination comes to be a source unnoticed.
//
// Inputs and destinations may lie inside each other: dist is often inside the
// source, and a project may be kept in the game's folder. Of all the places that
// contain a path, the innermost decides what the path is. That is safe because
// scans leave destinations out, and because New refuses a destination that would
// hide files of a source.
package guard

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/manifest"
)

// An Input is a file or folder that a run reads.
type Input struct {
	Path string
	// Role completes "which is ...", such as "the source of target mod".
	Role string
}

// A Destination is a file or folder that r3build writes, and that scans leave out.
type Destination struct {
	Path string
	// Role names the setting that chose it, such as "the deploy folder of target mod".
	Role string
	// Established is set if r3build has written there before.
	Established bool
	// Unused is set if this run does not write there.
	Unused bool
	// Transient is set if other runs do not know of it, and so would take it for a
	// source file.
	Transient bool
}

// Places are all that a run reads and writes. Their paths are absolute.
type Places struct {
	// Config is the project's configuration file, if there is one.
	Config       string
	Inputs       []Input
	Destinations []Destination
	// Output is the folder of the run's outputs. An input in it is taken to be the
	// output of one target that another reads.
	Output string
	// Links, if set, returns where the links inside the inputs lead now.
	Links func() []string
}

// A Guard is safe for concurrent use.
type Guard struct {
	places Places
	// known maps the key of each input and destination to what it is.
	known map[string]place
	// output is the key of Places.Output, or empty if inputs there are not outputs.
	output string
}

type place struct {
	// input is nil for a destination.
	input     *Input
	generated bool
}

// key returns the one string that all spellings of an absolute path have.
func key(path string) string { return names.Fold(filestat.Resolve(path)) }

// New checks the destinations against the inputs. It touches nothing.
func New(places Places) (*Guard, error) {
	g := &Guard{places: places, known: make(map[string]place)}
	project := ""
	if places.Config != "" {
		project = key(filepath.Dir(places.Config))
	}
	if places.Output != "" && !names.Within(project, key(places.Output)) {
		g.output = key(places.Output)
	}
	for i := range places.Inputs {
		input := &places.Inputs[i]
		inputKey := key(input.Path)
		generated := g.isInOutput(inputKey) && names.Within(names.Fold(input.Path), names.Fold(places.Output))
		if _, repeated := g.known[inputKey]; !repeated {
			g.known[inputKey] = place{input: input, generated: generated}
		}
	}
	// Outer destinations go first, as one that is accepted shelters those inside it.
	destinations := slices.Clone(places.Destinations)
	sorting.Stable(destinations, func(a, b Destination) int { return len(key(a.Path)) - len(key(b.Path)) })
	for _, d := range destinations {
		if err := g.admit(d, project); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func (g *Guard) isInOutput(key string) bool { return key != g.output && names.Within(key, g.output) }

// admit adds a destination, unless it is an input or would hide a part of one.
func (g *Guard) admit(d Destination, project string) error {
	destinationKey := key(d.Path)
	inputKey, around := innermost(g.known, destinationKey)
	input := around.input
	switch {
	case input == nil:
	case inputKey == destinationKey && d.Unused:
		return nil
	case inputKey == destinationKey:
		return g.refuse(d, input, "is")
	case !plainlyInside(d.Path, input.Path):
		return g.refuse(d, input, "leads through a link into")
	case !names.Within(project, inputKey) && (d.Transient || !d.Established && !isVacant(d.Path)):
		// Only a source that holds the whole project is expected to hold other things too.
		return g.refuse(d, input, "is a part of")
	}
	g.known[destinationKey] = place{}
	return nil
}

func (g *Guard) refuse(d Destination, input *Input, relation string) error {
	return &manifest.Error{
		File:    g.places.Config,
		Message: fmt.Sprintf("%s, %s, %s %s, which is %s", d.Role, d.Path, relation, input.Path, input.Role),
		Hint:    "r3build never writes where it reads, so choose a place outside it",
	}
}

// plainlyInside reports whether child is written as a path in parent, and has no
// link on the way from there.
func plainlyInside(child, parent string) bool {
	folded := names.Fold(child)
	for _, spelling := range []string{names.Fold(parent), key(parent)} {
		if names.Within(folded, spelling) && filepath.Join(key(parent), folded[len(spelling):]) == key(child) {
			return true
		}
	}
	return false
}

func isVacant(path string) bool {
	entries, err := os.ReadDir(path)
	return !filestat.Exists(path) || err == nil && len(entries) == 0
}

// innermost finds the nearest known place at or above a key.
func innermost(known map[string]place, key string) (string, place) {
	for {
		if p, ok := known[key]; ok {
			return key, p
		}
		parent := filepath.Dir(key)
		if parent == key {
			return "", place{}
		}
		key = parent
	}
}

// ReleaseIndex is the file by which a release folder is known to be r3build's.
const ReleaseIndex = "releases.json"
