package command

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"unicode"
)

// A file's name is data, and may come from a stranger's zip. An ordinary program
// gets it as one argument, and nothing more is needed. A shell reads its arguments
// as code, so there the name is quoted for the place where it stands, and refused
// where no quoting is known to be safe. The user's own text is never changed, so
// their pipes and redirections still work.

// Files maps placeholders, such as "{in}", to the paths that they stand for.
type Files map[string]string

// Fill returns the command that template gives for some files.
func Fill(template []string, files Files) (Command, error) {
	c := Command{Args: make([]string, len(template))}
	for i, arg := range template {
		c.Args[i], _ = files.replace(arg, func(_, path string) (string, error) { return path, nil })
	}
	if err := c.quoteForShell(template, files); err != nil {
		return Command{}, &Error{Args: template, Err: err}
	}
	return c, nil
}

// quoteForShell mends the arguments that a shell reads as code. The shell may
// follow a program that only starts it, such as env or wine.
func (c *Command) quoteForShell(template []string, files Files) error {
	for i, arg := range template {
		args := template[i+1:]
		filled := c.Args[i+1:]
		switch name := programName(arg); name {
		case "cmd":
			if i > 0 || runtime.GOOS != "windows" {
				return files.refuseCode(args, "cmd")
			}
			var err error
			c.cmdLine, err = cmdLine(args, files)
			return err
		case "powershell", "pwsh":
			start, end := powerShellScript(name, args)
			return powerShell.fill(filled[start:end], args[start:end], files)
		case "sh", "bash", "dash", "ash", "ksh", "zsh":
			start, end := posixScript(args)
			return posixShell.fill(filled[start:end], args[start:end], files)
		}
	}
	return nil
}

func programName(arg string) string {
	name := path.Base(strings.ReplaceAll(arg, `\`, "/"))
	return strings.TrimSuffix(strings.ToLower(name), ".exe")
}

// replace puts what quote makes of each path in place of its placeholder. Quote is
// also given the text before the placeholder. There is one pass, so a name that
// holds "{out}" stays a name.
func (files Files) replace(text string, quote func(before, path string) (string, error)) (string, error) {
	placeholders := slices.Sorted(maps.Keys(files))
	var out strings.Builder
	for at := 0; at < len(text); {
		n := slices.IndexFunc(placeholders, func(p string) bool { return strings.HasPrefix(text[at:], p) })
		if n < 0 {
			out.WriteByte(text[at])
			at++
			continue
		}
		quoted, err := quote(text[:at], files[placeholders[n]])
		if err != nil {
			return "", err
		}
		out.WriteString(quoted)
		at += len(placeholders[n])
	}
	return out.String(), nil
}

// refuseCode refuses each path that args use and that a shell could read as code.
func (files Files) refuseCode(args []string, shell string) error {
	_, err := files.replace(strings.Join(args, " "), func(_, path string) (string, error) {
		return "", refuseAny(path, codeCharacters, shell)
	})
	return err
}

// codeCharacters start, join or change a command in one shell or another.
const codeCharacters = "&|<>^%!;$`(){}'\"‘’‚‛“”„\r\n"

// readsAgain finds what makes a shell hand text to a second reader, which would
// see the name after the first had taken its quoting off.
var readsAgain = regexp.MustCompile(`(?i)\b(cmd(\.exe)?"?\s.*/[ck]|(ba|da|a|k|z)?sh(\.exe)?"?\s+-\w*c|` +
	`powershell|pwsh|wsl|eval|iex|invoke-expression|start-process)(\.exe)?"?\s|--%|<<|@["']\s`)

func refuseAny(path, characters, shell string) error {
	for _, r := range path {
		if strings.ContainsRune(characters, r) {
			return fmt.Errorf("%s could read the %q in %s as part of a command; rename the file or its folder, or run the tool without %s",
				shell, r, path, shell)
		}
	}
	return nil
}

// isPlain reports whether a character means only itself in every shell.
func isPlain(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r) || strings.ContainsRune("/:._-+", r)
}
