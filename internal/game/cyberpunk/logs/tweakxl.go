package logs

import (
	"regexp"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
)

var tweakFiles = []string{
	"/r6/tweaks/**/*.yaml", "/r6/tweaks/**/*.yml", "/r6/tweaks/**/*.tweak",
	"/red4ext/plugins/**/*.yaml", "/red4ext/plugins/**/*.yml", "/red4ext/plugins/**/*.tweak",
}

func tweakXLLogs(mod *game.Installed) []game.Log {
	if len(mod.Matching(tweakFiles...)) == 0 {
		return nil
	}
	reader := &tweakXL{mod: mod}
	return []game.Log{{
		Program: "TweakXL", IsHeading: hasDate,
		Files: []game.LogFile{{Root: mod.Folder, Folder: "red4ext/plugins/TweakXL", Pattern: "tweakxl" + datedName, Read: reader.read}},
	}}
}

// A tweakXL reads that plugin's log. The topic is the path of the tweak that is being read.
type tweakXL struct {
	mod     *game.Installed
	records *records
}

func (t *tweakXL) read(j *game.Journal, entry string) {
	severity, text := cutFields(entry, 3)
	name, isReading := between(text, `Reading "`, `"...`)
	switch {
	case isReading:
		j.Topic = name
	case strings.HasPrefix(text, "Scanning for tweaks"):
		j.Restart()
	case severity == "":
		j.Topic = ""
	case j.Topic != "":
		t.reportReading(j, severity, text)
	default:
		t.reportImporting(j, severity, text)
	}
}

var (
	// dottedName matches the name of a record or a flat, as in Items.Coat.icon.
	dottedName      = regexp.MustCompile(`[\w$]+(?:\.[\w$]+)+`)
	unknownProperty = regexp.MustCompile(`Unknown property (\S+)\.$`)
)

func (t *tweakXL) reportReading(j *game.Journal, severity diag.Severity, text string) {
	file, isOurs := t.fileAt(j.Topic)
	if !isOurs {
		return
	}
	d := aboutFile(severity, "log-tweakxl", "TweakXL", file, text)
	name, _, _ := strings.Cut(text, ": ")
	if m := unknownProperty.FindStringSubmatch(text); m != nil {
		name += "." + m[1]
	}
	for _, r := range t.index().defining(name) {
		if d.Line == 0 && r.file == file {
			d.Line, _ = r.lineOf(name)
		}
	}
	j.Report(d)
}

// fileAt takes a path below r6/tweaks, or below a folder that a plugin has registered.
func (t *tweakXL) fileAt(written string) (game.InstalledFile, bool) {
	if file, found := t.mod.At("r6/tweaks/" + written); found {
		return file, true
	}
	for _, file := range t.mod.Named(written) {
		if path := game.FoldPath(file.Path); strings.HasPrefix(path, "red4ext/plugins/") && strings.HasSuffix(path, "/"+game.FoldPath(written)) {
			return file, true
		}
	}
	return game.InstalledFile{}, false
}

// reportImporting goes by the first name in an entry. Many mods change the same of the
// game's records, as a shop's stock, so there the mod must have written what is at fault.
func (t *tweakXL) reportImporting(j *game.Journal, severity diag.Severity, text string) {
	names := dottedName.FindAllString(text, 2)
	if len(names) == 0 {
		return
	}
	for _, r := range t.index().defining(names[0]) {
		line, isSet := r.lineOf(names[0])
		if len(names) > 1 {
			if mention := r.lineMentioning(names[1]); mention > 0 {
				line = mention
			} else {
				isSet = false
			}
		}
		if r.isNew || isSet && !strings.Contains(text, "<TDBID") {
			d := aboutFile(severity, "log-tweakxl", "TweakXL", r.file, text)
			d.Line = line
			j.Report(d)
			return
		}
	}
}

func (t *tweakXL) index() *records {
	if t.records == nil {
		t.records = readRecords(t.mod)
	}
	return t.records
}
