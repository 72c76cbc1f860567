package manifest

// Variants and add-ons are no concern of the engine. A configuration that has them gives
// rise to others whose targets say it all: one for each way to play the mod, and one with
// a target for each download.

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// installerName is the name of the choice that stands for the FOMOD installer.
const installerName = "installer"

func derivedName(target, choice string) string { return target + "-" + choice }

// With returns the configuration of the mod as a player has it who takes some variant and
// add-ons. Its targets keep their names. Without a variant it takes the default one, and
// without any names the default add-ons too. The name "none" is a way to ask for no add-on.
func (c *Config) With(names ...string) (*Config, error) {
	chosen, err := c.choose(names)
	if err != nil || len(chosen)+len(names) == 0 {
		return c, err
	}
	d := c.derive()
	d.Asked, d.Chosen = names, chosen
	archives := make(map[*Choice]map[string]*Target)
	for _, choice := range chosen {
		archives[choice] = make(map[string]*Target)
	}
	for _, t := range d.Written.Targets {
		with := *t
		for _, choice := range chosen {
			own := ownAdds(t, choice, archives[choice])
			switch {
			case len(own) == 0:
			case choice.Kind == AddOn && d.Written.isInnerArchive(t):
				// The player gets a second archive, and so must the author.
				archive := addOnTarget(t, choice, own)
				archives[choice][t.Name] = archive
				d.Targets = append(d.Targets, archive)
			default:
				with.Add = slices.Concat(with.Add, own)
			}
		}
		d.Targets = append(d.Targets, &with)
	}
	return d, nil
}

// choose returns the variant, and then the add-ons in the file's order.
func (c *Config) choose(names []string) ([]*Choice, error) {
	var named []*Choice
	var variant *Choice
	for _, name := range names {
		choice, err := c.Choice(name)
		if err != nil && name == "none" {
			continue
		}
		if err != nil {
			return nil, err
		}
		if choice.Kind == Variant && variant != nil && variant != choice {
			return nil, &Error{File: c.Path, Message: fmt.Sprintf("%s and %s are both variants, and a player has only one", variant.Name, choice.Name), Hint: "choose one of them"}
		}
		if choice.Kind == Variant {
			variant = choice
		}
		named = append(named, choice)
	}
	return slices.DeleteFunc(slices.Clone(c.Choices), func(choice *Choice) bool {
		defaultCounts := len(names) == 0 || choice.Kind == Variant && variant == nil
		return !slices.Contains(named, choice) && (!choice.Default || !defaultCounts)
	}), nil
}

// derive returns a copy of the configuration as it is written, with no targets yet.
func (c *Config) derive() *Config {
	if c.Written != nil {
		c = c.Written
	}
	d := *c
	d.Written, d.Targets = c, nil
	return &d
}

// isInnerArchive reports whether a target reaches the game only as one file inside another.
func (c *Config) isInnerArchive(t *Target) bool {
	isHeld := slices.ContainsFunc(c.Targets, func(outer *Target) bool { return c.holds(outer, t) })
	return isHeld && t.Deploy == "" && !traitsOf(t.Format).loose
}

// ownAdds returns what a target holds of a choice's files. Inner has the add-on's own
// version of each target so far that holds any.
func ownAdds(t *Target, choice *Choice, inner map[string]*Target) (adds []Add) {
	for _, add := range t.Add {
		own := inner[add.Target]
		if own == nil {
			continue
		}
		add.Target, add.Replaces = own.Name, true
		namesFile := add.To != "" && !strings.HasSuffix(add.To, "/") && !traitsOf(own.Format).loose
		if namesFile {
			add.To = strings.TrimPrefix(path.Dir("/"+add.To)+"/", "/") // beside the main archive, not over it
		}
		adds = append(adds, add)
	}
	return append(adds, choice.Add[t.Name]...)
}

// forChoice returns a copy of a target that is for one choice.
func forChoice(t *Target, choice *Choice) *Target {
	derived := *t
	derived.Name, derived.Base, derived.Choice = derivedName(t.Name, choice.Name), t.Name, choice
	derived.FOMOD = false
	return &derived
}

// addOnTarget returns a target like t that holds only some adds.
func addOnTarget(t *Target, choice *Choice, adds []Add) *Target {
	own := forChoice(t, choice)
	own.Source, own.Include, own.Add = "", nil, adds
	return own
}

// Downloads returns the configuration of a release. Each target that a variant changes is
// replaced by one for each variant, the default first. Each add-on and installer has
// targets of its own. [Target.Base] and [Target.Choice] tell them apart.
func (c *Config) Downloads() *Config {
	if len(c.Choices) == 0 {
		return c
	}
	d := c.derive()
	written := d.Written
	choices := slices.Clone(c.Choices)
	if at := slices.IndexFunc(choices, func(v *Choice) bool { return v.Kind == Variant && v.Default }); at > 0 {
		choices = slices.Concat(choices[at:at+1], choices[:at], choices[at+1:])
	}
	derived := make(map[*Choice]map[string]*Target)
	for _, choice := range choices {
		derived[choice] = make(map[string]*Target)
	}
	for _, t := range written.Targets {
		common := *t
		hasVariants := !t.SkipRelease && written.varies(t)
		common.SkipRelease = t.SkipRelease || hasVariants
		versions := []*Target{&common}
		for _, choice := range choices {
			own := ownAdds(t, choice, derived[choice])
			switch {
			case choice.Kind == Variant && (hasVariants || len(own) > 0):
				derived[choice][t.Name] = variantTarget(t, choice, derived[choice])
			case len(own) > 0:
				derived[choice][t.Name] = addOnTarget(t, choice, own)
			default:
				continue
			}
			versions = append(versions, derived[choice][t.Name])
		}
		if t.FOMOD {
			versions = append(versions, installerTarget(t, versions))
		}
		d.Targets = append(d.Targets, versions...)
	}
	d.dropUnused()
	return d
}

// varies reports whether a target has a version for each variant. If no variant has
// files yet, the main downloads still do.
func (c *Config) varies(t *Target) bool {
	variants := c.choicesOf(Variant)
	hasFiles := false
	for _, variant := range variants {
		for name := range variant.Add {
			hasFiles = true
			if into, _ := c.Target(name); into == t || c.holds(t, into) {
				return true
			}
		}
	}
	return len(variants) > 0 && !hasFiles && slices.Contains(c.mainDownloads(), t)
}

// variantTarget returns a target with a variant's files laid over its own. Inner has the
// variant's version of each target so far that differs.
func variantTarget(t *Target, variant *Choice, inner map[string]*Target) *Target {
	own := forChoice(t, variant)
	own.Add = slices.Concat(t.Add, variant.Add[t.Name])
	for i, add := range own.Add {
		if varied := inner[add.Target]; varied != nil {
			own.Add[i].Target = varied.Name
		}
	}
	return own
}

// installerTarget returns the target whose adds are the released versions of another.
func installerTarget(t *Target, versions []*Target) *Target {
	installer := forChoice(t, &Choice{
		Kind: Installer, Name: installerName, Title: "Installer",
		Description: "All the choices in one download, for Vortex and Mod Organizer.",
	})
	installer = &Target{Name: installer.Name, Base: t.Name, Choice: installer.Choice, Format: t.Format, Output: t.Output, After: t.After, Settings: t.Settings}
	for _, version := range versions {
		if !version.SkipRelease {
			installer.Add = append(installer.Add, Add{Target: version.Name})
		}
	}
	return installer
}

// dropUnused removes the targets that only served as patterns for others. One that the
// author has written and nothing adds is kept, as it may be there for its hooks.
func (c *Config) dropUnused() {
	used := make(map[string]bool)
	var kept []*Target
	for _, t := range slices.Backward(c.Targets) {
		hasVersions := slices.ContainsFunc(kept, func(other *Target) bool { return other.Base == t.Name && other.Choice.Kind == Variant })
		if t.SkipRelease && !used[t.Name] && (hasVersions || t.Choice != nil) {
			continue
		}
		kept = slices.Insert(kept, 0, t)
		for _, add := range t.Add {
			used[add.Target] = true
		}
	}
	c.Targets = kept
}
