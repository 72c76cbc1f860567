package check

// A project may have a FOMOD installer of its own, whose script names the files to offer.

import (
	"context"
	"encoding/xml"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game/checkup"
	"github.com/r3build/r3build/internal/game/installer"
	"github.com/r3build/r3build/internal/text/textfile"
)

func checkInstaller(ctx context.Context, mod *checkup.Mod) {
	scripts := checkup.Select(mod.Own, func(f *checkup.File) bool { return installer.IsScript(f.Path) })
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
			wanted := strings.ToLower(path.Join(root, installer.Clean(fact.Text))) + "/"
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
	script, err := installer.Parse(text)
	if mistake, ok := errors.AsType[*xml.SyntaxError](err); ok {
		d := diag.Errorf("installer-syntax", "mod managers cannot read this installer: %s", mistake.Msg).WithFix("close each tag, and write & as &amp;")
		return []checkup.Fact{checkup.Problem(lines.At(mistake.Line, 0), d)}
	}
	for _, mention := range script.Mentions {
		facts = append(facts, checkup.Mention(lines.At(mention.Line, 0), "names", mention.Path))
	}
	return facts
}
