package output

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"iter"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/work/workspace"
)

// A summary says which archive some inputs gave. It says nothing of the disk: only
// the mirror can prove that the archive is still there.
type summary struct {
	Inputs  inputsSummary
	Archive archiveSummary
}

type inputsSummary struct {
	Recipe string
	// Contents stands for the files' paths and bytes, and Modes for which may be run.
	Contents, Modes uint64
}

// An archiveSummary is zero for loose files.
type archiveSummary struct {
	ID     uint64 // of the image
	Size   int64
	Blocks int
	// Amended is set if the layout may differ from a clean build's.
	Amended bool
}

func summarize(recipe string, files []*content.File) inputsSummary {
	inputs := inputsSummary{Recipe: recipe, Contents: content.Fingerprint(files)}
	for _, f := range files {
		if f.Executable {
			inputs.Modes = xxh3.HashStringSeed(f.Path, inputs.Modes)
		}
	}
	return inputs
}

// A history remembers a target's last build, and keeps it in the cache between runs.
type history struct {
	key       string
	workspace *workspace.Workspace

	// summary lacks the sums of the files once this run has written, since a save has no time for them.
	summary summary
	// current is nil until this run has written.
	current         []*content.File
	loaded, unsaved bool
}

func (h *history) last() summary {
	if !h.loaded && json.Unmarshal(h.workspace.Cache().Load("summary "+h.key), &h.summary) != nil {
		h.summary = summary{}
	}
	h.loaded = true
	return h.summary
}

// matches reports whether some inputs are those of the last build.
func (h *history) matches(in gather.Inputs) bool {
	switch last := h.last().Inputs; {
	case last.Recipe != in.Recipe:
		return false
	case h.current == nil:
		return last == summarize(in.Recipe, in.Files)
	}
	changed, samePaths := changedFiles(h.current, in.Files)
	return samePaths && len(changed) == 0
}

func (h *history) update(a *Artifact) {
	h.unsaved = h.unsaved || !a.isAsBefore || a.summary != h.summary.Archive
	h.summary = summary{inputsSummary{Recipe: a.Inputs.Recipe}, a.summary}
	h.current = a.Inputs.Files
	if h.current == nil {
		h.current = []*content.File{}
	}
}

// Each file in the saved list is its hash, a byte for its mode, its path and a zero.
const listPrefixSize = 9

// changesTo compares the last build with some files.
func (h *history) changesTo(files []*content.File) []Change {
	if h.current != nil {
		return Compare(h.current, files)
	}
	return compare(h.savedFiles(), files)
}

// savedFiles returns the paths and hashes of an earlier run's build, as far as they are known.
// A file is valid only until the next is yielded.
func (h *history) savedFiles() iter.Seq[*content.File] {
	return func(yield func(*content.File) bool) {
		var f content.File
		for data := h.workspace.Cache().Load("file list " + h.key); len(data) > listPrefixSize; {
			path, rest, _ := bytes.Cut(data[listPrefixSize:], []byte{0})
			f.Path = string(path)
			f.Hash = binary.LittleEndian.Uint64(data)
			f.Executable = data[listPrefixSize-1] == 'x'
			if !yield(&f) {
				return
			}
			data = rest
		}
	}
}

func (h *history) save() error {
	if !h.unsaved {
		return nil
	}
	h.unsaved = false
	size := 0
	for _, f := range h.current {
		size += listPrefixSize + len(f.Path) + 1
	}
	list := make([]byte, 0, size)
	for _, f := range h.current {
		mode := byte('-')
		if f.Executable {
			mode = 'x'
		}
		list = append(binary.LittleEndian.AppendUint64(list, f.Hash), mode)
		list = append(append(list, f.Path...), 0)
	}
	if err := h.workspace.Cache().Save("file list "+h.key, list); err != nil {
		return err
	}
	saved := summary{summarize(h.summary.Inputs.Recipe, h.current), h.summary.Archive}
	if saved.Archive.Amended {
		saved.Archive = archiveSummary{} // so that the next build writes the usual bytes
	}
	data, _ := json.Marshal(saved) // this type always encodes
	return h.workspace.Cache().Save("summary "+h.key, data)
}
