package check

import (
	"cmp"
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
	// variant and addOn name the choices that the player has made, if there are any.
	variant, addOn string
}

// downloads returns each way to have the mod, as far as the inputs tell: each main download
// and variant by itself, and each add-on on top of each of those.
func (c *Checker) downloads(inputs Inputs) []download {
	var mains, addOns []download
	isPartial := c.IsPartial
	for _, t := range c.config.Targets {
		_, isGathered := inputs[t.Name]
		switch {
		case isInstaller(t):
		case !isGathered:
			isPartial = isPartial || t.Choice == nil // no download relies on a choice
		case c.isHeld(t, inputs), c.ReleasedOnly && t.SkipRelease:
		case t.Choice != nil && t.Choice.Kind == manifest.AddOn:
			addOns = append(addOns, c.newDownload(t, inputs))
		default:
			mains = append(mains, c.newDownload(t, inputs))
		}
	}
	for _, d := range mains {
		d.IsPartial = isPartial
		for _, other := range mains {
			if other.target != d.target && (other.variant == d.variant || other.variant == "" || d.variant == "") {
				d.Beside = append(d.Beside, other.Files...)
			}
		}
	}
	all := mains
	for _, addOn := range addOns {
		bases := slices.DeleteFunc(slices.Clone(mains), func(d download) bool { return writtenName(d.target) != writtenName(addOn.target) })
		for _, base := range bases {
			all = append(all, addOn.onTopOf(base))
		}
		if len(bases) == 0 {
			addOn.IsPartial = true
			all = append(all, addOn)
		}
	}
	return all
}

// writtenName returns the name that a target has in the configuration file.
func writtenName(t *manifest.Target) string { return cmp.Or(t.Base, t.Name) }

func isInstaller(t *manifest.Target) bool {
	return t.Choice != nil && t.Choice.Kind == manifest.Installer
}

// onTopOf returns the mod of a player who has installed an add-on over a main download.
func (d download) onTopOf(base download) download {
	mod := *d.Mod
	mod.Name, mod.Beside, mod.IsPartial = base.Name+" "+d.addOn, base.Beside, base.IsPartial
	isReplaced := make(map[string]bool)
	for _, f := range d.Own {
		isReplaced[strings.ToLower(f.Path)] = true
	}
	mod.Files = append(checkup.Select(base.Files, func(f *checkup.File) bool { return !isReplaced[strings.ToLower(f.Path)] }), d.Own...)
	d.Mod, d.variant = &mod, base.variant
	return d
}

// isHeld reports whether a target is inside another that has been gathered.
func (c *Checker) isHeld(t *manifest.Target, inputs Inputs) bool {
	return slices.ContainsFunc(c.config.Targets, func(outer *manifest.Target) bool {
		_, isGathered := inputs[outer.Name]
		return isGathered && !isInstaller(outer) && slices.ContainsFunc(outer.Add, func(add manifest.Add) bool { return add.Target == t.Name })
	})
}

func (c *Checker) newDownload(t *manifest.Target, inputs Inputs) download {
	format := inputs[t.Name].Format
	isLoose := catalog.IsLoose(format)
	d := download{Mod: &checkup.Mod{Name: writtenName(t), IsZip: format.Unpacked && !isLoose, IsReleased: !t.SkipRelease}, target: t, inputs: inputs[t.Name]}
	for _, chosen := range c.config.Chosen {
		d.Name += " " + chosen.Name
	}
	switch {
	case t.Choice == nil:
	case t.Choice.Kind == manifest.Variant:
		d.variant = t.Choice.Name
		d.Name += " " + d.variant
	default:
		d.addOn = t.Choice.Name
	}
	isGamesArchive := c.game != nil && t.Format == c.game.ArchiveFormat
	if c.game != nil && (isGamesArchive || t.DeployFiles || isLoose) {
		if prefix, ok := output.PathInGame(c.game, t.Deploy); ok {
			d.Prefix = prefix
		}
	}
	if isGamesArchive && !t.DeployFiles {
		archive := gather.StandIn(t.Name).At(path.Base(d.inputs.Name.Path))
		d.Files = c.files(d.Prefix, []*content.File{archive}, inputs)
	} else {
		d.Files = c.files(d.Prefix, d.inputs.Files, inputs)
	}
	d.Own = d.Files
	return d
}

// files returns gathered files as a checker sees them.
func (c *Checker) files(prefix string, gathered []*content.File, inputs Inputs) []*checkup.File {
	files := make([]*checkup.File, len(gathered))
	values := make([]checkup.File, len(gathered))
	for i, f := range gathered {
		values[i] = checkup.File{Path: prefix + f.Path, Size: f.Size, Hash: f.Hash, Content: (*source)(f)}
		files[i] = &values[i]
		if target := f.Maker(); target != "" {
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
