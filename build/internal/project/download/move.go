package download

// A configuration can say one thing in many ways, so no edit is trusted. Each is tried on a
// copy, and the first that moves just the files that were meant is saved.

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/project/edit"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/tomltext"
	"github.com/r3build/r3build/manifest"
)

// errNothingToUndo ends a try that looks for an earlier edit.
var errNothingToUndo = errors.New("there is no such line")

// try returns what would be packed after a change.
func (p *Preview) try(ctx context.Context, change edit.Change) (*Preview, error) {
	config, err := edit.Try(p.config, change)
	if err != nil {
		return nil, err
	}
	return Look(ctx, config, p.opts)
}

// saveFirst saves the first change whose outcome is right. If none is, the error starts with failure.
func (p *Preview) saveFirst(ctx context.Context, changes []edit.Change, isRight func(*Preview) bool, failure string) (*edit.Diff, error) {
	var why string
	for _, change := range changes {
		after, err := p.try(ctx, change)
		switch {
		case err == nil && isRight(after):
			return edit.Save(p.config, change)
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil && !errors.Is(err, errNothingToUndo):
			why = ": " + err.Error()
		}
	}
	return nil, work.Misuse("change "+filepath.Base(p.config.Path)+" in a text editor", "%s%s", failure, why)
}

// LeaveOut takes a file or a folder out of a target's output.
func (p *Preview) LeaveOut(ctx context.Context, name, inside string) (*edit.Diff, error) {
	target, err := p.config.Target(name)
	if err != nil {
		return nil, err
	}
	inside = strings.TrimSuffix(inside, "/")
	isMeant := func(f *content.File) bool { return f.Path == inside || strings.HasPrefix(f.Path, inside+"/") }
	filesOf := func(p *Preview) []*content.File { return slices.Clone(p.plans[target.Name].Inputs.Files) }
	meantIn := func(p *Preview) []*content.File {
		return slices.DeleteFunc(filesOf(p), func(f *content.File) bool { return !isMeant(f) })
	}
	meant, kept := meantIn(p), slices.DeleteFunc(filesOf(p), isMeant)
	if len(meant) == 0 {
		return nil, work.Misuse("", "%s is not in the output of target %s", inside, target.Name)
	}
	rule := literal(inside)
	if meant[0].Path != inside {
		rule += "/"
	}
	changes := []edit.Change{removing(target, "exclude", "!"+rule), removing(target, "include", rule), appending(target, "exclude", rule), p.oneByOne(target, meant)}
	// One rule may do for most of a folder, though not for what other adds put there.
	if after, err := p.try(ctx, changes[2]); err == nil && len(meantIn(after)) < len(meant) {
		changes[3] = func(e *tomltext.Editor) error {
			return errors.Join(changes[2](e), p.oneByOne(target, meantIn(after))(e))
		}
	}
	if target.Choice != nil {
		changes = append(changes, p.outOfChoice(target.Choice, meant))
	}
	before, mayGo := p.sources(), p.sourcesOf(meant)
	isRight := func(after *Preview) bool {
		// A rule is for all the variants, and another one may have a file of its own at that path.
		now := after.sources()
		for source := range before {
			if !now[source] && !mayGo[source] {
				return false
			}
		}
		return content.SamePaths(filesOf(after), kept)
	}
	return p.saveFirst(ctx, changes, isRight, "r3build found no way to leave out "+inside+" and nothing else")
}

// oneByOne leaves each file out where it comes in, which may be in a target that is added.
func (p *Preview) oneByOne(outer *manifest.Target, files []*content.File) edit.Change {
	return func(e *tomltext.Editor) (err error) {
		for _, t := range p.within(outer) {
			if t != outer && !catalog.IsLoose(p.plans[t.Name].Inputs.Format) {
				continue
			}
			rules := make(map[string]bool)
			for _, f := range files {
				for _, place := range placesOf(t, f.Disk) {
					rules[literal(place)] = true
				}
			}
			for _, rule := range slices.Sorted(maps.Keys(rules)) {
				err = errors.Join(err, appending(t, "exclude", rule)(e))
			}
			for i, add := range slices.Backward(p.asWritten(t.Name).Add) {
				isAdded := func(f *content.File) bool {
					return add.From != "" && filepath.FromSlash(f.Disk) == add.From || f.Maker() != "" && p.asWritten(f.Maker()).Name == add.Target
				}
				if slices.ContainsFunc(files, isAdded) {
					err = errors.Join(err, e.SwitchOff(append(tableOf(t), "add"), i))
				}
			}
		}
		return err
	}
}

// asWritten returns the target in the file that one of a download stems from.
func (p *Preview) asWritten(name string) *manifest.Target {
	t, _ := p.config.Target(name) // it has a plan
	written, _ := cmp.Or(p.config.Written, p.config).Target(cmp.Or(t.Base, t.Name))
	return written
}

func tableOf(t *manifest.Target) tomltext.Table {
	return tomltext.Table{"target", cmp.Or(t.Base, t.Name)}
}

// placesOf returns the paths by which a target's exclude key may know a file on disk.
func placesOf(t *manifest.Target, disk string) (places []string) {
	for _, add := range append([]manifest.Add{{From: t.Source, To: "/"}}, t.Add...) {
		if rest, _ := names.Below(disk, add.From); rest != "" {
			places = append(places, gather.FolderPrefix(add)+rest)
		}
	}
	return places
}

// PutIn packs something that is left out. With a folder of the download in to, it goes
// there. Otherwise it goes where its neighbours do, or failing that at the top.
func (p *Preview) PutIn(ctx context.Context, left, to string) (*edit.Diff, error) {
	downloads := p.downloads()
	if !slices.ContainsFunc(p.LeftOut(), func(l LeftOut) bool { return l.Path == left }) || len(downloads) == 0 {
		return nil, work.Misuse("", "%s is not among the files that are left out", left)
	}
	disk := filepath.Clean(left)
	if !filepath.IsAbs(disk) {
		disk = filepath.Join(p.config.Dir(), disk)
	}
	var changes []edit.Change
	if to == "" {
		changes = p.waysBackIn(disk, strings.HasSuffix(left, "/"))
	}
	place := path.Join(strings.Trim(strings.ReplaceAll(to, `\`, "/"), "/ "), filepath.Base(disk))
	// Where targets are added to each other, the outermost comes last.
	main := downloads[0]
	for _, t := range downloads {
		if t.Choice == nil || t.Choice.Kind == manifest.Variant {
			main = t
		}
	}
	changes = append(changes, func(e *tomltext.Editor) error {
		e.AppendTable(append(tableOf(main), "add"), "from", strings.TrimSuffix(left, "/"), "to", place)
		return nil
	})
	before := p.sources()
	isRight := func(after *Preview) bool {
		now := after.sources()
		for source := range now {
			if _, isInside := names.Below(source, disk); !before[source] && !isInside {
				return false
			}
		}
		for source := range before {
			if !now[source] {
				return false
			}
		}
		return len(now) > len(before)
	}
	return p.saveFirst(ctx, changes, isRight, "r3build found no way to put in "+left+" and nothing else")
}

// waysBackIn returns the changes that may let a file through the rules, the least first.
func (p *Preview) waysBackIn(disk string, isFolder bool) (changes []edit.Change) {
	end := ""
	if isFolder {
		end = "/"
	}
	var exceptions []edit.Change
	for _, t := range p.within(p.downloads()...) {
		for _, place := range placesOf(t, disk) {
			changes = append(changes, removing(t, "exclude", literal(place)+end))
			exceptions = append(exceptions, appending(t, "exclude", "!"+literal(place)+end))
		}
		if rest, _ := names.Below(disk, t.Source); rest != "" && len(t.Include) > 0 {
			exceptions = append(exceptions, appending(t, "include", literal(rest)+end))
		}
	}
	if len(p.config.Choices) > 0 {
		changes = append(changes, p.backIntoChoices(disk, end))
	}
	for i := range edit.CountSwitchedOff(p.config) {
		changes = append(changes, func(e *tomltext.Editor) error {
			e.SwitchOn(i)
			return nil
		})
	}
	return append(changes, exceptions...)
}

// sources returns the files on disk that are in some download.
func (p *Preview) sources() map[string]bool {
	var files []*content.File
	for _, t := range p.downloads() {
		files = append(files, p.plans[t.Name].Inputs.Files...)
	}
	return p.sourcesOf(files)
}

// sourcesOf returns the files on disk that some packed ones, and the archives among them, are made of.
func (p *Preview) sourcesOf(files []*content.File) map[string]bool {
	disks := make(map[string]bool)
	for _, f := range files {
		if inner := f.Maker(); inner != "" {
			maps.Copy(disks, p.sourcesOf(p.plans[inner].Inputs.Files))
		} else if f.Disk != "" {
			disks[filepath.FromSlash(f.Disk)] = true
		}
	}
	return disks
}

var wildcards = strings.NewReplacer("[", `\[`, "*", "[*]", "?", "[?]")

// literal returns the pattern that matches one path.
func literal(path string) string {
	rule := "/" + wildcards.Replace(path)
	if spaced, ok := strings.CutSuffix(rule, " "); ok {
		return spaced + `\ `
	}
	return rule
}

func appending(t *manifest.Target, key, rule string) edit.Change {
	return func(e *tomltext.Editor) error { return e.Append(tableOf(t), key, rule) }
}

func removing(t *manifest.Target, key, rule string) edit.Change {
	return func(e *tomltext.Editor) error {
		if !e.Remove(tableOf(t), key, rule) {
			return errNothingToUndo
		}
		return nil
	}
}
