package build

import (
	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/scaffold"
)

// InitOptions steer [Init].
type InitOptions struct {
	Common
	// Format is guessed from what the folder holds, if empty.
	Format string
}

// Initialized tells what Init did.
type Initialized struct {
	// Found says in words what the folder was taken for.
	Found   string   `json:"found"`
	Format  string   `json:"format"`
	Created []string `json:"created"`
}

// Init writes a commented r3build.toml that fits what is in dir, and in an empty
// folder a small mod too. It never overwrites a file.
func Init(dir string, opts InitOptions) (*Initialized, error) {
	if opts.Format != "" {
		format, err := catalog.Named(opts.Format)
		if err != nil {
			return nil, err
		}
		opts.Format = format.Name
	}
	project, err := scaffold.Survey(dir, opts.Format)
	if err != nil {
		return nil, err
	}
	created, err := project.Write(newReporter(opts.Common).Task(""))
	return &Initialized{Found: project.Found, Format: project.Format, Created: created}, err
}
