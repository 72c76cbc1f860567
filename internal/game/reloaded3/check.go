package reloaded3

// A package's config.toml describes its settings. Nothing here is an error, because the
// specification is still changing. Package manifest checks package.toml.

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

func newChecker() checkup.Checker { return checkup.Func(checkSettings) }

const names = "names"

func checkSettings(ctx context.Context, mod *checkup.Mod) {
	configs := checkup.Select(mod.Files, func(f *checkup.File) bool { return f.Path == "config.toml" || f.Path == "config/config.toml" })
	for i, facts := range mod.Learn(ctx, checkup.TextReader("config.toml", readSettings), configs) {
		mod.ReportProblems(configs[i], facts)
		for _, fact := range facts {
			if fact.Kind == names && !mod.MayHave(fact.Text) {
				mod.ReportCause(fact.Text, configs[i], fact.Locate(diag.Warningf("missing-file", "%s is not in the package", fact.Text).WithFix("add the file, or correct the name")))
			}
		}
	}
}

// settings collects the files that a config.toml names.
type settings struct {
	text  string
	lines checkup.Lines
	facts []checkup.Fact
}

func readSettings(data []byte) []checkup.Fact {
	s := &settings{text: textfile.Decode(data)}
	s.lines = checkup.SplitLines(s.text)
	var values map[string]any
	if _, err := toml.Decode(s.text, &values); err != nil {
		mistake, _ := errors.AsType[toml.ParseError](err)
		d := diag.Warningf("toml-syntax", "this file is not TOML, so the mod's settings cannot be shown: %s", mistake.Message)
		return []checkup.Fact{checkup.Problem(s.lines.At(mistake.Position.Line, mistake.Position.Col), d)}
	}
	general, _ := values["general"].(map[string]any)
	if folder, _ := general["language_folder"].(string); folder != "" {
		s.name("languages/"+folder+"/", general["default_language"])
	}
	s.findImages(values)
	return s.facts
}

// name notes a file, at the first place where the text has it in quotes.
func (s *settings) name(folder string, value any) {
	name, _ := value.(string)
	if name == "" {
		return
	}
	var at checkup.Place
	if offset := max(strings.Index(s.text, `"`+name+`"`), strings.Index(s.text, `'`+name+`'`)); offset >= 0 {
		at = s.lines.AtOffset(offset)
	}
	s.facts = append(s.facts, checkup.Mention(at, names, relpath.WithSlashes(folder+name)))
}

// findImages looks at any depth, since settings may be in groups.
func (s *settings) findImages(value any) {
	const folder = "package/images/"
	switch v := value.(type) {
	case []map[string]any:
		for _, table := range v {
			s.findImages(table)
		}
	case []any:
		for _, item := range v {
			s.findImages(item)
		}
	case map[string]any:
		s.name(folder, v["image_on"])
		s.name(folder, v["image_off"])
		choices, _ := v["choice_images"].([]any)
		for _, choice := range choices {
			s.name(folder, choice)
		}
		ranges, _ := v["range_images"].([]any)
		for _, item := range ranges {
			if pair, _ := item.([]any); len(pair) == 2 {
				s.name(folder, pair[1])
			}
		}
		for _, key := range slices.Sorted(maps.Keys(v)) {
			s.findImages(v[key])
		}
	}
}
