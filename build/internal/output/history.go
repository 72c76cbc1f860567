package output

import (
	"bytes"
	"encoding/binary"
	"encoding/json"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/gather"
	"github.com/r3build/r3build/build/internal/workspace"
	"github.com/r3build/r3build/cache"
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

func summarize(in gather.Inputs) summary {
	inputs := inputsSummary{Recipe: in.Recipe, Contents: content.Fingerprint(in.Files)}
	for _, f := range in.Files {
		if f.Executable {
			inputs.Modes = xxh3.HashStringSeed(f.Path, inputs.Modes)
		}
	}
	return summary{Inputs: inputs}
}

// A history remembers a target's last build, and keeps it in the cache between runs.
type history struct {
	key       string
	workspace *workspace.Workspace

	summary summary
	// current is nil until this run has published.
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

func (h *history) update(next summary, files []*content.File) {
	h.unsaved = h.unsaved || next != h.summary
	h.summary, h.current = next, files
}

// Each file in the saved list is its hash, a byte for its mode, its path and a zero.
const listPrefixSize = 9

// files returns the paths and hashes of the last build, as far as they are known.
func (h *history) files() (files []*content.File) {
	if h.current != nil {
		return h.current
	}
	data := h.workspace.Cache().Load("file list " + h.key)
	text := string(data) // so that all the paths share one allocation
	for at := 0; at+listPrefixSize < len(data); {
		start := at + listPrefixSize
		length := bytes.IndexByte(data[start:], 0)
		if length < 0 {
			return nil
		}
		digest := cache.Digest{Hash: binary.LittleEndian.Uint64(data[at:])}
		files = append(files, &content.File{Path: text[start : start+length], Digest: digest, Executable: data[start-1] == 'x'})
		at = start + length + 1
	}
	return files
}

func (h *history) save() error {
	if !h.unsaved {
		return nil
	}
	h.unsaved = false
	var list []byte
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
	saved := h.summary
	if saved.Archive.Amended {
		saved.Archive = archiveSummary{} // so that the next build writes the usual bytes
	}
	data, _ := json.Marshal(saved) // this type always encodes
	return h.workspace.Cache().Save("summary "+h.key, data)
}
