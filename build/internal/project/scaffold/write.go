package scaffold

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/manifest"
)

var ignored = []string{"/dist/", "/releases/", "/.r3build/", "/.r3build-deployed/", "/" + manifest.LocalFileName, "r3build.key"}

// ConfigPath returns the path of the project's r3build.toml.
func (p *Plan) ConfigPath() string { return filepath.Join(p.listing.Dir, manifest.FileName) }

// Write creates the project's files, and returns their paths. It leaves alone any
// that exists.
func (p *Plan) Write() (created []string, _ error) {
	files := p.starterFiles()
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
	config, err := p.config()
	if err != nil {
		return created, err
	}
	if err := safefile.WriteBytes(p.ConfigPath(), safefile.Quick, config); err != nil {
		return created, err
	}
	p.checkGitignore()
	return append(created, p.ConfigPath()), nil
}

// starterFiles returns what a new mod begins with. A path that ends in a slash is a folder.
func (p *Plan) starterFiles() map[string]string {
	files := make(map[string]string)
	maps.Copy(files, p.Starter)
	if p.Package == nil || !p.listing.IsEmpty() {
		return files
	}
	const hello = "Put the mod's files in this folder.\n"
	source := p.Package.Source + "/"
	switch p.Package.Format {
	case catalog.Package:
		p.Package.HasMetadata = true
		metadata := manifest.Package{ID: p.ID, Version: firstVersion, Summary: "What the mod does, in a sentence or two."}.Metadata()
		files[source+"package.toml"] = string(metadata)
		files[source+"modfiles/hello.txt"] = hello
	case "rdar": // the game has no use for text
		files[source] = ""
	default:
		files[source+"hello.txt"] = hello
	}
	return files
}

func (p *Plan) checkGitignore() {
	own, _ := os.ReadFile(filepath.Join(p.listing.Dir, ".gitignore"))
	lacking := slices.DeleteFunc(slices.Clone(ignored), func(line string) bool {
		return slices.ContainsFunc(strings.Fields(string(own)), func(has string) bool { return strings.Trim(has, "/") == strings.Trim(line, "/") })
	})
	if len(lacking) > 0 {
		p.Notes = append(p.Notes, "your .gitignore is left as it is; add these lines to it: "+strings.Join(lacking, " "))
	}
}
