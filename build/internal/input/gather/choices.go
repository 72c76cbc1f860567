package gather

// The configuration has turned variants and add-ons into targets and adds already. What is
// left is to lay files over others, keep each choice's files apart, and name the outputs.

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/fomod"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/installer"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/manifest"
)

// member returns the string that stands for a path among all that are one member of the output.
func (t *Gatherer) member(path string) string {
	if t.Format.Key == nil {
		return names.Fold(path)
	}
	return t.Format.Key(path, formats.Options{Settings: t.Settings})
}

// without returns the files that none of some others would take the place of.
func (t *Gatherer) without(files, others []*content.File) []*content.File {
	if len(others) == 0 {
		return files
	}
	taken := make(map[string]bool, len(others))
	for _, f := range others {
		taken[t.member(f.Path)] = true
	}
	return slices.DeleteFunc(files, func(f *content.File) bool { return taken[t.member(f.Path)] })
}

// choiceExcludes returns patterns for the files below an add's folder that belong to a
// variant or an add-on, since only that choice's own add may bring them in.
func choiceExcludes(config *manifest.Config, add manifest.Add) (patterns []string) {
	for _, choice := range config.Choices {
		if picture, isBelow := patternBelow(add.From, choice.Picture); isBelow && add.Replaces {
			patterns = append(patterns, picture)
		}
		for _, adds := range choice.Add {
			for _, own := range adds {
				// Choices may share a folder, and each take files from it.
				if !add.Replaces || own.From != add.From {
					patterns = append(patterns, patternsFor(own, add.From)...)
				}
			}
		}
	}
	slices.Sort(patterns)
	return patterns
}

// patternsFor returns patterns, from a folder, for what an add takes below it.
func patternsFor(add manifest.Add, folder string) (patterns []string) {
	root, isBelow := patternBelow(folder, add.From)
	switch {
	case !isBelow && add.From != folder:
		return nil
	case add.Pattern != "":
		return []string{root + "/" + add.Pattern}
	case len(add.Include) == 0 && isBelow:
		return []string{root}
	}
	for _, include := range add.Include {
		switch include = strings.ReplaceAll(include, `\`, "/"); {
		case strings.HasPrefix(include, "!"):
		case strings.Contains(strings.TrimSuffix(include, "/"), "/"):
			patterns = append(patterns, root+"/"+strings.TrimPrefix(include, "/"))
		default:
			patterns = append(patterns, root+"/**/"+include)
		}
	}
	return patterns
}

// patternBelow returns the pattern, from a folder, for one path inside it.
func patternBelow(folder, disk string) (string, bool) {
	rest, _ := names.Below(disk, folder)
	if rest == "" {
		return "", false
	}
	return "/" + relpath.Escape(rest), true
}

// versionInName matches the version with what leads up to it, such as " v{version}".
var versionInName = regexp.MustCompile(`((^|[-_ .]+)[vV])?[-_ .]*\{version}`)

// nameForChoice gives the output of a variant, an add-on or an installer a path of its own.
func (t *Gatherer) nameForChoice(template string) string {
	if t.Choice == nil {
		return template
	}
	// Inside a download, an output must keep the name that the game knows it by. An
	// add-on's archive cannot, since it lies beside the main one. With a dash in place of
	// the extension's dot it sorts first, and so wins in a game that loads archives by name.
	keepsName := t.Choice.Kind == manifest.Variant || t.IsLoose()
	if keepsName && t.isHeld() {
		return t.Choice.Name + "/" + template
	}
	folder, name := path.Split(template)
	end := len(name)
	if at := versionInName.FindStringIndex(name); at != nil && at[0] > 0 && !t.isHeld() {
		end = at[0]
	} else if !t.IsLoose() {
		end -= len(path.Ext(name))
	}
	return folder + name[:end] + "-" + t.Choice.Name + name[end:]
}

// isHeld reports whether another target holds this one's output.
func (t *Gatherer) isHeld() bool {
	addsIt := func(add manifest.Add) bool { return add.Target == t.Name }
	return slices.ContainsFunc(t.run.Config.Targets, func(outer *manifest.Target) bool {
		return !isInstaller(outer) && slices.ContainsFunc(outer.Add, addsIt)
	})
}

func isInstaller(t *manifest.Target) bool {
	return t.Choice != nil && t.Choice.Kind == manifest.Installer
}

// Unpacks reports whether the target takes the files of the archives that it adds.
func (t *Gatherer) Unpacks() bool { return isInstaller(t.Target) }

func (g *gathering) installerFiles() ([]*content.File, error) {
	var downloads []fomod.Download
	for _, p := range g.parts {
		spec, _ := g.run.Config.Target(p.Target) // the configuration has made both
		d := fomod.Download{Choice: spec.Choice, Files: g.Inner[p.Target].Files}
		if slices.ContainsFunc(d.Files, func(f *content.File) bool { return strings.EqualFold(f.Path, installer.ScriptPath) }) {
			return nil, &manifest.Error{
				File:    g.run.Config.Path,
				Message: fmt.Sprintf("target %s has fomod = true, and the mod has its own %s", g.Base, installer.ScriptPath),
				Hint:    "remove that line to keep the mod's own installer, or leave the fomod folder out with exclude",
			}
		}
		if d.Choice != nil && d.Choice.Picture != "" {
			var err error
			if d.Picture, err = g.readFile(d.Choice.Picture); err != nil {
				return nil, fmt.Errorf("the picture of %s: %w", d.Choice.Name, err)
			}
		}
		downloads = append(downloads, d)
	}
	mod, pkg := g.run.Config.Package, g.peekPackage()
	mod.ID, mod.Version = cmp.Or(pkg.ID, g.Base), pkg.Version
	return fomod.Layout(mod, downloads), nil
}
