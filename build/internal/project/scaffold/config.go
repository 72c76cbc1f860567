package scaffold

import (
	"bytes"
	"embed"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"github.com/BurntSushi/toml"

	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

//go:embed *.toml.tmpl
var templates embed.FS

// firstVersion is for a mod whose own files give none.
const firstVersion = "0.1.0"

// A configuration is what the templates see.
type configuration struct {
	*Plan
	// Version is empty if VersionFrom has one.
	Version string
}

// config returns the text of r3build.toml. It reads the mod's metadata, so any starter
// files must have been written.
func (p *Plan) config() ([]byte, error) {
	functions := template.FuncMap{"quote": quote, "list": list, "sentence": sentence}
	all, err := template.New("").Funcs(functions).ParseFS(templates, "*")
	if err != nil {
		return nil, err
	}
	name := "parts.toml.tmpl"
	if p.Package != nil {
		name = "package.toml.tmpl"
	}
	var text bytes.Buffer
	err = all.ExecuteTemplate(&text, name, configuration{p, p.settleVersion()})
	return text.Bytes(), err
}

// settleVersion returns the version to write, and drops metadata that would keep the
// configuration from loading.
func (p *Plan) settleVersion() string {
	if p.VersionFrom == "" {
		return firstVersion
	}
	own, err := games.ReadVersion(filepath.Join(p.listing.Dir, p.VersionFrom))
	if err == nil && own == "" {
		return firstVersion
	}
	if err == nil {
		err = version.CheckLoose(own)
	}
	if err != nil {
		p.warn("the version in %s cannot be used, so it is kept in %s: %v", p.VersionFrom, manifest.FileName, err)
		p.VersionFrom = ""
		return firstVersion
	}
	return ""
}

// PackageTarget names the target of a mod that is one archive.
func (p *Plan) PackageTarget() string {
	switch p.Package.Format {
	case "rdar":
		return "archive"
	case "mix":
		return "map"
	}
	return "mod"
}

// PackageOutput returns that archive's name, or "" where the format's default will do.
func (p *Plan) PackageOutput() string {
	switch p.Package.Format {
	case "rdar":
		return p.ID + ".archive"
	case "mix":
		return p.ID + ".mix"
	}
	return ""
}

// PackageExclude returns the patterns for what stays out of that archive.
func (p *Plan) PackageExclude() []string {
	patterns := []string{"*.psd", "*.xcf", "*.blend"}
	if p.Package.Source == "." && p.listing.HoldsR3build() {
		patterns = append(patterns, "/r3build", "/r3build.exe")
	}
	for _, own := range p.Package.Exclude {
		if !slices.Contains(patterns, own) {
			patterns = append(patterns, own)
		}
	}
	return patterns
}

// quote spells a string in TOML.
func quote(text string) string {
	encoded, _ := toml.Marshal(text) // any string can be encoded
	return strings.TrimSpace(string(encoded))
}

func list(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// sentence makes a comment of a part's description, which starts with an ASCII letter.
func sentence(what string) string { return strings.ToUpper(what[:1]) + what[1:] + "." }
