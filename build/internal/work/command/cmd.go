package command

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Inside double quotes, cmd.exe acts on nothing but the quote itself, a percent
// sign, a line break and, with delayed expansion, an exclamation mark. Those
// cannot be escaped there, so a name that holds one is refused.
const cmdNeverSafe = "\"%\r\n"

var (
	cmdRunSwitch        = regexp.MustCompile(`(?i)^(/\w(:\w+)?)*/[ckr]`)
	cmdDelayedExpansion = regexp.MustCompile(`(?i)/v(:on|[ /])`)
	// CALL doubles the carets in its arguments, even between quotes.
	cmdCall = regexp.MustCompile(`(?i)\bcall\s`)
)

func needsCmdQuotes(text string) bool {
	return text == "" || strings.ContainsFunc(text, func(r rune) bool { return !isPlain(r) && r != '\\' })
}

// cmdLine returns the command line for cmd.exe with these arguments, or "" if it
// is given no command.
func cmdLine(args []string, files Files) (string, error) {
	at := slices.IndexFunc(args, cmdRunSwitch.MatchString)
	if at < 0 {
		return "", files.refuseCode(args, "cmd")
	}
	runSwitch := cmdRunSwitch.FindString(args[at])
	words := args[at+1:]
	if attached := strings.TrimSpace(args[at][len(runSwitch):]); attached != "" {
		words = append([]string{attached}, words...)
	}
	switches := strings.Join(append(slices.Clone(args[:at]), runSwitch), " ")

	script := joinForCmd(words)
	refused := cmdNeverSafe
	if cmdDelayedExpansion.MatchString(switches) {
		refused += "!^"
	}
	if cmdCall.MatchString(script) {
		refused += "^"
	}
	if readsAgain.MatchString(script) {
		refused = codeCharacters
	}
	script, err := files.replace(script, func(before, path string) (string, error) {
		if needsCmdQuotes(path) && !insideCmdQuotes(before) {
			return `"` + path + `"`, refuseAny(path, refused, "cmd")
		}
		return path, refuseAny(path, refused, "cmd")
	})
	// With /s, cmd.exe takes off the outer quotes and leaves all others alone.
	return fmt.Sprintf(`/s %s "%s"`, switches, script), err
}

// joinForCmd takes one word as a whole command. Of several, it quotes those with
// spaces, as they would be for any program.
func joinForCmd(words []string) string {
	if len(words) == 1 {
		return words[0]
	}
	quoted := slices.Clone(words)
	for i, word := range words {
		if word == "" || strings.ContainsAny(word, " \t") && !strings.Contains(word, `"`) {
			quoted[i] = `"` + word + `"`
		}
	}
	return strings.Join(quoted, " ")
}

func insideCmdQuotes(before string) bool {
	inside := false
	for i := 0; i < len(before); i++ {
		switch {
		case before[i] == '"':
			inside = !inside
		case before[i] == '^' && !inside:
			i++
		}
	}
	return inside
}

// batchLine returns the command line with which cmd.exe runs a batch file. Every
// argument is text there, whoever wrote it.
func batchLine(program string, args []string) (string, error) {
	line := `"` + program + `"`
	for _, arg := range args {
		if strings.ContainsAny(arg, cmdNeverSafe) {
			return "", fmt.Errorf("a batch file cannot safely be given %q; rename the file, or run the tool itself", arg)
		}
		if arg == "" || strings.ContainsAny(arg, " \t&|<>^(),;=!\u00a0\u3000") {
			arg = `"` + arg + `"`
		}
		line += " " + arg
	}
	return `/d /s /c "` + line + `"`, nil
}
