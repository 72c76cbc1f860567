package manifest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/text/human"
)

func (c *Config) readTargets(all table, formats []Format) {
	if len(all.values) == 0 {
		all.fail("", `add one: [target.mod], then format = "r3pk" and source = "mod" on lines of their own`, "there is no target")
	}
	for _, name := range all.keys() {
		if _, isTable := all.values[name].(map[string]any); !isTable {
			all.fail("", "for example: [target.mod]", "a target needs a name")
		}
		if _, err := c.Target(name); err == nil {
			all.fail(name, "rename one", "two targets are called %q, in one case or another", name)
		}
		c.Targets = append(c.Targets, c.readTarget(name, all.table(name), formats))
	}
	if all.doc.err == nil {
		c.orderTargets(all)
	}
}

func (c *Config) readTarget(name string, t table, formats []Format) *Target {
	format := readFormat(t, formats)
	can := traitsOf(format.Name)
	target := &Target{
		Name: name, Format: format.Name, Output: readOutput(t), Zip: t.flag("zip", false),
		Include: readPatterns(t, "include"), Exclude: readPatterns(t, "exclude"),
		Deploy: t.text("deploy", ""), Before: t.commands("before"), After: t.commands("after"),
		DeployFiles: t.flag("deploy_files", false), Optional: t.flag("optional", false), SkipRelease: !t.flag("release", true),
		FOMOD: t.flag("fomod", false), Settings: readSettings(t, format),
	}
	if err := names.CheckName(name); err != nil {
		t.fail("", "use letters, digits and dashes", "a target's name must be a valid file name: %v", err)
	}
	if t.has("source") {
		target.Source = c.resolve(t.text("source", ""))
	}
	if target.Zip && !can.wrappable {
		t.fail("zip", `make a second target with format = "zip" that adds this one`, "zip = true is only for r3pk and nx targets")
	}
	for _, watched := range t.list("watch") {
		target.Watch = append(target.Watch, c.resolve(watched))
	}
	for _, add := range t.tables("add") {
		target.Add = append(target.Add, c.readAdd(add.allow(addKeys...)))
	}
	for _, convert := range t.tables("convert") {
		target.Convert = append(target.Convert, c.readConvert(convert.allow(convertKeys...)))
	}
	target.Patched = can.unpacked && t.flag("patches", t.has("delta"))
	if t.has("patches") && !can.unpacked {
		t.fail("patches", "remove it, or move it to a zip or dir target that adds this one", "patches is only for zip and dir targets")
	}
	if t.has("delta") && !can.isPackage && !can.unpacked {
		t.fail("delta", "move it to a zip or dir target that adds this one", "only r3pk, zip and dir targets have deltas")
	}
	delta := t.table("delta").allow(deltaKeys...)
	target.Delta.Last = delta.number("last", 3, 0, 1000)
	for _, from := range delta.list("from") {
		if !strings.Contains(from, "://") && !strings.HasPrefix(strings.ToLower(from), "github:") {
			from = c.resolve(from)
		}
		target.Delta.From = append(target.Delta.From, from)
	}
	return target
}

// readFormat also checks the target's keys, since they depend on the format.
func readFormat(t table, formats []Format) Format {
	known, choices := slices.Clone(targetKeys), make([]string, len(formats))
	for i, f := range formats {
		choices[i] = f.Name
		for _, s := range f.Settings {
			known = append(known, s.Key)
		}
	}
	if !t.allow(known...).has("format") {
		t.fail("", `add format = "...", with one of: `+strings.Join(choices, ", "), "this target has no format")
		return Format{}
	}
	at := slices.Index(choices, t.choice("format", "", choices...))
	if at < 0 {
		return Format{}
	}
	for _, other := range formats {
		for _, s := range other.Settings {
			if t.has(s.Key) && !slices.ContainsFunc(formats[at].Settings, func(own Setting) bool { return own.Key == s.Key }) {
				t.fail(s.Key, "remove it", "%s is a key of %s targets, and this one is %s", s.Key, other.Name, choices[at])
			}
		}
	}
	return formats[at]
}

func readSettings(t table, format Format) map[string]string {
	settings := make(map[string]string)
	for _, s := range format.Settings {
		switch {
		case len(s.Choices) > 0:
			settings[s.Key] = t.choice(s.Key, s.Choices[0], s.Choices...)
		case t.has(s.Key):
			settings[s.Key] = t.text(s.Key, "")
		}
	}
	return settings
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

// readOutput returns the template, with its placeholders in lower case.
func readOutput(t table) string {
	known := []string{"{id}", "{version}", "{target}"}
	output := placeholder.ReplaceAllStringFunc(t.text("output", ""), strings.ToLower)
	for _, found := range placeholder.FindAllString(output, -1) {
		if !slices.Contains(known, found) {
			t.fail("output", human.Suggest(found, known), "output has the unknown placeholder %s", found)
		}
	}
	output = strings.TrimSuffix(strings.ReplaceAll(output, `\`, "/"), "/")
	if err := names.CheckPath(output); err != nil && t.has("output") {
		t.fail("output", "give a name; the folder is set by out in [build]", "output must be a name in the output folder: %v", err)
	}
	return output
}

func readPatterns(t table, key string) []string {
	patterns := t.list(key)
	if _, err := pattern.Compile(patterns); err != nil {
		t.fail(key, `to match a bracket itself, write it as [[]`, "%v", err)
	}
	return patterns
}

func (c *Config) readConvert(t table) Convert {
	const example = `["magick", "{in}", "{out}"]`
	convert := Convert{
		Match:     readPatterns(t, "match"),
		Extension: strings.TrimPrefix(t.text("extension", ""), "."),
		Run:       t.command("run", t.values["run"], example),
	}
	for _, input := range t.list("inputs") {
		convert.Inputs = append(convert.Inputs, c.resolve(input))
	}
	if len(convert.Match) == 0 {
		t.fail("", `for example: match = "*.png"`, "a converter needs match")
	}
	if err := names.CheckName("file." + convert.Extension); err != nil && t.has("extension") {
		t.fail("extension", `for example: extension = "dds"`, "this cannot be an extension: %v", err)
	}
	if !slices.ContainsFunc(convert.Run, func(arg string) bool { return strings.Contains(arg, "{out}") || strings.Contains(arg, "{outdir}") }) {
		t.fail("run", "for example: run = "+example, "run must say where the result goes, with {out} or {outdir}")
	}
	return convert
}

// orderTargets puts each target after those that it adds.
func (c *Config) orderTargets(all table) {
	var ordered []*Target
	var visit func(target *Target, chain []string)
	visit = func(target *Target, chain []string) {
		chain = append(chain, target.Name)
		for i, t := range all.table(target.Name).tables("add") {
			add := &target.Add[i]
			if add.Target == "" {
				continue
			}
			inner, err := c.Target(add.Target)
			if err != nil {
				t.fail("target", human.Suggest(add.Target, all.keys()), "there is no target %q", add.Target)
				continue
			}
			add.Target = inner.Name
			if slices.Contains(chain, inner.Name) {
				cycle := strings.Join(chain[slices.Index(chain, inner.Name):], " -> ") + " -> " + inner.Name
				t.fail("target", "remove one of these adds", "targets add each other in a cycle: %s", cycle)
			} else if !slices.Contains(ordered, inner) {
				visit(inner, chain)
			}
		}
		ordered = append(ordered, target)
	}
	for _, target := range c.Targets {
		if !slices.Contains(ordered, target) {
			visit(target, nil)
		}
	}
	c.Targets = ordered
}
