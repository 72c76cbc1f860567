package build

import (
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/formats"
)

// RegisterFormat makes a format known to every operation, and to each
// configuration loaded afterwards. It panics if the name is empty or taken.
func RegisterFormat(f formats.Format) { formats.Register(f) }

// Formats returns the names of the formats that can be written.
func Formats() (names []string) { return catalog.Names() }
