package gather

import (
	"fmt"
	"os"
	"sync"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// programStamp differs for another r3build, which may write other bytes.
var programStamp = sync.OnceValue(func() uint64 {
	path, _ := os.Executable()
	stamp, _ := filestat.Stat(path)
	return stamp.Sum()
})

// options returns the format's options, and the recipe that stands for them.
func (g *gathering) options(pkg formats.Package) (_ formats.Options, recipe string, _ error) {
	opts := catalog.Options(g.run.Profile, make(map[string]string))
	if g.isInnerArchive() {
		opts = planForDeltas(opts, g.run.Profile)
	}
	libraries := ""
	for _, setting := range g.Format.Settings {
		value, err := g.Setting(setting)
		if err != nil {
			return opts, "", err
		}
		opts.Settings[setting.Key] = value
		if !setting.IsPath || value == "" {
			continue
		}
		// If it cannot be read, the format has better words for that.
		if library, err := g.readFile(value); err == nil {
			libraries += fmt.Sprintf(" %x", library.Hash)
		}
	}
	// The package is no part of the recipe, as package.toml stands for it.
	recipe = fmt.Sprintf("%s %v%s %x", g.Format.Name, opts, libraries, programStamp())
	if g.Format.IsPackage {
		opts.Package = pkg
	}
	return opts, recipe, nil
}
