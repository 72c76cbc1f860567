package reloaded2

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

func newChecker() checkup.Checker { return checkup.Func(checkMod) }

func checkMod(ctx context.Context, mod *checkup.Mod) {
	configs := checkup.Select(mod.Files, func(f *checkup.File) bool { return strings.EqualFold(f.Name(), modConfigName) })
	// The launcher looks no deeper than the first one that it finds.
	all := slices.Clone(configs)
	configs = slices.DeleteFunc(configs, func(f *checkup.File) bool {
		return slices.ContainsFunc(all, func(outer *checkup.File) bool { return outer != f && relpath.Within(f.Path, path.Dir(outer.Path)) })
	})
	for i, facts := range mod.Learn(ctx, checkup.TextReader("ModConfig.json", readStrictly), configs) {
		mod.ReportProblems(configs[i], facts)
		checkNamedFiles(mod, configs[i], facts)
	}
}

// A valueKind is what the launcher's class has for a key. Any other value makes it drop the mod.
type valueKind struct {
	name    string
	accepts func(json.RawMessage) bool
}

func decodes[T any](value json.RawMessage) bool { return json.Unmarshal(value, new(T)) == nil }

var (
	text  = valueKind{"text in quotes", decodes[string]}
	texts = valueKind{`a list of texts, such as ["one", "two"]`, decodes[[]string]}
	flag  = valueKind{"true or false, without quotes", decodes[bool]}

	configKeys = map[string]valueKind{
		"ModId": text, "ModName": text, "ModAuthor": text, "ModVersion": text, "ModDescription": text, "ModIcon": text,
		"ModDll": text, "ModR2RManagedDll32": text, "ModR2RManagedDll64": text, "ModNativeDll32": text, "ModNativeDll64": text,
		"ProjectUrl": text, "ReleaseMetadataFileName": text,
		"ModDependencies": texts, "OptionalDependencies": texts, "SupportedAppId": texts, "Tags": texts,
		"IgnoreRegexes": texts, "IncludeRegexes": texts,
		"IsLibrary": flag, "IsUniversalMod": flag, "CanUnload": flag, "HasExports": flag,
		"PluginData": {"an object in braces", decodes[map[string]json.RawMessage]},
	}
	fileKeys = []string{"ModIcon", "ModDll", "ModR2RManagedDll32", "ModR2RManagedDll64", "ModNativeDll32", "ModNativeDll64"}
)

const dropped = "Reloaded-II will leave this mod out of its list: "

// An entry is a key's value, with the key's place.
type entry struct {
	value json.RawMessage
	at    checkup.Place
}

func (e entry) text() (s string) {
	_ = json.Unmarshal(e.value, &s) // one of another kind has been reported
	return s
}

func readStrictly(data []byte) (facts []checkup.Fact) {
	source := textfile.Decode(data)
	lines := checkup.SplitLines(source)
	if err := json.Unmarshal([]byte(source), new(map[string]json.RawMessage)); err != nil {
		return []checkup.Fact{syntaxProblem(source, lines, err)}
	}
	entries := readEntries(source, lines)
	report := func(at checkup.Place, d diag.Diagnostic) { facts = append(facts, checkup.Problem(at, d)) }
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		e := entries[key]
		for known, kind := range configKeys {
			switch {
			case known == key && !kind.accepts(e.value):
				report(e.at, diag.Errorf("json-syntax", "%s%s is of the wrong kind", dropped, key).WithFix("it must be %s", kind.name))
			case known != key && strings.EqualFold(known, key):
				report(e.at, diag.Warningf("unknown-key", "Reloaded-II reads keys in one case only, so it will not see %s", key).WithFix("write %s", known))
			}
		}
		if slices.Contains(fileKeys, key) && e.text() != "" {
			facts = append(facts, checkup.Mention(e.at, key, e.text()))
		}
	}
	if e := entries["ModVersion"]; e.value != nil && text.accepts(e.value) && !isNuGetVersion(strings.TrimSpace(e.text())) {
		report(e.at, diag.Warningf("version-unreadable", "Reloaded-II cannot read the version %q, so it will offer no updates for this mod", e.text()).
			WithFix(`use numbers with dots between them and no "v" in front, as in "1.2.0" or "1.2.0-beta.1"`))
	}
	var games []string
	apps := entries["SupportedAppId"]
	isForNone := (apps.value == nil || json.Unmarshal(apps.value, &games) == nil) && len(games) == 0
	if isForNone && string(entries["IsUniversalMod"].value) != "true" && string(entries["IsLibrary"].value) != "true" {
		report(apps.at, diag.Warningf("no-supported-game", "the mod names no game, so Reloaded-II lists it for none").
			WithFix(`name the game's program, as in "SupportedAppId": ["p5r.exe"]`))
	}
	return facts
}

// readEntries takes a sound object. Of a repeated key, the last counts.
func readEntries(source string, lines checkup.Lines) map[string]entry {
	entries := make(map[string]entry)
	decoder := json.NewDecoder(strings.NewReader(source))
	_, err := decoder.Token()
	for err == nil && decoder.More() {
		start := int(decoder.InputOffset())
		token, _ := decoder.Token()
		key, _ := token.(string)
		e := entry{at: lines.AtOffset(start + strings.IndexByte(source[start:], '"'))}
		err = decoder.Decode(&e.value)
		entries[key] = e
	}
	return entries
}

func syntaxProblem(source string, lines checkup.Lines, err error) checkup.Fact {
	mistake, ok := errors.AsType[*json.SyntaxError](err)
	if !ok || mistake.Offset == 0 {
		return checkup.Problem(lines.At(1, 0), diag.Errorf("json-syntax", "%sthe file is not one object in braces", dropped))
	}
	at := min(int(mistake.Offset), len(source)) - 1
	before := strings.TrimRight(source[:at], " \t\r\n")
	problem, fix := "this is not JSON", "look here and just before for a missing comma, quote or bracket, and write each backslash twice"
	switch {
	case source[at] == '/':
		problem, fix = "it allows no comments in this file", "remove the comment"
	case strings.HasSuffix(before, ",") && (source[at] == '}' || source[at] == ']'):
		at, problem, fix = len(before)-1, "it allows no comma after the last item", "remove the comma"
	}
	return checkup.Problem(lines.AtOffset(at), diag.Errorf("json-syntax", "%s%s", dropped, problem).WithFix("%s", fix))
}

// checkNamedFiles looks for the icon, and for the code that the loader would choose.
func checkNamedFiles(mod *checkup.Mod, config *checkup.File, facts []checkup.Fact) {
	isMissing := make(map[string]bool)
	for _, fact := range facts {
		if slices.Contains(fileKeys, fact.Kind) {
			isMissing[fact.Kind] = !mod.MayHave(path.Join(path.Dir(config.Path), relpath.WithSlashes(fact.Text)))
		}
	}
	// Native code takes the place of the rest. The template names ready-to-run copies that an
	// ordinary build does not make, and those are used only if they are there.
	needed := []string{"ModIcon", "ModNativeDll32", "ModNativeDll64"}
	isReplaced := false
	for key, missing := range isMissing {
		isReplaced = isReplaced || strings.HasPrefix(key, "ModNative") || strings.HasPrefix(key, "ModR2R") && !missing
	}
	if !isReplaced {
		needed = append(needed, "ModDll")
	}
	for _, fact := range facts {
		if isMissing[fact.Kind] && slices.Contains(needed, fact.Kind) {
			mod.Report(config, fact.Locate(diag.Warningf("missing-file", "%s names %s, which is not in the mod", fact.Kind, fact.Text).
				WithFix(`add the file, or correct the name; if the mod needs none, write "" in its place`)))
		}
	}
}
