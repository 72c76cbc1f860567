package cyberpunk

// Two files that declare the same thing cannot both be installed, so they are evidence
// of variants. Nothing is parsed fully, since a missed declaration only costs evidence.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/sys/sorting"
)

// declarations returns a key for each thing that a file gives the game.
func declarations(p *game.Listing, file string) []string {
	switch {
	case relpath.HasExtension(file, ".reds"):
		return scriptDeclarations(p.Text(file))
	case relpath.HasExtension(file, ".yaml", ".yml"):
		return tweakDeclarations(p.Text(file))
	case relpath.HasExtension(file, ".ini"):
		return settingDeclarations(p.Text(file))
	case p.Archives == nil:
		return nil
	case relpath.HasExtension(file, ".archive"):
		return resourceKeys(p.Archives.Resources(p.Disk(file))...)
	}
	return nil
}

func resourceKeys(hashes ...uint64) (keys []string) {
	for _, hash := range hashes {
		keys = append(keys, fmt.Sprint("resource ", hash))
	}
	return keys
}

var (
	commentOrString = regexp.MustCompile(`(?s)/\*.*?\*/|//[^\n]*|"(?:[^"\\\n]|\\.)*"`)
	moduleLine      = regexp.MustCompile(`(?m)^\s*module\s+(\w+)`)
	// topFunction matches a function outside any class. One with an annotation is the game's.
	topFunction   = regexp.MustCompile(`(?m)(@.*\s+)?^(?:[a-z]+ )*func\s+(\w+)`)
	className     = regexp.MustCompile(`(?m)^[a-z ]*\bclass\s+(\w+)`)
	moduleName    = regexp.MustCompile(`(?m)^\s*module\s+([\w.]+)`)
	declaration   = regexp.MustCompile(`((?:@\w+\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)\s*)*)(?:\w+\s+)*?(class|struct|enum|func|let)\s+(\w+)\s*(\([^)]*\))?`)
	patchedClass  = regexp.MustCompile(`@(?:addField|addMethod|replaceMethod)\(\s*(\w+)`)
	parameterName = regexp.MustCompile(`\w+\s*:|\s+`)
)

// sameCode begins the key that stands for all the code of a script with wrappers.
const sameCode = "code "

var setting = regexp.MustCompile(`\b(?:\d[\d.]*|true|false)|\s+`)

// withoutSettings drops the comments and the numbers, in which a mod's strengths differ.
func withoutSettings(text string) string {
	return setting.ReplaceAllString(redsComment.ReplaceAllString(text, ""), "")
}

// scriptDeclarations leaves out what depends on @if. Wrappers may be stacked, so they count
// only as a part of the whole script.
func scriptDeclarations(text string) (keys []string) {
	code := outsideBraces(commentOrString.ReplaceAllString(text, ""))
	var module string
	if match := moduleName.FindStringSubmatch(code); match != nil {
		module = match[1]
	}
	for _, match := range declaration.FindAllStringSubmatch(code, -1) {
		annotations, name := match[1], match[3]
		if strings.Contains(annotations, "@if") || strings.Contains(annotations, "@wrapMethod") {
			continue
		}
		owner := module
		if class := patchedClass.FindStringSubmatch(annotations); class != nil {
			owner = class[1]
		}
		keys = append(keys, strings.TrimPrefix(owner+"."+name, ".")+parameterName.ReplaceAllString(match[4], ""))
	}
	if len(keys) == 0 && strings.Contains(code, "@wrapMethod") {
		keys = append(keys, sameCode+withoutSettings(text))
	}
	return keys
}

func outsideBraces(code string) string {
	var outside strings.Builder
	depth := 0
	for _, letter := range code {
		switch {
		case letter == '{':
			depth++
		case letter == '}':
			depth = max(0, depth-1)
			outside.WriteByte(';')
		case depth == 0:
			outside.WriteRune(letter)
		}
	}
	return outside.String()
}

var tweakKey = regexp.MustCompile(`(?m)^([ \t]*)([\w$][\w.$(){}]*):[ \t]*([^\s#]?)`)

// tweakDeclarations returns the properties that a file sets outright. Lists that it
// appends to are left out, since any number of files may do that.
func tweakDeclarations(text string) (keys []string) {
	var record string
	for _, match := range tweakKey.FindAllStringSubmatch(text, -1) {
		key := match[2]
		if match[1] == "" {
			record = key
		} else {
			key = record + "." + key
		}
		if match[3] != "" && match[3] != "[" && strings.Contains(record, ".") && !strings.Contains(record, "$") {
			keys = append(keys, key)
		}
	}
	return relpath.Unique(keys)
}

// settingDeclarations returns the engine's settings that a file sets, each with its section.
func settingDeclarations(text string) (keys []string) {
	var section string
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		name, _, isSetting := strings.Cut(line, "=")
		switch {
		case strings.HasPrefix(line, "["):
			section = strings.Trim(line, "[]")
		case isSetting && !strings.HasPrefix(line, ";"):
			keys = append(keys, section+"/"+strings.TrimSpace(name))
		}
	}
	return keys
}

// shared returns the keys that two lists have in common.
func shared(a, b []string) []string {
	inB := make(map[string]bool, len(b))
	for _, key := range b {
		inB[key] = true
	}
	return slices.DeleteFunc(slices.Clone(a), func(key string) bool { return !inB[key] })
}

// mostlyShared reports whether more than half of the shorter list is in the other.
func mostlyShared(a, b []string) bool { return 2*len(shared(a, b)) > min(len(a), len(b)) }

// connected sorts the numbers below count into groups, in which each is linked to another.
func connected(count int, areLinked func(a, b int) bool) [][]int {
	var groups [][]int
	for item := range count {
		group := []int{item}
		groups = slices.DeleteFunc(groups, func(earlier []int) bool {
			isLinked := slices.ContainsFunc(earlier, func(other int) bool { return areLinked(other, item) })
			if isLinked {
				group = append(group, earlier...)
			}
			return isLinked
		})
		slices.Sort(group)
		groups = append(groups, group)
	}
	sorting.Stable(groups, func(a, b []int) int { return a[0] - b[0] })
	return groups
}
