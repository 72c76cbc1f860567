package manifest

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/textfile"
)

func (c *Config) readVars() error {
	path := filepath.Join(c.Dir(), LocalFileName)
	text, err := textfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	doc, err := parse(path, []byte(quotePasted(text)))
	if err != nil {
		return err
	}
	root := doc.root()
	for _, key := range root.keys() {
		if _, isText := root.values[key].(string); isText {
			root.fail(key, "put a line with [vars] above it", "%s is outside the [vars] table", key)
		}
	}
	vars := root.allow("vars").table("vars")
	c.Vars = make(map[string]string)
	for _, key := range vars.keys() {
		c.Vars[key] = vars.text(key, "")
	}
	return doc.err
}

var (
	// reference matches ${NAME}, and how shells spell it: %NAME%, $env:NAME and $NAME.
	reference = regexp.MustCompile(`\$\{([^{}]*)\}|%([A-Za-z_][\w()]*)%|\$(?:env:)?([A-Za-z_]\w*)`)
	drive     = regexp.MustCompile(`^[A-Za-z]:[/\\]`)
)

// Expand turns a target's Deploy, or a setting that is a path, into an absolute
// path. Each ${NAME} comes from Vars, else from the environment. The variable of
// the project's game may also come from a store, and must name that game's folder.
func (c *Config) Expand(path string) (string, error) {
	expanded, err := c.substitute(path, nil)
	if err != nil {
		return "", err
	}
	return c.absolute(expanded)
}

func (c *Config) absolute(path string) (string, error) {
	if runtime.GOOS != "windows" && drive.MatchString(path) {
		return "", &Error{
			File:    c.Path,
			Message: fmt.Sprintf("%s is a Windows path, and this is not Windows", path),
			Hint:    "give the folder's path on this system",
		}
	}
	return c.resolve(path), nil
}

// substitute replaces the variables in text. Outer lists those whose values are
// being expanded already, so that a loop is noticed.
func (c *Config) substitute(text string, outer []string) (string, error) {
	var expanded strings.Builder
	done := 0
	for _, span := range reference.FindAllStringIndex(text, -1) {
		spelled := text[span[0]:span[1]]
		name := cmp.Or(reference.FindStringSubmatch(spelled)[1:]...)
		// Further into a path, $ and % are more often part of a folder's name.
		isCertain := span[0] == 0 || strings.HasPrefix(spelled, "${")
		if !isCertain && c.setting(name) == "" {
			continue
		}
		value, err := c.variable(name, text, outer)
		if err != nil {
			return "", err
		}
		expanded.WriteString(text[done:span[0]] + value)
		done = span[1]
	}
	return expanded.String() + text[done:], nil
}

// setting returns a variable's value as it was given, or "".
func (c *Config) setting(name string) string {
	value := cmp.Or(c.Vars[name], os.Getenv(name))
	if value == "" && (strings.EqualFold(name, "HOME") || strings.EqualFold(name, "USERPROFILE")) {
		value, _ = os.UserHomeDir() // each system sets only one of the two
	}
	return value
}

// variable returns the value of a variable that is used in text.
func (c *Config) variable(name, text string, outer []string) (string, error) {
	if slices.Contains(outer, name) {
		return "", &Error{File: c.origin(name), Message: fmt.Sprintf("the variable %s is set in terms of itself", name), Hint: "write the path out"}
	}
	g := games.Named(c.Game)
	isGames := g != nil && name != "" && g.Variable == name
	value := c.withoutShellEscapes(unwrap(c.setting(name)))
	switch {
	case value == "" && isGames:
		return c.discover(g)
	case value == "":
		return "", c.unsetError(name, text)
	}
	value, err := c.substitute(value, append(outer, name))
	if err != nil {
		return "", err
	}
	if isGames {
		return c.checkGameFolder(g, value)
	}
	return c.folderOfProgram(name, value), nil
}

// origin returns the file that sets a variable, or "" for the environment.
func (c *Config) origin(name string) string {
	if c.Vars[name] == "" {
		return ""
	}
	return filepath.Join(c.Dir(), LocalFileName)
}
