// Package about answers what a person asks of a project before building it: what it is
// called, what its next version is, and what it would do to their computer.
package about

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/text/version"
	"github.com/r3build/r3build/manifest"
)

// Name returns the mod's name and version, and the file that has the version.
func Name(config *manifest.Config) (name, version, versionFile string) {
	own := config.Package
	if own.Version != "" {
		versionFile = cmp.Or(config.VersionFrom, config.Path)
	}
	for _, t := range config.Targets {
		path := filepath.Join(t.Source, r3pk.MetadataPath)
		data, err := os.ReadFile(path)
		if t.Source == "" || err != nil {
			continue
		}
		if metadata, err := manifest.ParseMetadata(path, data, manifest.Stamp{}); err == nil {
			name = cmp.Or(own.Name, metadata.About().Name, own.ID, metadata.ID)
			return name, cmp.Or(own.Version, metadata.Version), cmp.Or(versionFile, path)
		}
	}
	return cmp.Or(own.Name, own.ID, filepath.Base(config.Dir())), own.Version, versionFile
}

var lastNumber = regexp.MustCompile(`(\d+)\D*$`)

// NextVersion returns the mod's own version unless that is no higher than the last one
// released. Then it raises the last number of that one.
func NextVersion(own, released string) string {
	if released == "" || own != "" && version.Compare(own, released) > 0 {
		return cmp.Or(own, "1.0.0")
	}
	released, _, _ = strings.Cut(released, "+")
	span := lastNumber.FindStringSubmatchIndex(released)
	if span == nil || span[3] != len(released) {
		return strings.SplitN(released, "-", 2)[0] // after 1.0.0-beta comes 1.0.0
	}
	number, _ := strconv.Atoi(released[span[2]:])
	return fmt.Sprintf("%s%0*d", released[:span[2]], span[3]-span[2], number+1)
}
