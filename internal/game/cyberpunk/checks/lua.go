package checks

import (
	"context"
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/yuin/gopher-lua/parse"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/textfile"
)

var luaReader = checkup.TextReader("lua", readLua)

// The kinds of fact about a script.
const (
	requires = "requires"
	// loadsMore is for a script that loads others in a way that cannot be followed.
	loadsMore = "loads more"
	// notCode is for a file that cannot be read and has no statement, such as a dump.
	notCode = "not code"
)

var statement = regexp.MustCompile(`(?m)^\s*(?:local|function|return|if|for)\b`)

func readLua(data []byte) (facts []checkup.Fact) {
	text := strings.TrimPrefix(string(data), "\uFEFF")
	if strings.HasPrefix(text, "\x1bLJ") {
		return nil // it is compiled
	}
	lines := checkup.SplitLines(text)
	words, mistake := luaWords(text)
	switch {
	case strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff"):
		lines, mistake = checkup.Lines{""}, &luaMistake{0, "it is saved as UTF-16", "save it as UTF-8"}
	case mistake == nil:
		mistake = parseLua(words)
	}
	if mistake != nil {
		d := diag.Errorf("lua-syntax", "Lua cannot read this file: %s", mistake.problem).WithFix("%s", mistake.fix)
		facts = append(facts, checkup.Problem(lines.AtOffset(mistake.offset), d))
		if !statement.MatchString(textfile.Decode(data)) {
			facts = append(facts, checkup.Mention(facts[0].Place, notCode, ""))
		}
	}
	for i, w := range words {
		name, ok := requiredName(words, i)
		switch {
		case ok && !isOptional(words, i):
			facts = append(facts, checkup.Mention(lines.AtOffset(w.offset), requires, name))
		case w.text == "require" || w.text == "dofile" || w.text == "loadfile":
			facts = append(facts, checkup.Mention(lines.AtOffset(w.offset), loadsMore, ""))
		}
	}
	return facts
}

func parseLua(words []luaWord) *luaMistake {
	_, err := parse.Parse(strings.NewReader(plainLua(words)), "")
	refusal, ok := errors.AsType[*parse.Error](err)
	if !ok {
		return nil
	}
	if refusal.Pos.Line < 1 || refusal.Pos.Line > len(words) {
		return &luaMistake{words[len(words)-1].offset, "it ends before all that it starts is finished", "look for a function, an if or a loop without its end, or a bracket that is not closed"}
	}
	at := refusal.Pos.Line - 1
	fix := "look just before it for something that is missing, such as a comma, a bracket, then or end"
	if words[at].text == "!" {
		fix = "Lua writes ~= for != and not for !"
	}
	shown := words[at].text
	if words[at].isString() {
		shown = "this text"
	}
	return &luaMistake{words[at].offset, shown + " is not expected here", fix}
}

// requiredName returns what a call of require asks for, if that is a fixed text.
func requiredName(words []luaWord, i int) (name string, ok bool) {
	if words[i].text != "require" || i > 0 && (words[i-1].text == "." || words[i-1].text == ":") {
		return "", false
	}
	rest := words[i+1:]
	if len(rest) > 2 && rest[0].text == "(" && rest[2].text == ")" {
		rest = rest[1:]
	}
	if len(rest) == 0 || !rest[0].isString() || rest[0].text[0] == '[' {
		return "", false
	}
	return strings.ReplaceAll(rest[0].text[1:len(rest[0].text)-1], `\\`, "/"), true
}

// isOptional reports whether a script is ready for a module's absence: it first tries to open
// the file, or it tests what require gave, which is nil then.
func isOptional(words []luaWord, i int) bool {
	text := func(at int) string {
		if at < 0 || at >= len(words) {
			return ""
		}
		return words[at].text
	}
	name, after := text(i+1), i+2
	if name == "(" {
		name, after = text(i+2), i+4
	}
	isTested := text(i-1) == "=" && text(after) == "if" && (text(after+1) == text(i-2) || text(after+1) == "not" && text(after+2) == text(i-2))
	isOpened := false
	for at := max(0, i-20); at < i; at++ {
		isOpened = isOpened || text(at) == "open" && strings.HasPrefix(strings.Trim(text(at+2), `"'`), strings.Trim(name, `"'`))
	}
	return isTested || isOpened || text(after) == "or"
}

// cetModOf returns the folder of the Cyber Engine Tweaks mod that a file is in, in small
// letters and with a final slash, or "".
func cetModOf(f *checkup.File) string {
	if !f.IsBelow(cetFolder) {
		return ""
	}
	name, _, isInFolder := strings.Cut(f.Path[len(cetFolder):], "/")
	if !isInFolder {
		return ""
	}
	return cetFolder + strings.ToLower(name) + "/"
}

// luaMods holds the files of the mods for Cyber Engine Tweaks, by their paths in small letters.
type luaMods map[string]*checkup.File

// resolve finds a module as Cyber Engine Tweaks does. Dots do not stand for folders there.
func (m luaMods) resolve(folder, name string) *checkup.File {
	name = path.Join(folder, strings.ToLower(name))
	for _, ending := range []string{"", ".lua", "/init.lua"} {
		if f := m[name+ending]; f != nil {
			return f
		}
	}
	return nil
}

func checkLua(ctx context.Context, mod *checkup.Mod) {
	scripts := checkup.Select(mod.Files, func(f *checkup.File) bool { return f.Is(".lua") && cetModOf(f) != "" })
	if len(scripts) == 0 {
		return
	}
	mods := make(luaMods)
	for _, files := range [][]*checkup.File{mod.Beside, mod.Files} {
		for _, f := range checkup.Select(files, func(f *checkup.File) bool { return f.IsBelow(cetFolder) }) {
			mods[strings.ToLower(f.Path)] = f
		}
	}
	facts := make(map[*checkup.File][]checkup.Fact)
	for i, found := range mod.Learn(ctx, luaReader, scripts) {
		facts[scripts[i]] = found
	}
	isLoaded := make(map[*checkup.File]bool)
	for _, f := range scripts {
		mods.load(mods[cetModOf(f)+"init.lua"], facts, isLoaded)
	}
	// A script that no require leads to is run only if its mod has another way to load it.
	mayLoadAny := make(map[string]bool)
	for f := range isLoaded {
		if slices.ContainsFunc(facts[f], func(fact checkup.Fact) bool { return fact.Kind == loadsMore }) {
			mayLoadAny[cetModOf(f)] = true
		}
	}
	for _, f := range scripts {
		isCode := !slices.ContainsFunc(facts[f], func(fact checkup.Fact) bool { return fact.Kind == notCode })
		for _, fact := range facts[f] {
			switch {
			case fact.Kind == notCode || fact.Kind == loadsMore:
			case fact.Kind == requires:
				if isLoaded[f] || mayLoadAny[cetModOf(f)] {
					mods.checkRequire(mod, f, fact)
				}
			case isLoaded[f]:
				mod.Report(f, fact.Diagnostic())
			case isCode:
				// These may be templates or scraps that nothing runs.
				d := fact.Diagnostic()
				d.Severity = diag.Warning
				mod.ReportCause(path.Dir(f.Path), f, d)
			}
		}
	}
}

// load marks a script, which may be nil, and all that it requires.
func (m luaMods) load(f *checkup.File, facts map[*checkup.File][]checkup.Fact, isLoaded map[*checkup.File]bool) {
	if f == nil || isLoaded[f] {
		return
	}
	isLoaded[f] = true
	for _, fact := range facts[f] {
		if fact.Kind == requires {
			m.load(m.resolve(cetModOf(f), fact.Text), facts, isLoaded)
		}
	}
}

func (m luaMods) checkRequire(mod *checkup.Mod, f *checkup.File, fact checkup.Fact) {
	folder, name := cetModOf(f), fact.Text
	// A folder with no init.lua adds to another mod, which has the rest.
	isWhole := m[folder+"init.lua"] != nil && !mod.IsPartial
	full := path.Join(folder, name)
	if !isWhole || m.resolve(folder, name) != nil || mod.Provided.Selects(full) || mod.Provided.Selects(full+".lua") {
		return
	}
	d := diag.Warningf("missing-module", "this requires %s, which is not in the mod", name)
	cause := folder + strings.ToLower(name)
	if slashed := strings.ReplaceAll(strings.TrimSuffix(name, ".lua"), ".", "/"); m.resolve(folder, slashed) != nil {
		d, cause = d.WithFix("Cyber Engine Tweaks does not take dots for folders, so write %s", slashed), folder+"dots"
	} else if meant := m.closest(folder, name); meant != "" {
		d = d.WithFix("did you mean %s?", meant)
	} else {
		d = d.WithFix("add the file, or correct the name, which starts at the folder of init.lua")
	}
	mod.ReportCause(cause, f, fact.Locate(d))
}

// closest returns the module of the same name in another folder, or of nearly the same name.
func (m luaMods) closest(folder, name string) (best string) {
	name = strings.TrimSuffix(strings.ToLower(name), ".lua")
	least := 3
	for key, f := range m {
		module, isScript := strings.CutSuffix(key, ".lua")
		if module, isInMod := strings.CutPrefix(module, folder); isScript && isInMod && len(key) == len(f.Path) {
			distance := levenshtein.ComputeDistance(name, module)
			if path.Base(module) == path.Base(name) {
				distance = 0
			}
			if spelled := f.Path[len(folder) : len(folder)+len(module)]; distance < least || distance == least && spelled < best {
				best, least = spelled, distance
			}
		}
	}
	return best
}
