package manifest

// Other programs read a package.toml, and they are stricter than r3build has to
// be. What they would refuse is a warning here and never an error, because
// Reloaded3's specification is still changing.

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/tomltext"
)

// A fieldType is the kind of value that Reloaded3 expects of a key.
type fieldType struct {
	name    string // as it completes "must be"
	example string // with KEY for the key
	accepts func(value any) bool
	// fields are the known keys of a table, or of each table in a list.
	fields map[string]fieldType
}

func isA[T any](value any) bool {
	_, ok := value.(T)
	return ok
}

var (
	textField     = fieldType{name: "text in quotes", example: `KEY = "..."`, accepts: isA[string]}
	flagField     = fieldType{name: "true or false, without quotes", example: "KEY = true", accepts: isA[bool]}
	numberField   = fieldType{name: "a whole number, without quotes", example: "KEY = 1234", accepts: isA[int64]}
	textListField = fieldType{name: "a list of texts", example: `KEY = ["one", "two"]`, accepts: func(value any) bool {
		_, ok := asStrings(value)
		return ok
	}}
	byteField = fieldType{name: "a whole number from 0 to 255", example: "KEY = 1", accepts: func(value any) bool {
		n, ok := value.(int64)
		return ok && 0 <= n && n <= 255
	}}
	dateField = fieldType{name: "a date and time, without quotes", example: "KEY = 2026-01-31T12:00:00Z", accepts: func(value any) bool {
		date, ok := value.(time.Time)
		return ok && date.Year() > 0 // a time of day alone has the year 0
	}}
)

func choiceField(choices ...string) fieldType {
	return fieldType{name: human.Either(choices) + ", in quotes", example: fmt.Sprintf("KEY = %q", choices[0]), accepts: func(value any) bool {
		text, _ := value.(string)
		return slices.Contains(choices, text)
	}}
}

func tableField(fields map[string]fieldType) fieldType {
	return fieldType{name: "a table", example: "[PATH]", accepts: isA[map[string]any], fields: fields}
}

func tableListField(fields map[string]fieldType) fieldType {
	accepts := func(value any) bool {
		_, ok := asTables(value)
		return ok
	}
	return fieldType{name: "a list of tables", example: "[[PATH]] above the keys of each", accepts: accepts, fields: fields}
}

func asTables(value any) (tables []map[string]any, ok bool) {
	items, isList := value.([]any)
	if !isList {
		tables, ok = value.([]map[string]any)
		return tables, ok
	}
	for _, item := range items {
		table, isTable := item.(map[string]any)
		if !isTable {
			return nil, false
		}
		tables = append(tables, table)
	}
	return tables, true
}

const updateSourceKey = "UpdateSourceData"

var updateSourceField = tableField(map[string]fieldType{
	"GitHub":     tableField(map[string]fieldType{"UserName": textField, "RepositoryName": textField}),
	"GameBanana": tableField(map[string]fieldType{"ItemType": textField, "ItemId": numberField}),
	"Nexus":      tableField(map[string]fieldType{"Id": numberField, "GameID": numberField, "GameId": numberField, "GameDomain": textField}),
})

// updateSourceNeeds lists the keys without which a source names no mod.
var updateSourceNeeds = map[string][]string{
	"GitHub":     {"UserName", "RepositoryName"},
	"GameBanana": {"ItemType", "ItemId"},
	"Nexus":      {"Id"},
}

var metadataFields = map[string]fieldType{
	"Name":           textField,
	"Author":         textField,
	"Summary":        textField,
	"PackageType":    textField,
	"DocsFile":       textField,
	"LicenseId":      textField,
	"SourceUrl":      textField,
	"ProjectUrl":     textField,
	"IsDependency":   flagField,
	"ClientSide":     flagField,
	"Tags":           textListField,
	"SupportedGames": textListField,
	"Published":      dateField,
	"Targets":        tableField(nil),
	"Credits":        tableListField(map[string]fieldType{"Name": textField, "Role": textField, "Url": textField}),
	"Gallery":        tableListField(map[string]fieldType{"FileName": textField, "Caption": textField}),
	"Dependencies": tableListField(map[string]fieldType{
		"Id": textField, "Name": textField, "Author": textField, updateSourceKey: updateSourceField,
	}),
	updateSourceKey: updateSourceField,

	"AllowRuntimeLoading": flagField,
	"StoragePreference": {name: `a number from 0 to 255, "FASTEST" or "SLOWEST"`, example: "KEY = 128", accepts: func(value any) bool {
		return byteField.accepts(value) || value == "FASTEST" || value == "SLOWEST"
	}},
	"IgnoredDiagnostics": tableListField(map[string]fieldType{"Id": textField}),
	"ConfigFiles": tableListField(map[string]fieldType{
		"Id": byteField, "Type": choiceField("File", "Folder", "ByExtension"), "Description": textField,
		"Paths": tableListField(map[string]fieldType{
			"OS": choiceField("any", "win", "linux", "macos"), "Path": textField, "Extension": textField, "IncludeSubfolders": flagField,
		}),
	}),
	// The specification contradicts itself about a task's other keys.
	"Tasks": tableListField(map[string]fieldType{
		"Id": textField, "Name": textField, "Description": textField, "RelativeWorkingDir": textField,
		"GroupNames": textListField, "Arguments": textListField,
		"IsPrimary": flagField, "IsHidden": flagField, "InjectLoader": flagField,
	}),
}

var packageTypes = []string{"Mod", "Profile", "Translation", "Tool"}

// warnings collects what is amiss in one package.toml.
type warnings struct {
	doc  *document
	list []diag.Diagnostic
}

// add takes the key at fault, with the numbers of the tables that it is in, or else "".
func (w *warnings) add(key, format string, args ...any) {
	w.addAt(w.doc.find(key).Line, format, args...)
}

func (w *warnings) addAt(line int, format string, args ...any) {
	d := diag.Warningf("package-metadata", "package.toml: "+format, args...).In(w.doc.file)
	d.Line, d.Source = line, w.doc.line(line)
	if !slices.Contains(w.texts(), d.Message) {
		w.list = append(w.list, d)
	}
}

func (w *warnings) texts() (texts []string) {
	for _, d := range w.list {
		texts = append(texts, d.Message)
	}
	return texts
}

// Warnings returns the messages of [Metadata.Diagnostics].
func (m *Metadata) Warnings(has func(path string) bool) []string {
	return (&warnings{list: m.Diagnostics(has)}).texts()
}

// Diagnostics lists what is amiss but does not stop a package from being built.
// Has tells whether the package holds a path.
func (m *Metadata) Diagnostics(has func(path string) bool) []diag.Diagnostic {
	w := &warnings{doc: m.root.doc}
	values := m.root.values
	for _, use := range findTOML11(m.root.doc.text) {
		w.addAt(use.line, "%s needs TOML 1.1, which other programs may not read; %s: %s", use.syntax, use.advice, human.Printable(m.root.doc.line(use.line)))
	}
	w.checkTypes("", values, metadataFields)
	w.checkConfigIDs(values)
	if values["Name"] == nil || values["Name"] == "" {
		w.add("Name", "there is no Name, which players see in their list of mods")
		w.list[len(w.list)-1].Fix = `add a line at the top, such as Name = "My Mod"`
	}
	if kind, ok := values["PackageType"].(string); ok && !slices.Contains(packageTypes, kind) {
		w.add("PackageType", "unknown PackageType %q; %s", kind, human.Suggest(kind, packageTypes))
	}
	w.checkNamedFiles(values, has)
	return w.list
}

// checkConfigIDs requires a number of its own of each of the mod's settings files.
func (w *warnings) checkConfigIDs(values map[string]any) {
	files, _ := asTables(values["ConfigFiles"])
	seen := make(map[int64]bool)
	for i, file := range files {
		key := fmt.Sprintf("ConfigFiles[%d].Id", i)
		switch id, isNumber := file["Id"].(int64); {
		case file["Id"] == nil:
			w.add(key, "each [[ConfigFiles]] needs an Id, a number from 0 to 255")
		case isNumber && seen[id]:
			w.add(key, "two [[ConfigFiles]] have the Id %d; give each its own", id)
		case isNumber:
			seen[id] = true
		}
	}
}

var tableNumber = regexp.MustCompile(`\[\d+\]`)

// shown returns a key as a file spells it.
func shown(key string) string { return tableNumber.ReplaceAllString(key, "") }

// checkTypes checks the known keys of the table at path. Other keys are left alone.
func (w *warnings) checkTypes(path string, values map[string]any, fields map[string]fieldType) {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		fullKey := tomltext.Join(path, key)
		field, known := fields[key]
		switch value := values[key]; {
		case !known:
			w.checkCase(path, key, fields)
		case !field.accepts(value):
			example := strings.NewReplacer("KEY", key, "PATH", shown(fullKey)).Replace(field.example)
			w.add(fullKey, "%s must be %s; for example: %s", shown(fullKey), field.name, example)
		default:
			if table, ok := value.(map[string]any); ok {
				w.checkTypes(fullKey, table, field.fields)
			}
			tables, _ := asTables(value)
			for i, table := range tables {
				w.checkTypes(fmt.Sprintf("%s[%d]", fullKey, i), table, field.fields)
			}
		}
	}
}

func (w *warnings) checkCase(path, key string, fields map[string]fieldType) {
	for _, known := range slices.Sorted(maps.Keys(fields)) {
		if fullKey := tomltext.Join(path, key); strings.EqualFold(known, key) {
			w.add(fullKey, "Reloaded3 reads keys in one case only, so it will not see %s; write %s", shown(fullKey), known)
			return
		}
	}
}

// checkNamedFiles looks for the files that keys name.
func (w *warnings) checkNamedFiles(values map[string]any, has func(path string) bool) {
	check := func(key, folder string, value any) {
		name, _ := value.(string)
		switch {
		case strings.ContainsFunc(name, unicode.IsControl):
			w.add(key, `%s is not the path it seems, because a backslash in double quotes starts an escape (\t is a tab); use forward slashes`, shown(key))
		case name != "" && !has(folder+strings.ReplaceAll(name, `\`, "/")):
			w.add(key, "%s names %s, which is not in the package", shown(key), folder+name)
		}
	}
	check("DocsFile", "package/docs/", values["DocsFile"])
	pictures, _ := asTables(values["Gallery"])
	for i, picture := range pictures {
		check(fmt.Sprintf("Gallery[%d]", i), "package/images/", picture["FileName"])
	}
	targets, _ := values["Targets"].(map[string]any)
	for _, name := range slices.Sorted(maps.Keys(targets)) {
		backend, isTable := targets[name].(map[string]any)
		if !isTable {
			w.add("Targets."+name, "Targets.%s must be a table; for example: [Targets.%[1]s]", name)
		}
		for _, key := range slices.Sorted(maps.Keys(backend)) {
			check("Targets."+name+"."+key, "modfiles/", backend[key])
		}
	}
}

// ReleaseWarnings lists what a package lacks for being published, beyond what
// [Metadata.Warnings] lists.
func (m *Metadata) ReleaseWarnings() []string {
	w := &warnings{doc: m.root.doc}
	sources, _ := m.root.values[updateSourceKey].(map[string]any)
	if len(sources) == 0 {
		w.add("", "there is no update source, which Reloaded3 requires for publishing; "+
			"add [UpdateSourceData.GitHub] with UserName and RepositoryName, or the same for Nexus or GameBanana")
	}
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		needs, known := updateSourceNeeds[name]
		if !known && len(sources) == 1 {
			w.add("", "r3build does not know the update source %s.%s; %s", updateSourceKey, name, human.Suggest(name, slices.Sorted(maps.Keys(updateSourceNeeds))))
		}
		source, _ := sources[name].(map[string]any)
		for _, key := range needs {
			if source[key] == nil || source[key] == "" {
				w.add("", "the update source [%s.%s] needs %s", updateSourceKey, name, key)
			}
		}
	}
	if !m.root.has("Published") {
		w.add("", "Published is not set, because the clock would give other bytes on each run; "+
			"add a line such as Published = 2026-01-31T12:00:00Z at the top, or set SOURCE_DATE_EPOCH")
	}
	return w.texts()
}
