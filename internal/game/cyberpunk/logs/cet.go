package logs

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
)

const (
	cetTitle  = "Cyber Engine Tweaks"
	cetFolder = "bin/x64/plugins/cyber_engine_tweaks"
	cetMods   = cetFolder + "/mods/"
)

// cetLogs returns a log for each of the mod's folders. Its files grow across runs, so
// the times in the two that all mods share tell where the last run begins.
func cetLogs(mod *game.Installed) (logs []game.Log) {
	for _, file := range mod.Matching("/" + cetMods + "*/**/*.lua") {
		name, _, _ := strings.Cut(file.Path[len(cetMods):], "/")
		if slices.ContainsFunc(logs, func(l game.Log) bool { return l.Subject == name }) {
			continue
		}
		lua := luaMod{name: name}
		lua.init, lua.ownsFolder = mod.At(cetMods + name + "/init.lua")
		logs = append(logs, game.Log{Program: cetTitle, Subject: name, IsHeading: hasDate, Files: []game.LogFile{
			{Root: mod.Folder, Folder: cetFolder, Pattern: "cyber_engine_tweaks.log", Read: readCET},
			{Root: mod.Folder, Folder: cetFolder, Pattern: "scripting.log", Read: lua.readScripting},
			{Root: mod.Folder, Folder: cetMods + name, Pattern: relpath.Escape(strings.ToLower(name)) + ".log", Read: lua.read},
		}})
	}
	return logs
}

// A luaMod is a folder of Lua scripts. An add-on has some in another mod's folder.
type luaMod struct {
	name       string
	init       game.InstalledFile
	ownsFolder bool
}

func cetTime(entry string) time.Time {
	stamp, _, _ := strings.Cut(entry[1:], "]")
	at, _ := time.Parse("2006-01-02 15:04:05 UTC-07:00", stamp) // an entry with no time is in no run but the first
	return at
}

func readCET(j *game.Journal, entry string) {
	switch {
	case strings.HasSuffix(entry, "Cyber Engine Tweaks is starting..."):
		j.ForgetBefore(cetTime(entry))
	case strings.Contains(entry, "Unknown Game Version"):
		j.Now = cetTime(entry)
		j.Report(diag.Warningf("log-framework", "%s does not know this version of the game, so it runs no mod", cetTitle).WithFix("update it"))
	}
}

func (m luaMod) readScripting(j *game.Journal, entry string) {
	_, text := cutFields(entry, 2)
	outcome, isOurs := strings.CutPrefix(strings.ToLower(text), "mod "+strings.ToLower(m.name)+" ")
	hasFailed := strings.HasPrefix(outcome, "failed to load!")
	if !isOurs || !hasFailed && !strings.HasPrefix(outcome, "loaded!") {
		return
	}
	// The mod was loaded anew. What went wrong meanwhile was logged just before this line.
	j.Now = cetTime(entry)
	j.ForgetBefore(j.Now.Add(-time.Second))
	if hasFailed {
		j.ReportFallback(diag.Errorf("log-cet", "%s: %s failed to load", cetTitle, m.name).In(m.init.Source))
	}
}

var (
	luaPlace = regexp.MustCompile(`(?i)((?:\b[a-z]:)?[^:'"<>\t\n]*\.lua):(\d+): ?`)
	// luaTrouble matches the errors that have no place. The log has no levels.
	luaTrouble = regexp.MustCompile(`^(?:Error: Cannot load module|Tried to register|sol: )|\nstack traceback:`)
)

func (m luaMod) read(j *game.Journal, entry string) {
	_, text := cutFields(entry, 2)
	message, _, _ := strings.Cut(text, "\nstack traceback:")
	d := diag.Diagnostic{Severity: diag.Error, Code: "log-cet", File: m.init.Source}
	var places [][]int
	if strings.Contains(text, ".lua:") {
		places = luaPlace.FindAllStringSubmatchIndex(text, -1)
	}
	for _, at := range places {
		file, isOurs := m.fileAt(j.Mod, strings.TrimSpace(text[at[2]:at[3]]))
		if !isOurs {
			continue
		}
		d.File, d.Line = file.Source, number(text[at[4]:at[5]])
		if at[1] < len(message) {
			message = message[at[1]:]
		}
		break
	}
	if d.Line > 0 || m.ownsFolder && (len(places) > 0 || luaTrouble.MatchString(text)) {
		j.Now = cetTime(entry)
		d.Message = cetTitle + ": " + message
		j.Report(d)
	}
}

// fileAt takes a path that is whole, relative to the mod's folder, or cut short from
// the left by LuaJIT. A mod's own words may come before it.
func (m luaMod) fileAt(mod *game.Installed, written string) (game.InstalledFile, bool) {
	if _, tail, isCut := strings.Cut(written, "..."); isCut {
		for _, file := range mod.Named(tail) {
			if strings.HasSuffix(game.FoldPath(file.Path), game.FoldPath(tail)) {
				return file, true
			}
		}
		return mod.At(tail)
	}
	lastWord := written[strings.LastIndexByte(written, ' ')+1:]
	for _, whole := range []string{written, path.Join(cetMods, m.name, written), path.Join(cetMods, m.name, lastWord)} {
		if file, found := mod.At(whole); found {
			return file, true
		}
	}
	return game.InstalledFile{}, false
}
