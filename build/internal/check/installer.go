package check

// A project may have a FOMOD installer of its own, whose script names the files to offer.

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

const installerScript = "fomod/moduleconfig.xml"

// namingAttributes holds, for each element that names a file or a folder, where it does so.
var namingAttributes = map[string]string{"file": "source", "folder": "source", "image": "path", "moduleImage": "path"}

func checkInstaller(ctx context.Context, mod *checkup.Mod) {
	scripts := checkup.Select(mod.Own, func(f *checkup.File) bool {
		at := len(f.Path) - len(installerScript)
		return at >= 0 && strings.EqualFold(f.Path[at:], installerScript) && (at == 0 || f.Path[at-1] == '/')
	})
	for i, facts := range mod.Learn(ctx, checkup.TextReader("installer", readInstaller), scripts) {
		script := scripts[i]
		mod.ReportProblems(script, facts)
		// Mod managers ignore case. With a final slash, a path starts all that is in it.
		var paths []string
		for _, f := range mod.Own {
			paths = append(paths, strings.ToLower(f.Path)+"/")
		}
		slices.Sort(paths)
		root := path.Dir(path.Dir(script.Path))
		for _, fact := range facts {
			wanted := strings.ToLower(path.Join(root, relpath.WithSlashes(fact.Text))) + "/"
			at, _ := slices.BinarySearch(paths, wanted)
			if fact.Severity != "" || wanted == "./" || at < len(paths) && strings.HasPrefix(paths[at], wanted) {
				continue
			}
			mod.ReportCause(wanted, script, fact.Locate(diag.Warningf("missing-file", "the installer names %s, which is not in the download", fact.Text).
				WithFix("correct the path, which starts at the folder that holds fomod; an empty folder is never packed")))
		}
	}
}

func readInstaller(data []byte) (facts []checkup.Fact) {
	text := textfile.Decode(data)
	lines := checkup.SplitLines(text)
	decoder := xml.NewDecoder(strings.NewReader(strings.ToValidUTF8(text, "?")))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is decoded already
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if mistake, ok := errors.AsType[*xml.SyntaxError](err); ok {
			d := diag.Errorf("installer-syntax", "mod managers cannot read this installer: %s", mistake.Msg).WithFix("close each tag, and write & as &amp;")
			return []checkup.Fact{checkup.Problem(lines.At(mistake.Line, 0), d)}
		}
		if err != nil {
			return facts
		}
		element, _ := token.(xml.StartElement)
		for _, attribute := range element.Attr {
			if attribute.Name.Local == namingAttributes[element.Name.Local] && attribute.Value != "" {
				facts = append(facts, checkup.Mention(lines.At(line, 0), element.Name.Local, attribute.Value))
			}
		}
	}
}
