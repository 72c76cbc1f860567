package reloaded2

// The launcher updates mods with the library Sewer56.Update. Its keys are matched with
// their case, and its kinds of package are numbers, of which 0 is a whole one.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/text/textfile"
)

const (
	inventoryName           = "Sewer56.Update.Metadata.json"
	defaultAnnouncementName = "Sewer56.Update.ReleaseMetadata.json"
)

var updater = &game.Updater{
	SettingsFile: modConfigName,
	Read:         func(settings []byte) (game.Updates, error) { return readUpdates(settings) },
}

// updates is what a ModConfig.json says about the mod's releases.
type updates struct {
	ModID                   string `json:"ModId"`
	ModName, ModDescription string
	ModVersion              game.LooseText
	ReleaseMetadataFileName string
	PluginData              struct {
		GitHubRelease struct {
			UserName, RepositoryName string
			UseReleaseTag            *bool
		}
		GameBanana *struct{}
	}
	// A file that the first list matches, and the second does not, is the player's own.
	IgnoreRegexes, IncludeRegexes []string
}

func readUpdates(settings []byte) (*updates, error) {
	u := new(updates)
	if err := textfile.DecodeJSON(settings, u); err != nil {
		return nil, err
	}
	if u.IgnoreRegexes == nil {
		u.IgnoreRegexes = []string{`.*\.json`}
	}
	if u.IncludeRegexes == nil {
		u.IncludeRegexes = []string{`ModConfig\.json`, `\.deps\.json`, `\.runtimeconfig\.json`}
	}
	return u, nil
}

func (u *updates) Repository() string {
	source := u.PluginData.GitHubRelease
	if source.UserName == "" || source.RepositoryName == "" {
		return ""
	}
	return source.UserName + "/" + source.RepositoryName
}

func (u *updates) ReadsTags() bool {
	use := u.PluginData.GitHubRelease.UseReleaseTag
	return use == nil || *use
}

func (u *updates) CanReadTag(tag string) bool { return isNuGetVersion(tag) }

func (u *updates) CheckVersion(version string) error {
	own := string(u.ModVersion)
	switch {
	case !isNuGetVersion(own):
		return fmt.Errorf("the ModVersion %q in %s is no version that Reloaded-II can read, so players would get no updates; write one such as 1.2.0 or 1.2.0-beta.1, and release again", own, modConfigName)
	case own != version:
		return fmt.Errorf("the release is version %s, and its %s has the ModVersion %s, so Reloaded-II would offer the wrong updates, or the same one at every start; make the two the same, and release again", version, modConfigName, own)
	}
	return nil
}

// Inventory lists every file. The launcher copies only those, and then deletes whatever
// else is installed, so a file that is missing here or spelled otherwise is lost.
func (u *updates) Inventory(files []game.PackedFile) (game.Document, error) {
	type entry struct {
		RelativePath string
		Hash         uint64
	}
	inventory := struct {
		Type                          int
		Version                       string
		Hashes                        struct{ Files []entry }
		IgnoreRegexes, IncludeRegexes []string
	}{Version: string(u.ModVersion), IgnoreRegexes: u.IgnoreRegexes, IncludeRegexes: u.IncludeRegexes}
	for _, f := range files {
		hash := xxhash.New()
		if err := f.CopyTo(hash); err != nil {
			return game.Document{}, err
		}
		inventory.Hashes.Files = append(inventory.Hashes.Files, entry{windowsPath(f.Path), hash.Sum64()})
	}
	return document(inventoryName, inventory), nil
}

// windowsPath spells a path as the launcher lists it, which compares the two as text.
func windowsPath(path string) string { return strings.ReplaceAll(path, "/", `\`) }

func (u *updates) Announcement(download, changelog string) game.Document {
	type release struct {
		ReleaseType       int
		FileName, Version string
	}
	type about struct {
		ModID                              string `json:"ModId"`
		ModName, ModDescription, Changelog string `json:",omitempty"`
	}
	return document(cmp.Or(u.ReleaseMetadataFileName, defaultAnnouncementName), struct {
		Releases  []release
		ExtraData about
	}{
		[]release{{FileName: download, Version: printVersion(string(u.ModVersion))}},
		about{u.ModID, u.ModName, u.ModDescription, changelog},
	})
}

func (u *updates) IsAnnouncement(name string) bool {
	return strings.HasSuffix(strings.TrimSuffix(name, ".br"), "ReleaseMetadata.json")
}

func (u *updates) Sites() []game.Site {
	if u.PluginData.GameBanana == nil {
		return nil
	}
	return []game.Site{gameBanana}
}

func document[T any](name string, value T) game.Document {
	data, _ := json.Marshal(value) // these types always encode
	return game.Document{Name: name, Data: append(data, '\n')}
}
