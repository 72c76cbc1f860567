package scaffold

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

var ignored = []string{"/dist/", "/releases/", "/.r3build/", "/.r3build-deployed/", "/" + manifest.LocalFileName, "r3build.key"}

// ConfigPath returns the path of the project's r3build.toml.
func (p *Plan) ConfigPath() string { return filepath.Join(p.listing.Dir, manifest.FileName) }

// Write creates the project's files, and returns their paths. It leaves alone any
// that exists.
func (p *Plan) Write() (created []string, _ error) {
	files := make(map[string]string)
	maps.Copy(files, p.Starter)
	files[".gitignore"] = "# What r3build makes, this computer's own paths, and your secret key.\n" + strings.Join(ignored, "\n") + "\n"
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(p.listing.Dir, name)
		switch {
		case filestat.Exists(path):
		case strings.HasSuffix(name, "/"):
			if err := os.MkdirAll(path, 0o777); err != nil {
				return created, err
			}
		default:
			if err := safefile.WriteBytes(path, safefile.Quick, []byte(files[name])); err != nil {
				return created, err
			}
			created = append(created, path)
		}
	}
	if err := safefile.WriteBytes(p.ConfigPath(), safefile.Quick, p.config()); err != nil {
		return created, err
	}
	return append(created, p.ConfigPath()), nil
}

// addStarterFiles gives a mod of one archive something to begin with, if its folder is empty.
func (p *Plan) addStarterFiles() {
	if p.Package == nil || !p.listing.IsEmpty() {
		return
	}
	packing := p.packing()
	source := p.Package.Source + "/"
	p.Starter = map[string]string{source: ""}
	if packing.FirstFile != "" {
		p.Starter[source+packing.FirstFile] = "Put the mod's files in this folder.\n"
	}
	if packing.NeedsMetadata {
		p.Package.HasMetadata = true
		metadata := manifest.Package{ID: p.ID, Version: version.First, Summary: "What the mod does, in a sentence or two."}.Metadata()
		p.Starter[source+"package.toml"] = string(metadata)
	}
}

// checkGitignore tells of the lines that the project's own .gitignore lacks.
func (p *Plan) checkGitignore() {
	own, err := textfile.Read(p.listing.Disk(".gitignore"))
	if filestat.Absent(err) {
		return
	}
	lacking := slices.DeleteFunc(slices.Clone(ignored), func(line string) bool {
		return slices.ContainsFunc(strings.Fields(own), func(has string) bool { return strings.Trim(has, "/") == strings.Trim(line, "/") })
	})
	if len(lacking) > 0 {
		p.Report(diag.Notef("gitignore-incomplete", "your .gitignore is left as it is").In(".gitignore").WithFix("add these lines to it: %s", strings.Join(lacking, " ")))
	}
}
