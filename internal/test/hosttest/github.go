package hosttest

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"testing"
)

// Repository is the one repository that the stand-in for GitHub has.
const Repository = "owner/mod"

// DefaultBranch is the commit that a tag gets when nothing says otherwise.
const DefaultBranch = "dddddddddddddddddddddddddddddddddddddddd"

// A GitHub has separate servers for the API, uploads, pages and stored files, as the
// real one does. Use its fields only while no request is running.
type GitHub struct {
	site
	API, Server      string
	uploads, storage string

	// Releases are in the order that they were made.
	Releases []*Release
	// Latest is the release that players are offered first.
	Latest *Release

	// Tags holds the commit of each tag. Publishing a release makes its tag if need be.
	Tags map[string]string

	// Private hides the repository from those who have no token.
	Private bool
	// Immutable fixes each release once it is published.
	Immutable bool
	// NoDigests leaves the assets' digests null, as an older server does.
	NoDigests bool
	// PageSize is the most items in a reply.
	PageSize int
	// Rewritten matches what becomes a dot in an asset's name.
	Rewritten *regexp.Regexp
	// OnUpload, if set, may change each asset as it arrives.
	OnUpload func(*Asset)
	// OnPublish, if set, sees each release at the moment that it stops being a draft.
	OnPublish func(*Release)

	lastID int64
}

// A Release is one on the stand-in.
type Release struct {
	Tag        string `json:"tag_name"`
	Commit     string `json:"target_commitish"`
	Name       string `json:"name"`
	Body       string `json:"body"`
	Draft      bool   `json:"draft"`
	Prerelease bool   `json:"prerelease"`
	MakeLatest string `json:"make_latest"`
	Assets     []*Asset

	id int64
	// publishedAt is in seconds, on a clock that ticks with each ID.
	publishedAt int64
}

// An Asset is a file of a release.
type Asset struct {
	Name, Label, Data string
	// Stub is set if its upload failed.
	Stub bool

	id int64
}

// NewGitHub starts a stand-in with no releases, which lasts as long as the test.
func NewGitHub(t testing.TB) *GitHub {
	t.Helper()
	g := &GitHub{site: site{t: t}, Tags: make(map[string]string), PageSize: 100, Rewritten: regexp.MustCompile(`[^A-Za-z0-9_+@-]+`)}
	const releases = "/repos/{owner}/{name}/releases"
	api := http.NewServeMux()
	api.HandleFunc("GET "+releases, g.guard(g.listReleases))
	api.HandleFunc("POST "+releases, g.guard(g.createRelease))
	api.HandleFunc("PATCH "+releases+"/{id}", g.guard(g.editRelease))
	api.HandleFunc("GET "+releases+"/{first}/{second}", g.guard(g.getBelowReleases))
	api.HandleFunc("DELETE "+releases+"/assets/{id}", g.guard(g.deleteAsset))
	api.HandleFunc("GET /repos/{owner}/{name}/git/ref/tags/{tag...}", g.guard(g.getTag))
	api.HandleFunc("GET /user", g.getUser)
	api.HandleFunc("POST /graphql", g.answerGraphQL)
	uploads := http.NewServeMux()
	uploads.HandleFunc("POST "+releases+"/{id}/assets", g.guard(g.upload))
	pages := http.NewServeMux()
	pages.HandleFunc("GET /{owner}/{name}/releases/download/{tag}/{asset}", g.download)
	pages.HandleFunc("GET /{owner}/{name}/releases/latest/download/{asset}", g.downloadLatest)

	described := describe(t, gitHubRouter)
	g.API = g.listen(api, described)
	g.uploads = g.listen(uploads, described)
	g.Server = g.listen(pages, nil)
	g.storage = g.listen(http.HandlerFunc(g.serveStored), nil)
	return g
}

// Find returns the first release with a tag, or nil.
func (g *GitHub) Find(tag string) *Release {
	return find(g.Releases, func(r *Release) bool { return r.Tag == tag })
}

// Find returns the asset with a name, or nil.
func (r *Release) Find(name string) *Asset {
	return find(r.Assets, func(a *Asset) bool { return a.Name == name })
}

// Remove deletes the asset with a name.
func (r *Release) Remove(name string) {
	r.Assets = slices.DeleteFunc(r.Assets, func(a *Asset) bool { return a.Name == name })
}

func find[T any](items []*T, matches func(*T) bool) *T {
	if at := slices.IndexFunc(items, matches); at >= 0 {
		return items[at]
	}
	return nil
}

func (g *GitHub) nextID() int64 {
	g.lastID++
	return g.lastID
}

// Add makes a release, as a person does on GitHub's pages.
func (g *GitHub) Add(r *Release) *Release {
	r.id = g.nextID()
	for _, a := range r.Assets {
		a.id = g.nextID()
	}
	g.Releases = append(g.Releases, r)
	if !r.Draft {
		g.Publish(r)
	}
	return r
}

// Publish makes a draft public.
func (g *GitHub) Publish(r *Release) {
	r.Draft = false
	r.publishedAt = g.nextID()
	g.Tags[r.Tag] = cmp.Or(g.Tags[r.Tag], r.Commit, DefaultBranch)
	if !r.Prerelease && r.MakeLatest != "false" {
		g.Latest = r
	}
	if g.OnPublish != nil {
		g.OnPublish(r)
	}
}
