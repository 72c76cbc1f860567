package gather

import (
	"path/filepath"

	"github.com/r3build/r3build/manifest"
)

// FolderPrefix returns what a target's exclude key sees before the paths in an added folder.
func FolderPrefix(add manifest.Add) string {
	return part{Add: add}.folderPrefix(filepath.Base(add.From))
}
