package command

import (
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"
)

// A language is how a shell quotes. PowerShell and the POSIX shells differ only in
// the characters that they use.
type language struct {
	name         string
	escape       rune
	singleQuotes string
	doubleQuotes string
	// quoteInSingle writes a single quote inside single quotes.
	quoteInSingle func(r rune) string
	// unsafeInString holds what cannot be quoted in a command within a string.
	unsafeInString string
	// check refuses a path that no quoting makes safe.
	check func(path string) error
}

var posixShell = language{
	name: "sh", escape: '\\', singleQuotes: "'", doubleQuotes: `"`,
	quoteInSingle: func(rune) string { return `'\''` },
	check:         func(path string) error { return refuseAny(path, "\n", "sh") },
}

var powerShell = language{
	name: "PowerShell", escape: '`', singleQuotes: "'‘’‚‛", doubleQuotes: `"“”„`,
	quoteInSingle: func(r rune) string { return string([]rune{r, r}) },
	// PowerShell finds the end of "$(...)" before it reads what is inside. On the way
	// it counts escaped brackets too, and takes the escape off double quotes.
	unsafeInString: `()"“”„`,
	check:          checkForPowerShell,
}

// checkForPowerShell allows for the tool being a batch file. PowerShell hands a
// name to one without quotes, unless the name has a space.
func checkForPowerShell(path string) error {
	refused := "\r\n"
	if runtime.GOOS == "windows" && !strings.Contains(path, " ") {
		refused += "&^"
	}
	if runtime.GOOS == "windows" && strings.Count(path, "%") > 1 {
		refused += "%"
	}
	return refuseAny(path, refused, "PowerShell")
}

// fill sets filled to the words of a script, with the files' paths quoted.
func (l *language) fill(filled, script []string, files Files) error {
	// Each word is followed by a space, which readsAgain looks for.
	if readsAgain.MatchString(strings.Join(script, " ")+" ") || l.hasBackquotes(script) {
		if err := files.refuseCode(script, l.name); err != nil {
			return err
		}
	}
	for i, word := range script {
		earlier := strings.Join(script[:i], " ") + " "
		var err error
		filled[i], err = files.replace(word, func(before, path string) (string, error) {
			context, isInString := l.quotingAfter(earlier + before)
			if isInString {
				if err := refuseAny(path, l.unsafeInString, l.name); err != nil {
					return "", err
				}
			}
			return l.quote(path, context), l.check(path)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// hasBackquotes finds the old form of $(...), inside which text is read twice.
func (l *language) hasBackquotes(script []string) bool {
	return l.escape != '`' && strings.Contains(strings.Join(script, ""), "`")
}

// A quoting is the kind of quotes that a place in a script is inside.
type quoting uint8

const (
	unquoted quoting = iota
	singleQuoted
	doubleQuoted
)

// quotingAfter returns the quoting at the end of the start of a script, and whether
// that place is in a command within a string, as in "$(here)".
func (l *language) quotingAfter(start string) (current quoting, isInString bool) {
	var outer []quoting // one for each open parenthesis, since $( starts afresh
	var previous rune
	for _, r := range start {
		switch {
		case current == singleQuoted:
			if strings.ContainsRune(l.singleQuotes, r) {
				current = unquoted
			}
		case previous == l.escape:
			r = 0 // an escaped character escapes nothing itself
		case r == '(' && (current == unquoted || previous == '$'):
			outer = append(outer, current)
			current = unquoted
		case current == doubleQuoted:
			if strings.ContainsRune(l.doubleQuotes, r) {
				current = unquoted
			}
		case r == ')' && len(outer) > 0:
			current = outer[len(outer)-1]
			outer = outer[:len(outer)-1]
		case strings.ContainsRune(l.singleQuotes, r):
			current = singleQuoted
		case strings.ContainsRune(l.doubleQuotes, r):
			current = doubleQuoted
		}
		previous = r
	}
	return current, slices.Contains(outer, doubleQuoted)
}

// quote escapes single characters rather than adding quotes, so that text next to
// the placeholder, as in {outdir}/a.png, stays part of the same word.
func (l *language) quote(path string, context quoting) string {
	var out strings.Builder
	for path != "" {
		r, size := utf8.DecodeRuneInString(path)
		text := path[:size]
		path = path[size:]
		activeInDouble := r == l.escape || r == '$' || r == '`' || strings.ContainsRune(l.doubleQuotes, r)
		activeUnquoted := activeInDouble || !isPlain(r) && r != '\\'
		switch {
		case context == singleQuoted && strings.ContainsRune(l.singleQuotes, r):
			text = l.quoteInSingle(r)
		case context == doubleQuoted && activeInDouble, context == unquoted && activeUnquoted:
			out.WriteRune(l.escape)
		}
		out.WriteString(text)
	}
	return out.String()
}

// posixScript returns the range of args that a POSIX shell reads as code: the
// first after the options, if -c is among those.
func posixScript(args []string) (start, end int) {
	hasC := false
	for i := 0; i < len(args); i++ {
		arg := args[i]
		switch {
		case strings.HasPrefix(arg, "--"):
		case strings.HasPrefix(arg, "-") || strings.HasPrefix(arg, "+"):
			hasC = hasC || strings.Contains(arg, "c")
			if strings.ContainsAny(arg, "oO") {
				i++ // the option's name follows
			}
		case hasC:
			return i, i + 1
		default:
			return 0, 0
		}
	}
	return 0, 0
}

// powerShellValueOptions take a value. Like all its options, they may be shortened.
var powerShellValueOptions = []string{
	"configurationfile", "configurationname", "custompipename", "encodedcommand", "ec", "executionpolicy", "ep", "inputformat", "if",
	"outputformat", "of", "psconsolefile", "settingsfile", "version", "windowstyle", "workingdirectory", "wd",
}

// powerShellScript returns the range of args that PowerShell reads as code. That
// is all after -Command, and none after -File. With neither, Windows PowerShell
// takes the first, and its successor pwsh the second.
func powerShellScript(program string, args []string) (start, end int) {
	for i := 0; i < len(args); i++ {
		option := strings.ToLower(strings.TrimLeft(args[i], "-/"))
		isOption := option != "" && len(option) < len(args[i]) && !strings.ContainsAny(option, `/\.`)
		shortens := func(name string) bool { return strings.HasPrefix(name, option) }
		switch {
		case !isOption && program == "powershell":
			return i, len(args)
		case !isOption, shortens("file"):
			return 0, 0
		case shortens("command"):
			return i + 1, len(args)
		case option == "cwa" || shortens("commandwithargs"):
			return i + 1, min(i+2, len(args))
		case option != "i" && slices.ContainsFunc(powerShellValueOptions, shortens):
			i++
		}
	}
	return 0, 0
}
