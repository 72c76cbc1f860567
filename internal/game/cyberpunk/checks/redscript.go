package checks

import (
	"context"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/text/textfile"
)

var scriptReader = checkup.TextReader("redscript", readScript)

// The kinds of fact about a script.
const (
	// declares has the full name of a class that is declared whatever is installed.
	declares = "declares"
	// native has the name of a class or function whose code must come from a plugin.
	native = "native"
)

var (
	moduleLine  = regexp.MustCompile(`(?m)^\s*module\s+([\w.]+)`)
	declaration = regexp.MustCompile(`((?:@\w+\s*(?:\([^@]*?\))?\s*)*)((?:\b(?:public|private|protected|abstract|final|static|native|importonly|exec|const|cb|quest|testonly)\s+)*)\b(class|struct|func)\s+(\w+)`)
	// Scripts also declare as native what the engine has and the game's own scripts leave
	// out. Its types are named like inkWidget, CMesh or AIActionHelper, and its global
	// functions are few.
	enginesType     = regexp.MustCompile(`^(?:[a-z]|[A-Z]{2})`)
	enginesFunction = regexp.MustCompile(`^(?:(?:FT)?Log|Trace|Operator|Cast$|Dump)`)
)

func readScript(data []byte) (facts []checkup.Fact) {
	text := textfile.Decode(data)
	lines, top := checkup.SplitLines(text), outermost(text)
	module := ""
	if match := moduleLine.FindStringSubmatch(top); match != nil {
		module = match[1] + "."
	}
	for _, match := range declaration.FindAllStringSubmatchIndex(top, -1) {
		group := func(n int) string { return top[match[2*n]:match[2*n+1]] }
		annotations, qualifiers, keyword, name := group(1), strings.Fields(group(2)), group(3), group(4)
		// An annotation makes it conditional, or adds it to one of the game's classes.
		if annotations != "" {
			continue
		}
		at := lines.AtOffset(match[8])
		isEngines := enginesFunction.MatchString(name)
		if keyword != "func" {
			facts = append(facts, checkup.Mention(at, declares, module+name))
			isEngines = module == "" && enginesType.MatchString(name) || slices.Contains(qualifiers, "importonly") || keyword == "struct"
		}
		if slices.Contains(qualifiers, "native") && !isEngines {
			facts = append(facts, checkup.Mention(at, native, name))
		}
	}
	return facts
}

// outermost returns a script with its comments, its strings and all that is in braces blanked.
func outermost(text string) string {
	top := []byte(text)
	depth := 0
	for at := 0; at < len(text); {
		length, isCode := 1, false
		switch rest := text[at:]; {
		case strings.HasPrefix(rest, "//"):
			length = lineLength(rest)
		case strings.HasPrefix(rest, "/*"):
			length = commentLength(rest)
		case rest[0] == '"':
			length = stringLength(rest, 0)
		case rest[0] == '{':
			depth++
		case rest[0] == '}':
			depth = max(0, depth-1)
		default:
			isCode = depth == 0
		}
		for end := at + length; at < end; at++ {
			if !isCode && top[at] != '\n' {
				top[at] = ' '
			}
		}
	}
	return string(top)
}

// commentLength measures a comment, which may hold others.
func commentLength(text string) int {
	depth := 0
	for at := 0; at+1 < len(text); at++ {
		switch text[at : at+2] {
		case "/*":
			depth++
			at++
		case "*/":
			depth--
			at++
		}
		if depth == 0 {
			return at + 1
		}
	}
	return len(text)
}

// stringLength measures a string, in which \( starts an expression that may hold others.
func stringLength(text string, nesting int) int {
	const deepest = 16
	brackets := 0
	for at := 1; at < len(text) && nesting < deepest; at++ {
		switch c := text[at]; {
		case c == '"' && brackets == 0:
			return at + 1
		case c == '"':
			at += stringLength(text[at:], nesting+1) - 1
		case strings.HasPrefix(text[at:], `\(`) && brackets == 0:
			brackets = 1
			at++
		case c == '\\':
			at++
		case c == '(' && brackets > 0:
			brackets++
		case c == ')' && brackets > 0:
			brackets--
		}
	}
	return len(text)
}

func checkScripts(ctx context.Context, mod *checkup.Mod) {
	scripts := checkup.Select(mod.Files, func(f *checkup.File) bool {
		return f.Is(".reds") && (f.IsBelow(scriptFolder) || f.IsBelow(pluginFolder))
	})
	hasPlugin := mod.IsPartial || slices.ContainsFunc(slices.Concat(mod.Files, mod.Beside), func(f *checkup.File) bool { return f.Is(".dll", ".asi") })
	first := make(map[string]*checkup.File)
	for i, facts := range mod.Learn(ctx, scriptReader, scripts) {
		f := scripts[i]
		for _, fact := range facts {
			switch {
			case fact.Kind == native && !hasPlugin:
				mod.ReportCause("plugin", f, fact.Locate(diag.Warningf("missing-plugin", "%s is declared native, and the mod has no plugin that could provide it", fact.Text).
					WithFix(`add the plugin's .dll to r3build.toml, with to = "red4ext/plugins/NAME/"; without it the game refuses to start`)))
			case fact.Kind == native, !f.IsBelow(scriptFolder): // a plugin chooses which of its scripts are compiled
			case first[fact.Text] == nil:
				first[fact.Text] = f
			default:
				other := first[fact.Text].Source()
				if relative, err := filepath.Rel(mod.Project, other); err == nil {
					other = relative
				}
				mod.ReportCause(other, f, fact.Locate(diag.Errorf("duplicate-class", "the class %s is also declared in %s, so no script of any mod will compile", fact.Text, other).
					WithFix("remove or rename one of the two; if one file is a spare copy, move it out of the mod")))
			}
		}
	}
}
