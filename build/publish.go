package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/publish"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/publish/nexus"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/text/version"
)

// PublishOptions steer [Project.Publish].
type PublishOptions struct {
	Common
	// Version, which may be a tag, is by default the highest in the release folder.
	Version string
	// To holds names from [Hosts]. By default they are those of the configuration.
	To []string
	// NotesFile takes the place of the version's changelog.
	NotesFile string
	// DryRun asks the hosts what they have, and changes nothing.
	DryRun bool
	// Draft leaves the release on GitHub unpublished, and skips hosts that have no drafts.
	Draft bool
	// ResendNotes sends the changelog to Nexus Mods although it may be there.
	ResendNotes bool
	// AllowUncompressed publishes an archive that was made without its compression library.
	AllowUncompressed bool

	Signing Signing
	// Unsigned publishes with no signature, whatever was signed before.
	Unsigned bool
	// NewKey signs although earlier releases were signed with another key.
	NewKey bool
}

// A Publication tells where a version has gone or, after a dry run, would go.
type Publication struct {
	Version string `json:"version"`
	DryRun  bool   `json:"dry_run"`
	// Notes names the file that the release notes came from, if any.
	Notes string          `json:"notes,omitempty"`
	Hosts []HostedRelease `json:"hosts"`
}

// A HostedRelease is a version on one host.
type HostedRelease struct {
	// Host is a name from [Hosts], and Title is what people call it.
	Host  string `json:"host"`
	Title string `json:"title"`
	// State is "published", "draft", or "current" if it had been published already.
	State   string         `json:"state"`
	URL     string         `json:"url"`
	Uploads []UploadedFile `json:"uploads"`
}

// An UploadedFile has the name that the host knows it by.
type UploadedFile struct {
	Name string `json:"name"`
	Size int64  `json:"size"`
}

// Hosts returns the names of the sites that a release can be published on.
func Hosts() []string { return publish.Names() }

// Publish uploads a version from the release folder. It can be repeated after any
// failure. When one host fails, it may return the others along with the error.
//
// The credentials are in GH_TOKEN or GITHUB_TOKEN, and NEXUSMODS_API_KEY, or else
// are those that [Login] kept. The addresses can be replaced by GITHUB_API_URL,
// GITHUB_SERVER_URL and NEXUSMODS_API_BASE.
func (p *Project) Publish(ctx context.Context, opts PublishOptions) (*Publication, error) {
	request := publish.Request{
		Task: newReporter(opts.Common).Task(""), Config: p.config,
		Version: version.FromTag(opts.Version), To: opts.To, NotesFile: opts.NotesFile,
		DryRun: opts.DryRun, Draft: opts.Draft, ResendNotes: opts.ResendNotes, Unsigned: opts.Unsigned, NewKey: opts.NewKey,
		AllowUncompressed: opts.AllowUncompressed,
		GitHub:            github.FromEnvironment(), Nexus: nexus.FromEnvironment(),
	}
	if opts.Unsigned && (opts.Signing.KeyFile != "" || opts.NewKey) {
		return nil, work.Misuse("leave one out", "--unsigned does not go with --sign or --new-key")
	}
	if !opts.Unsigned {
		key, err := opts.Signing.load()
		if err != nil {
			return nil, err
		}
		request.Key = key
	}
	result, err := publish.Publish(ctx, request)
	if result == nil {
		return nil, err
	}
	publication := &Publication{Version: result.Version, DryRun: opts.DryRun, Notes: result.NotesFrom, Hosts: []HostedRelease{}}
	for _, outcome := range result.Hosts {
		hosted := HostedRelease{Host: outcome.Host, Title: outcome.Title, State: outcome.State, URL: outcome.URL, Uploads: []UploadedFile{}}
		for _, upload := range outcome.Uploads {
			hosted.Uploads = append(hosted.Uploads, UploadedFile(upload))
		}
		publication.Hosts = append(publication.Hosts, hosted)
	}
	return publication, err
}
