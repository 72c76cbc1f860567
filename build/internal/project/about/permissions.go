package about

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/manifest"
)

// A Permission is something that a configuration asks for, beyond packing its own files
// and putting them in the game.
type Permission struct{ Kind, What string }

// The kinds of permission.
const (
	Run   = "run"
	Load  = "load"
	Write = "write"
	Game  = "game"
)

// Permissions lists each one once, in the order of the configuration.
func Permissions(config *manifest.Config) (all []Permission) {
	add := func(kind, what string) {
		if p := (Permission{kind, what}); !slices.Contains(all, p) {
			all = append(all, p)
		}
	}
	expanded := func(text string) string {
		if disk, err := config.Expand(text); err == nil {
			return disk
		}
		return text
	}
	isInProject := func(disk string) bool {
		return names.Within(names.Fold(filestat.Resolve(disk)), names.Fold(filestat.Resolve(config.Dir())))
	}
	g := games.Named(config.Game)
	isInGame := func(text string) bool {
		if g == nil || g.Variable == "" {
			return false
		}
		rest, ok := strings.CutPrefix(strings.ReplaceAll(text, `\`, "/"), g.Reference())
		return ok && (rest == "" || rest[0] == '/') && !strings.HasPrefix(path.Clean("."+rest), "..") && !strings.ContainsAny(rest, "$%")
	}
	// The game is started, and its library loaded, from wherever this says that it is.
	if g != nil && config.Vars[g.Variable] != "" {
		add(Game, expanded(g.Reference()))
	}
	for _, t := range config.Targets {
		commands := slices.Concat(t.Before, t.After)
		for _, rule := range t.Convert {
			commands = append(commands, rule.Run)
		}
		for _, command := range commands {
			add(Run, spell(command))
		}
		format, _ := catalog.Named(t.Format) // the configuration has been checked
		for _, setting := range format.Settings {
			if value := t.Settings[setting.Key]; setting.IsPath && value != "" {
				add(Load, expanded(value))
			}
		}
		if t.Deploy != "" && !isInGame(t.Deploy) && (!filepath.IsAbs(expanded(t.Deploy)) || !isInProject(expanded(t.Deploy))) {
			add(Write, expanded(t.Deploy))
		}
	}
	for _, folder := range []string{config.Out, config.Releases, config.Cache} {
		if !isInProject(folder) && folder != os.Getenv("R3BUILD_CACHE") {
			add(Write, folder)
		}
	}
	return all
}

// ToRun returns the permission for a command.
func ToRun(command []string) Permission { return Permission{Run, spell(command)} }

// spell shows where each argument ends, and lets no letter hide.
func spell(command []string) string {
	words := slices.Clone(command)
	for i, word := range words {
		switch {
		case strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsPrint(r) || r == '"' }):
			words[i] = strconv.Quote(word)
		case word == "" || strings.Contains(word, " "):
			words[i] = `"` + word + `"`
		}
	}
	return strings.Join(words, " ")
}
