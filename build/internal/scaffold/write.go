package scaffold

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/safefile"
	"github.com/r3build/r3build/manifest"
)

//go:embed r3build.toml.tmpl
var configTemplate string

var ignored = []string{"/dist/", "/releases/", "/.r3build/", "/.r3build-deployed/", "/" + manifest.LocalFileName}

// Write creates the project's files, and returns their paths.
func (p *Project) Write(task work.Task) (created []string, err error) {
	if err := os.MkdirAll(filepath.Join(p.dir, p.Source), 0o777); err != nil {
		return nil, err
	}
	files := [][2]string{{".gitignore", "# What r3build makes, and this computer's own paths.\n" + strings.Join(ignored, "\n") + "\n"}}
	switch {
	case p.IsNew && p.Format == "r3pk":
		p.HasMetadata = true
		metadata := manifest.Package{ID: p.Name, Version: "0.1.0", Summary: "What the mod does, in a sentence or two."}.Metadata()
		files = append(files, [2]string{"mod/package.toml", string(metadata)}, [2]string{"mod/modfiles/hello.txt", "Put the mod's files in this folder.\n"})
	case p.IsNew && p.Format != "rdar": // the game has no use for text
		files = append(files, [2]string{"mod/hello.txt", "Put the mod's files in this folder.\n"})
	}
	var config bytes.Buffer
	if err := template.Must(template.New("").Parse(configTemplate)).Execute(&config, p); err != nil {
		return nil, err
	}
	for _, file := range append(files, [2]string{manifest.FileName, config.String()}) {
		path := filepath.Join(p.dir, file[0])
		if exists(path) {
			continue
		}
		if err := safefile.WriteBytes(path, safefile.Quick, []byte(file[1])); err != nil {
			return created, err
		}
		created = append(created, path)
	}
	own, _ := os.ReadFile(filepath.Join(p.dir, ".gitignore"))
	lacking := slices.DeleteFunc(slices.Clone(ignored), func(line string) bool {
		return slices.ContainsFunc(strings.Fields(string(own)), func(has string) bool { return strings.Trim(has, "/") == strings.Trim(line, "/") })
	})
	if len(lacking) > 0 {
		task.Note("your .gitignore is left as it is; add these lines to it: %s", strings.Join(lacking, " "))
	}
	return created, nil
}

// Quote spells a string in TOML.
func (*Project) Quote(text string) string { return fmt.Sprintf("%q", text) }

// Tools reports whether r3build's own program is among the mod's files.
func (p *Project) Tools() bool {
	return p.Source == "." && (exists(filepath.Join(p.dir, "r3build.exe")) || exists(filepath.Join(p.dir, "r3build")))
}
