package manifest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/text/human"
)

// A ChoiceKind says how a download relates to the mod's others.
type ChoiceKind string

// The kinds of choice. The first two are also the names of their tables.
const (
	// Variant is for the downloads of which a player takes one.
	Variant ChoiceKind = "variant"
	// AddOn is for a download that goes on top of the main one.
	AddOn ChoiceKind = "addon"
	// Installer is for the FOMOD zip that offers all the others.
	Installer ChoiceKind = "installer"
)

// A Choice is a [variant.NAME] or [addon.NAME] table.
type Choice struct {
	Kind ChoiceKind
	Name string
	// Title is the name if the table gives none.
	Title, Description string
	// Picture is the path of an image for the installer, or is empty.
	Picture string
	// Default is set for one variant, and for the add-ons that are chosen with it.
	Default bool
	// Add holds the choice's own files, by the name of the target that they go into.
	Add map[string][]Add
}

var (
	choiceKeys    = []string{"title", "description", "picture", "default", "source", "include", "exclude", "into", "add"}
	choiceAddKeys = append([]string{"into"}, addKeys...)
)

// Choice finds a variant or an add-on by its name, in any case.
func (c *Config) Choice(name string) (*Choice, error) {
	var known []string
	for _, choice := range c.Choices {
		if strings.EqualFold(choice.Name, name) {
			return choice, nil
		}
		known = append(known, choice.Name)
	}
	hint := "this mod has none; a [variant.NAME] or [addon.NAME] table makes one"
	if len(known) > 0 {
		hint = human.Suggest(name, known)
	}
	return nil, &Error{File: c.Path, Message: "there is no variant or add-on called " + name, Hint: hint}
}

func (c *Config) choicesOf(kind ChoiceKind) []*Choice {
	return slices.DeleteFunc(slices.Clone(c.Choices), func(choice *Choice) bool { return choice.Kind != kind })
}

// readChoices comes after the targets have been read and put in order.
func (c *Config) readChoices(root table) {
	if root.doc.err != nil {
		return
	}
	for _, kind := range []ChoiceKind{Variant, AddOn} {
		all := root.table(string(kind))
		for _, name := range all.keys() {
			if _, isTable := all.values[name].(map[string]any); !isTable {
				all.fail("", "for example: ["+string(kind)+".red]", "each %s needs a name", kind)
				return
			}
			t := all.table(name).allow(choiceKeys...)
			c.checkChoiceName(t, name)
			c.Choices = append(c.Choices, c.readChoice(kind, name, t))
		}
	}
	c.settleDefaultVariant(root.table(string(Variant)))
	for _, target := range c.Targets {
		t := root.table("target").table(target.Name)
		isFilled := slices.ContainsFunc(c.Choices, func(choice *Choice) bool { return len(choice.Add[target.Name]) > 0 })
		if !t.has("source") && !t.has("add") && !isFilled {
			t.fail("", `add the folder to pack: source = "mod"`, "target %s has no source", target.Name)
		}
		if target.FOMOD {
			c.checkInstaller(t, target)
		}
	}
}

func (c *Config) checkChoiceName(t table, name string) {
	if err := names.CheckName(name); err != nil || strings.ContainsAny(name, "{},") {
		t.fail("", "use letters, digits and dashes, and give the full name as its title", "%q cannot be a part of a file's name", name)
	}
	if _, err := c.Choice(name); err == nil {
		t.fail("", "rename one", "two variants or add-ons are called %q, in one case or another", name)
	}
	if strings.EqualFold(name, installerName) {
		t.fail("", "choose another name", "the name %s is kept for the installer", name)
	}
	for _, target := range c.Targets {
		if other, err := c.Target(derivedName(target.Name, name)); err == nil {
			t.fail("", "rename one", "target %s has the name that target %s takes for %s", other.Name, target.Name, name)
		}
	}
}

func (c *Config) readChoice(kind ChoiceKind, name string, t table) *Choice {
	choice := &Choice{
		Kind: kind, Name: name, Title: cmp.Or(t.prose("title"), name), Description: t.prose("description"),
		Default: t.flag("default", false), Add: make(map[string][]Add),
	}
	if t.has("picture") {
		choice.Picture = c.resolve(t.text("picture", ""))
	}
	put := func(add Add, where table) {
		add.Replaces = true
		for _, target := range c.readInto(where) {
			choice.Add[target.Name] = append(choice.Add[target.Name], add)
			c.checkAddedTarget(where, add, target)
		}
	}
	switch {
	case t.has("source"):
		put(Add{From: c.resolve(t.text("source", "")), To: "/", Include: readPatterns(t, "include"), Exclude: readPatterns(t, "exclude")}, t)
	case t.has("include") || t.has("exclude"):
		t.fail("", "give it a source, or move the key into an add", "include and exclude choose among the files of source, and %s has none", name)
	case kind == AddOn && !t.has("add"):
		t.fail("", `add its folder: source = "optional/`+name+`"`, "add-on %s has no files", name)
	}
	for _, row := range t.tables("add") {
		add := c.readAdd(row.allow(choiceAddKeys...))
		if inner, err := c.Target(add.Target); err == nil {
			add.Target = inner.Name
		} else if add.Target != "" {
			row.fail("target", human.Suggest(add.Target, c.targetNames()), "there is no target %q", add.Target)
		}
		if !row.has("into") {
			row = t
		}
		put(add, row)
	}
	return choice
}

// readInto returns the targets that a table's into key names, or else the main download.
func (c *Config) readInto(t table) (targets []*Target) {
	for _, name := range t.list("into") {
		if target, err := c.Target(name); err == nil {
			targets = append(targets, target)
		} else {
			t.fail("into", human.Suggest(name, c.targetNames()), "there is no target %q", name)
		}
	}
	if len(targets) > 0 {
		return targets
	}
	if targets = c.mainDownloads(); len(targets) != 1 {
		t.fail("", `name the target that it belongs to, such as into = "`+c.Targets[len(c.Targets)-1].Name+`"`, "this mod has %d downloads, so it is not clear where these files go", len(targets))
	}
	return targets
}

// mainDownloads returns the released targets that no released target holds.
func (c *Config) mainDownloads() []*Target {
	return slices.DeleteFunc(slices.Clone(c.Targets), func(t *Target) bool {
		return t.SkipRelease || slices.ContainsFunc(c.Targets, func(outer *Target) bool { return !outer.SkipRelease && c.holds(outer, t) })
	})
}

// holds reports whether a target adds another, itself or through a third.
func (c *Config) holds(outer, inner *Target) bool {
	return slices.ContainsFunc(outer.Add, func(add Add) bool {
		added, err := c.Target(add.Target)
		return err == nil && (added == inner || c.holds(added, inner))
	})
}

// checkAddedTarget keeps the targets in an order in which they can be built, whatever is chosen.
func (c *Config) checkAddedTarget(t table, add Add, into *Target) {
	inner, err := c.Target(add.Target)
	if err == nil && slices.Index(c.Targets, inner) >= slices.Index(c.Targets, into) {
		t.fail("", "move [target."+inner.Name+"] above [target."+into.Name+"]", "target %s must be built before %s, which it is added to", inner.Name, into.Name)
	}
}

// settleDefaultVariant makes the first variant the default, unless another says that it is.
func (c *Config) settleDefaultVariant(all table) {
	variants := c.choicesOf(Variant)
	defaults := slices.DeleteFunc(slices.Clone(variants), func(v *Choice) bool { return !v.Default })
	switch {
	case len(defaults) > 1:
		all.table(defaults[1].Name).fail("default", "remove one of the two lines", "variants %s and %s are both the default", defaults[0].Name, defaults[1].Name)
	case len(defaults) == 0 && len(variants) > 0:
		variants[0].Default = true
	}
}

func (c *Config) checkInstaller(t table, target *Target) {
	switch {
	case !traitsOf(target.Format).unpacked || traitsOf(target.Format).loose || target.SkipRelease:
		t.fail("fomod", "move it to the target that makes the download", "fomod = true is only for a zip target that is released")
	case len(c.Choices) == 0:
		t.fail("fomod", "add a [variant.NAME] or [addon.NAME] table, or remove this line", "an installer offers variants and add-ons, and this mod has none")
	}
	if other, err := c.Target(derivedName(target.Name, installerName)); err == nil {
		t.fail("fomod", "rename that target", "the installer needs the name of target %s", other.Name)
	}
}
