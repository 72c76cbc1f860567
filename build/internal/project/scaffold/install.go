package scaffold

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/BurntSushi/toml"

	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/manifest"
)

// ChooseInstall asks which install of the project's game to use, if there are several,
// and keeps the answer in r3build.local.toml. It returns that file's path if it asked.
func ChooseInstall(config *manifest.Config, choose Chooser) (string, error) {
	folders := config.InstallChoices()
	if len(folders) == 0 || choose == nil {
		return "", nil
	}
	g := games.Named(config.Game)
	chosen, err := choose(fmt.Sprintf("%s is installed in %d places. Which one should get the mod?", g.Title, len(folders)), folders)
	if err != nil {
		return "", err
	}
	path := filepath.Join(config.Dir(), manifest.LocalFileName)
	return path, addVariable(path, g.Variable, folders[chosen])
}

var varsHeading = regexp.MustCompile(`(?m)^[ \t]*\[vars\][^\n]*\n`)

// addVariable adds one line to a file that may not exist, and keeps all the others.
func addVariable(path, name, value string) error {
	text, err := textfile.Read(path)
	if err != nil && !filestat.Absent(err) {
		return err
	}
	if text != "" && text[len(text)-1] != '\n' {
		text += "\n"
	}
	if !varsHeading.MatchString(text) {
		text += "[vars]\n"
	}
	line := name + " = " + quote(filepath.ToSlash(value))
	at := varsHeading.FindStringIndex(text)[1]
	// What follows the new line is as it was, and may hold pasted paths that are not TOML.
	var parsed struct{ Vars map[string]string }
	if _, err := toml.Decode(text[:at]+line, &parsed); err != nil || parsed.Vars[name] == "" {
		return fmt.Errorf("%s cannot be added to; set this among its variables yourself: %s", path, line)
	}
	return safefile.WriteBytes(path, safefile.Quick, []byte(text[:at]+line+"\n"+text[at:]))
}

// GameFolders returns the folder of the mod's game that the user has set, or else each
// that a store knows.
func (p *Plan) GameFolders() (folders []string) {
	if p.Game == nil || p.Game.Variable == "" {
		return nil
	}
	var local struct{ Vars map[string]string }
	text, _ := textfile.Read(p.listing.Disk(manifest.LocalFileName))
	_, _ = toml.Decode(text, &local) // loading the project reports what is wrong with the file
	if set := cmp.Or(local.Vars[p.Game.Variable], os.Getenv(p.Game.Variable)); set != "" {
		if folder, err := p.Game.CheckFolder(set); err == nil {
			folders = append(folders, folder)
		}
		return folders
	}
	for _, install := range p.Game.Installs() {
		folders = append(folders, install.Folder)
	}
	return folders
}
