package watch

import (
	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/internal/game/games"
)

// A versionFile follows the file that the version is read from. That may be the script that
// the author saves all day, so only a change of the version counts as one of the configuration.
type versionFile struct{ content, version uint64 }

// sum returns a number that stands for the version, given one that stands for the whole file.
func (v *versionFile) sum(path string, content uint64) uint64 {
	if content == v.content && v.version != 0 {
		return v.version
	}
	v.content = content
	if version, err := games.ReadVersion(path); err == nil {
		v.version = xxh3.HashString(version)
	} else {
		v.version = content // reading the configuration again reports each new mistake
	}
	return v.version
}
