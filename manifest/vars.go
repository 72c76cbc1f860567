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
)

func (c *Config) readVars() error {
	doc, err := read(filepath.Join(c.Dir(), LocalFileName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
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
	variable = regexp.MustCompile(`\$\{([^{}]*)\}`)
	drive    = regexp.MustCompile(`^[A-Za-z]:[/\\]`)
)

// Expand turns a target's Deploy, or a setting that is a path, into an absolute
// path. Each ${NAME} comes from Vars, else from the environment.
func (c *Config) Expand(path string) (string, error) {
	var err error
	expanded := variable.ReplaceAllStringFunc(path, func(reference string) string {
		name := reference[2 : len(reference)-1]
		value := cmp.Or(c.Vars[name], os.Getenv(name))
		if value == "" && err == nil {
			err = &Error{
				File:    c.Path,
				Message: fmt.Sprintf("%s needs the variable %s, which is not set", path, name),
				Hint:    fmt.Sprintf("set it in the environment, or put these two lines in %s:\n    [vars]\n    %s = 'C:\\the\\folder'", LocalFileName, name),
			}
		}
		return value
	})
	if err != nil {
		return "", err
	}
	if runtime.GOOS != "windows" && drive.MatchString(expanded) {
		return "", &Error{File: c.Path, Message: fmt.Sprintf("%s is a Windows path, and this is not Windows", expanded), Hint: "give the folder's path on this system"}
	}
	return c.resolve(expanded), nil
}
