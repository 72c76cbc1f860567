package reloaded2

import (
	"path"
	"regexp"
	"strings"

	"github.com/r3build/r3build/internal/game"
)

// On GameBanana the launcher takes the first file whose name starts as the one that it
// wants. So a download's name ends in a word, or 1.2.0 would also find 1.2.0-beta.1.
var gameBanana = game.Site{
	Title: "GameBanana",
	DownloadName: func(name, version string) string {
		stem := strings.TrimSuffix(name, path.Ext(name))
		if !strings.Contains(stem, version) {
			stem += "-" + version
		}
		return keptName(stem + "_mod" + path.Ext(name))
	},
	AnnouncementName: keptName,
	Advice:           "remove the earlier version's .json file from the page, or Reloaded-II may go on reading that one",
}

var droppedFromName = regexp.MustCompile(`[^a-z0-9_-]`)

// keptName returns a name as GameBanana rewrites it.
func keptName(name string) string {
	// The site takes 100 characters, and may add six.
	const longest = 94
	extension := path.Ext(name)
	stem := strings.NewReplacer(".", "_", " ", "_").Replace(strings.ToLower(strings.TrimSuffix(name, extension)))
	name = droppedFromName.ReplaceAllString(stem, "") + extension
	return name[max(0, len(name)-longest):]
}
