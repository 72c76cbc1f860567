package main

// The manual's pages are tests. Each console block is run, and what comes back must be
// what the block shows. Comments in a page, which readers do not see, do by hand what
// its text tells the reader to do:
//
//	<!-- project NAME -->            start in a copy of testdata/manual/NAME.txtar
//	<!-- append FILE -->             add the next block to a file
//	<!-- replace FILE OLD NEW -->    edit a file
//	<!-- save FILE -->               change a file; the next block is what watch then prints
//	<!-- remove FILE -->
//	<!-- run ARGS -->                run r3build, and show nothing
//
// The pages show Windows. To write its output into them, run:
//
//	.ci/wine go test ./cmd/r3build -run Manual -update

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/test/testtree"
)

var update = flag.Bool("update", false, "write the program's output into the manual")

func manualPages(t *testing.T) []string {
	pages := []string{"README.md"}
	check(t, fs.WalkDir(os.DirFS(testtree.Repository()), "docs", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".md") {
			pages = append(pages, path)
		}
		return err
	}))
	return pages
}

// A step is a comment, or a fenced block with its language and its text.
var stepPattern = regexp.MustCompile("(?ms)^<!-- ([^\n]*) -->$|^```(\\w*)\n(.*?)^```$")

func TestManualShowsWhatTheProgramPrints(t *testing.T) {
	t.Parallel()
	for _, page := range manualPages(t) {
		text := testtree.ReadFile(t, testtree.Repository(page))
		if !strings.Contains(text, "```console") {
			continue
		}
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			if followed := follow(t, text); *update {
				check(t, os.WriteFile(testtree.Repository(page), []byte(followed), 0o666))
			}
		})
	}
}

// follow does what a page says, and returns it with the output that came.
func follow(t *testing.T, page string) string {
	var r *reader
	appendTo := ""
	return stepPattern.ReplaceAllStringFunc(page, func(step string) string {
		match := stepPattern.FindStringSubmatch(step)
		comment, language, block := strings.Fields(match[1]), match[2], match[3]
		switch {
		case len(comment) > 0 && comment[0] == "project":
			r = newReader(t, comment[1])
		case len(comment) > 0 && comment[0] == "append":
			appendTo = comment[1]
		case len(comment) > 0:
			r.act(comment[0], comment[1:])
		case appendTo != "":
			r.append(appendTo, "\n"+block)
			appendTo = ""
		case language == "console":
			got := r.typeIn(block)
			if withoutVariation(got) == withoutVariation(block) {
				return step
			}
			if !*update {
				t.Errorf("the page shows\n%s\nand the program prints\n%s", block, got)
			}
			return "```console\n" + got + "```"
		}
		return step
	})
}

// variation matches times, and also sizes and blocks, which depend on the compressor.
var variation = regexp.MustCompile(`\d\d:\d\d:\d\d|\b[\d.]+ (ms|s|B|KiB|MiB)\b|[\d.]+%|\d+ of \d+ blocks?`)

// weakEncoderNote matches a line that a released program never prints.
var weakEncoderNote = regexp.MustCompile(`note: this r3build was built without cgo.*\n`)

func withoutVariation(output string) string {
	if _, native := formats.Encoder(); !native {
		output = weakEncoderNote.ReplaceAllString(output, "")
	}
	return variation.ReplaceAllString(strings.ReplaceAll(output, `\`, "/"), "#")
}

var (
	linkPattern    = regexp.MustCompile(`(?:\]\(|src=")([^)":]+)[)"]`)
	headingPattern = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchors   = regexp.MustCompile(`[^\w -]`)
)

func TestManualsLinksLeadSomewhere(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, link := range linkPattern.FindAllStringSubmatch(testtree.ReadFile(t, testtree.Repository(page)), -1) {
			file, anchor, hasAnchor := strings.Cut(link[1], "#")
			target := filepath.Join(filepath.Dir(page), file)
			if file == "" {
				target = page
			}
			data, err := os.ReadFile(testtree.Repository(target))
			if err != nil || hasAnchor && !slices.Contains(anchors(string(data)), anchor) {
				t.Errorf("%s links to %s, which is not there", page, link[1])
			}
		}
	}
}

func anchors(page string) (all []string) {
	for _, heading := range headingPattern.FindAllStringSubmatch(page, -1) {
		all = append(all, strings.ReplaceAll(notInAnchors.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return all
}
