package game

// What a mod's code, README and scripts say is the best evidence of how it is shipped.
// They are only read, and never run.

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

const (
	// maxText is the size above which a file is taken for data, and not read.
	maxText = 1 << 20
	// maxTexts bounds the number of files that one search reads.
	maxTexts = 3000
)

// Text returns a file's text. One that is large or cannot be read is evidence of nothing.
func (p *Listing) Text(file string) string {
	disk := p.Disk(file)
	text, isKnown := p.texts[disk]
	if isKnown {
		return text
	}
	if info, err := os.Stat(disk); err == nil && filestat.IsFile(info.Mode()) && info.Size() <= maxText {
		text, _ = textfile.Read(disk)
	}
	p.texts[disk] = text
	return text
}

// HoldsText reports whether a file has a match for an expression.
func (p *Listing) HoldsText(file string, text *regexp.Regexp) bool {
	return text.MatchString(p.Text(file))
}

// Saying returns those of some files that hold a phrase, in any case.
func (p *Listing) Saying(files []string, phrase string) []string {
	var found []string
	phrase = strings.ToLower(phrase)
	for _, file := range files[:min(len(files), maxTexts)] {
		if strings.Contains(p.lowerText(file), phrase) {
			found = append(found, file)
		}
	}
	return found
}

func (p *Listing) lowerText(file string) string {
	disk := p.Disk(file)
	text, isKnown := p.lowerTexts[disk]
	if !isKnown {
		text = strings.ToLower(p.Text(file))
		p.lowerTexts[disk] = text
	}
	return text
}

// Manuals returns the files that are written for players: the README and its like.
func (p *Listing) Manuals() []string {
	var manuals []string
	for _, file := range p.Files {
		if relpath.Depth(file) > 1 {
			break
		}
		isNearTop := relpath.Depth(file) == 0 || relpath.IsNamed(path.Dir(file), "docs", "doc")
		isProse := relpath.HasExtension(file, ".md", ".txt", ".bbcode", ".bbc", ".rst") || relpath.IsNamed(file, "readme")
		if isNearTop && isProse && !relpath.IsNamed(file, "cmakelists.txt") {
			manuals = append(manuals, file)
		}
	}
	return manuals
}

// BuildScripts returns the project's workflows and the scripts that its author runs.
func (p *Listing) BuildScripts() []string {
	var scripts []string
	for _, file := range p.Files {
		if scriptNames.Selects(path.Base(file)) && !p.IsOtherPeoples(file) {
			scripts = append(scripts, file)
		}
	}
	for _, file := range p.Children(".github/workflows") {
		if relpath.HasExtension(file, ".yml", ".yaml") {
			scripts = append(scripts, file)
		}
	}
	return scripts
}

var scriptNames = relpath.Compile("*.sh", "*.ps1", "*.bat", "*.cmd", "*.py", "*.js", "*.mjs", "Makefile", "justfile", "Taskfile.*", "xmake.lua", "CMakeLists.txt", ".gitlab-ci.yml")

// packs matches the ways in which scripts make a download.
var packs = regexp.MustCompile(`(?i)\bzip\s+["-]|\b7za?(\.exe)?"?\s+a\b|compress-archive|zipfile|make_archive|\btar(\.exe)?\s+-?[ac]|upload-artifact|on_package|\.zip\b.*\b(create|write|pack)|(create|make)[-_ ]?zip|red-cli\S*\s+(pack|bundle)|reloaded\.publisher|gh-release|gh release`)

// PackagingScripts returns the scripts and workflows that make a download without r3build.
func (p *Listing) PackagingScripts() []string {
	return slices.DeleteFunc(p.BuildScripts(), func(file string) bool {
		return !p.HoldsText(file, packs) || strings.Contains(p.Text(file), "r3build")
	})
}

// saysToChoose matches the ways of telling a player to take just one download.
var saysToChoose = regexp.MustCompile(`(?i)\b(never|not|n't)( \w+){0,2} both\b|\b(only|just|exactly) (\w+ )?one\b|\b(choose|pick|select|take|install|use) (one|either|between)\b|\beither\b.{1,80}\bor\b|mutually exclusive`)

var paragraphEnd = regexp.MustCompile(`\n#|\n\s*\n\s*\n`)

// SaysToChoose reports whether a section of a manual names all of some labels, and
// tells the player to take one.
func (p *Listing) SaysToChoose(labels []string) bool {
	for _, file := range p.Manuals() {
		for _, section := range paragraphEnd.Split(p.Text(file), -1) {
			if !strings.Contains(strings.ToLower(section), strings.ToLower(labels[0])) || !saysToChoose.MatchString(section) {
				continue
			}
			words := " " + strings.Join(relpath.Words(section), " ") + " "
			isAbsent := func(label string) bool {
				return !strings.Contains(words, " "+strings.Join(relpath.Words(label), " ")+" ")
			}
			if !slices.ContainsFunc(labels, isAbsent) {
				return true
			}
		}
	}
	return false
}

// areSame reports whether two files have the same size and, unless they are large, the same text.
func (p *Listing) areSame(a, b string) bool {
	x, errA := os.Stat(p.Disk(a))
	y, errB := os.Stat(p.Disk(b))
	return errA == nil && errB == nil && x.Size() == y.Size() && p.Text(a) == p.Text(b)
}
