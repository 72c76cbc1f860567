// Package fomod lays out a FOMOD installer: one zip from which Vortex and Mod Organizer
// offer a mod's variants and add-ons.
package fomod

import (
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/internal/game/installer"
	"github.com/r3build/r3build/manifest"
)

// commonFolder holds the files that every player gets.
const commonFolder = "common"

// A Download is one of the plain downloads that the installer stands for.
type Download struct {
	// Choice is nil for the main download of a mod that has no variants.
	Choice *manifest.Choice
	// Files are in order of path.
	Files []*content.File
	// Picture may be nil.
	Picture *content.File
}

func (d Download) isAddOn() bool { return d.Choice != nil && d.Choice.Kind == manifest.AddOn }

// Layout returns the installer's files, in order of path. What all the variants share is in it once.
func Layout(mod manifest.Package, downloads []Download) []*content.File {
	mains := slices.DeleteFunc(slices.Clone(downloads), Download.isAddOn)
	isCommon := func(f *content.File) bool {
		return !slices.ContainsFunc(mains, func(main Download) bool { return !main.has(f) })
	}
	var files []*content.File
	var options []option
	for _, f := range mains[0].Files {
		if isCommon(f) {
			files = append(files, f.At(commonFolder+"/"+f.Path))
		}
	}
	hasCommon := len(files) > 0
	for _, d := range downloads {
		if d.Choice == nil {
			continue
		}
		o := option{Choice: d.Choice}
		for _, f := range d.Files {
			if d.isAddOn() || !isCommon(f) {
				o.folder = string(d.Choice.Kind) + "-" + d.Choice.Name
				files = append(files, f.At(o.folder+"/"+f.Path))
			}
		}
		if d.Picture != nil {
			o.picture = "fomod/images/" + d.Choice.Name + strings.ToLower(path.Ext(d.Choice.Picture))
			files = append(files, d.Picture.At(o.picture))
		}
		options = append(options, o)
	}
	const from = "the installer"
	files = append(files, content.FromBytes(installer.ScriptPath, moduleConfig(mod, hasCommon, options), from), content.FromBytes("fomod/info.xml", info(mod), from))
	content.Sort(files)
	return files
}

func (d Download) has(f *content.File) bool {
	at, found := content.Find(d.Files, f.Path)
	return found && d.Files[at].Same(f)
}
