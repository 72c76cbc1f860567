package logs

import (
	"regexp"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
)

func archiveXLLogs(mod *game.Installed) []game.Log {
	if len(mod.Matching("*.xl")) == 0 && len(mod.Packed) == 0 {
		return nil
	}
	reader := &archiveXL{mod: mod}
	return []game.Log{{
		Program: "ArchiveXL", IsHeading: hasDate,
		Files: []game.LogFile{{Root: mod.Folder, Folder: "red4ext/plugins/ArchiveXL", Pattern: "archivexl" + datedName, Read: reader.read}},
	}}
}

// An archiveXL reads that plugin's log. The topic is the name of the .xl file that is being loaded.
type archiveXL struct {
	mod *game.Installed
	// mentions holds where the mod's .xl files first name each path.
	mentions map[string]place
}

// A place is a line of one of the mod's files.
type place struct {
	file game.InstalledFile
	line int
}

var (
	xlPrefix = regexp.MustCompile(`(?is)^(?:\[\w+\] )?([^:"]+\.xl): (.*)`)
	quoted   = regexp.MustCompile(`"([^"]*?)\\?"`)
	xlPath   = regexp.MustCompile(`[^\s"',:#\[\]-][^"',:#\[\]]*\.\w+`)
)

func (a *archiveXL) read(j *game.Journal, entry string) {
	severity, text := cutFields(entry, 3)
	name, isLoading := between(text, `Loading "`, `"...`)
	switch {
	case isLoading:
		j.Topic = name
	case strings.HasPrefix(text, "Discovering archive extensions"):
		j.Restart()
	case severity == "" || strings.HasPrefix(text, "Archive extensions are loaded with issues"):
		j.Topic = ""
	case strings.Contains(text, "patches have not been applied") || strings.Contains(text, "No patches have been applied"):
		// These sum up a sector for all mods. The cause was told before, with its file.
	default:
		a.report(j, severity, text)
	}
}

func (a *archiveXL) report(j *game.Journal, severity diag.Severity, text string) {
	// An entry that starts with an extension's name is from after the loading.
	name := j.Topic
	if strings.HasPrefix(text, "[") {
		name = ""
	}
	if m := xlPrefix.FindStringSubmatch(text); m != nil {
		name, text = m[1], m[2]
	}
	at, isOurs := a.locate(text)
	if name != "" {
		files := a.mod.Named(name)
		isOurs = len(files) > 0
		if isOurs && at.file != files[0] {
			at = place{file: files[0]}
		}
	}
	if isOurs {
		d := aboutFile(severity, "log-archivexl", "ArchiveXL", at.file, text)
		if d.Line == 0 {
			d.Line = at.line
		}
		j.Report(d)
	}
}

// locate looks at the paths that an entry quotes. One that an .xl names and the mod
// lacks is mended in the .xl, and one that the mod holds is mended in that file.
func (a *archiveXL) locate(text string) (at place, isOurs bool) {
	for _, m := range quoted.FindAllStringSubmatch(text, -1) {
		file, isHeld := a.mod.PackedAt(m[1])
		if mention, isNamed := a.mention(m[1]); isNamed && !isHeld {
			return mention, true
		}
		if isHeld && !isOurs {
			at, isOurs = place{file: file}, true
		}
	}
	return at, isOurs
}

func (a *archiveXL) mention(path string) (place, bool) {
	// In YAML's double quotes, each backslash is written twice.
	fold := func(path string) string { return strings.ReplaceAll(game.FoldPath(path), "//", "/") }
	if a.mentions == nil {
		a.mentions = make(map[string]place)
		for _, file := range a.mod.Matching("*.xl") {
			for i, line := range strings.Split(a.mod.Text(file.Source), "\n") {
				line, _, _ = strings.Cut(line, "#")
				for _, named := range xlPath.FindAllString(line, -1) {
					if _, isKnown := a.mentions[fold(named)]; !isKnown {
						a.mentions[fold(named)] = place{file, i + 1}
					}
				}
			}
		}
	}
	at, found := a.mentions[fold(path)]
	return at, found
}
