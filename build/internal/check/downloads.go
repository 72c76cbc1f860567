package check

import (
	"context"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/manifest"
)

// A download is the output of a target that no other target adds.
type download struct {
	*checkup.Mod
	target *manifest.Target
	inputs gather.Inputs
}

// downloads returns those of the project's downloads that the inputs have.
func (c *Checker) downloads(inputs Inputs) (all []download) {
	isPartial := false
	for _, t := range c.config.Targets {
		_, isGathered := inputs[t.Name]
		switch {
		case !isGathered:
			isPartial = true
		case !c.isHeld(t, inputs):
			all = append(all, c.newDownload(t, inputs))
		}
	}
	for i, d := range all {
		d.IsPartial = isPartial
		for _, other := range slices.Concat(all[:i], all[i+1:]) {
			d.Beside = append(d.Beside, other.Files...)
		}
	}
	return all
}

// isHeld reports whether a target is inside another that has been gathered.
func (c *Checker) isHeld(t *manifest.Target, inputs Inputs) bool {
	return slices.ContainsFunc(c.config.Targets, func(outer *manifest.Target) bool {
		_, isGathered := inputs[outer.Name]
		return isGathered && slices.ContainsFunc(outer.Add, func(add manifest.Add) bool { return add.Target == t.Name })
	})
}

func (c *Checker) newDownload(t *manifest.Target, inputs Inputs) download {
	d := download{&checkup.Mod{Name: t.Name, Format: t.Format}, t, inputs[t.Name]}
	isGamesArchive := c.game != nil && t.Format == c.game.ArchiveFormat
	if c.game != nil && (isGamesArchive || t.DeployFiles || t.Format == catalog.Dir) {
		if prefix, ok := output.PathInGame(c.game, t.Deploy); ok {
			d.Prefix = prefix
		}
	}
	if isGamesArchive && !t.DeployFiles {
		archive := &content.File{Path: path.Base(d.inputs.Name.Path), From: "target " + t.Name}
		d.Files = c.files(d.Prefix, []*content.File{archive}, inputs)
	} else {
		d.Files = c.files(d.Prefix, d.inputs.Files, inputs)
	}
	return d
}

// files returns gathered files as a checker sees them.
func (c *Checker) files(prefix string, gathered []*content.File, inputs Inputs) []*checkup.File {
	files := make([]*checkup.File, len(gathered))
	values := make([]checkup.File, len(gathered))
	for i, f := range gathered {
		values[i] = checkup.File{Path: prefix + f.Path, Size: f.Size, Hash: f.Hash, Content: (*source)(f)}
		files[i] = &values[i]
		if target, isOutput := strings.CutPrefix(f.From, "target "); isOutput {
			files[i].IsArchive = true
			files[i].Inside = c.files("", inputs[target].Files, inputs)
			files[i].Content = (*source)(&content.File{From: c.config.Path})
		} else {
			files[i].IsMade = f.From != "" && f.Disk != ""
		}
	}
	return files
}

// A source reads a file, and fails if that is no longer what was hashed.
type source content.File

func (s *source) Source() string { return (*content.File)(s).Source() }

func (s *source) ReadAt(p []byte, offset int64) (int, error) {
	size := min(int64(len(p)), s.Size-offset)
	if offset < 0 || size <= 0 {
		return 0, io.EOF
	}
	r := content.NewReader(context.Background(), []*content.File{(*content.File)(s)}, []formats.Piece{{Offset: offset, Size: size}})
	defer r.Close()
	n, err := io.ReadFull(r, p[:size])
	if err == nil && n < len(p) {
		err = io.EOF
	}
	return n, err
}
