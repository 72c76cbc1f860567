// Package github finds and publishes releases on GitHub.
//
// The token is added to requests in one place, the transport, and only for the
// API's own origin and the one that the API names for uploads. So it cannot follow
// a redirect to a download.
package github

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	gh "github.com/google/go-github/v93/github"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/publish/host"
)

const (
	publicServer = "https://github.com"
	publicAPI    = "https://api.github.com"
	// enterprisePath is where a company's own server has its API.
	enterprisePath = "/api/v3"
	pageSize       = 100
)

// A Repository is one on GitHub.
type Repository struct{ Owner, Name string }

func (r Repository) String() string { return r.Owner + "/" + r.Name }

var repositoryPattern = regexp.MustCompile(`^([\w-]+)/([\w.-]*[\w-][\w.-]*)$`)

// ParseRepository reads "owner/name".
func ParseRepository(text string) (Repository, error) {
	match := repositoryPattern.FindStringSubmatch(strings.TrimSuffix(strings.TrimSuffix(text, "/"), ".git"))
	if match == nil {
		return Repository{}, fmt.Errorf("%q is not a repository on GitHub; write it as owner/name", remote.Show(text))
	}
	return Repository{Owner: match[1], Name: match[2]}, nil
}

// Settings say where GitHub is, and who calls it.
type Settings struct {
	API, Server string
	Token       string
}

// FromEnvironment returns the settings that the environment gives. If it replaces
// one address, the other follows, so that nothing goes to the public site instead.
func FromEnvironment() Settings {
	s := Settings{
		API:    strings.TrimRight(os.Getenv("GITHUB_API_URL"), "/"),
		Server: strings.TrimRight(os.Getenv("GITHUB_SERVER_URL"), "/"),
	}
	s.Token, _ = s.Entrance().FromVariable()
	if s.API == "" && s.Server != "" && s.Server != publicServer {
		s.API = s.Server + enterprisePath
	}
	if s.Server == "" && s.API != "" && s.API != publicAPI {
		s.Server = strings.TrimSuffix(s.API, enterprisePath)
	}
	s.API = cmp.Or(s.API, publicAPI)
	s.Server = cmp.Or(s.Server, publicServer)
	return s
}

// An api calls GitHub about one repository. Each method makes one attempt, and
// returns a [*retry.Temporary] if another is worth making.
type api struct {
	Settings
	repo   Repository
	policy retry.Policy
	client *gh.Client
}

func newAPI(settings Settings, repo Repository, policy retry.Policy) (*api, error) {
	a := &api{Settings: settings, repo: repo, policy: policy}
	var err error
	a.client, err = a.newClient(settings.API)
	return a, err
}

// newClient returns a client for the API, or for uploads, at an address.
func (a *api) newClient(address string) (*gh.Client, error) {
	origin, err := url.Parse(address)
	if err != nil || !remote.IsURL(address) {
		return nil, fmt.Errorf("%q is not an address for GitHub's API; correct GITHUB_API_URL", remote.Show(address))
	}
	credentials := make(http.Header)
	if a.Token != "" {
		credentials.Set("Authorization", "Bearer "+a.Token)
	}
	return gh.NewClient(
		gh.WithHTTPClient(host.NewHTTPClient(a.policy, origin, credentials)),
		gh.WithURLs(&address, &address),
		gh.WithUserAgent("r3build"),
		gh.WithDisableRateLimitCheck(), // classify waits instead
	)
}

// An apiError is GitHub's refusal of a call.
type apiError struct {
	status  int
	message string
}

func (e *apiError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("GitHub answered %d %s: %s", e.status, http.StatusText(e.status), e.message), ": ")
}

func hasStatus(err error, status int) bool {
	refusal, ok := errors.AsType[*apiError](err)
	return ok && refusal.status == status
}

// classify turns the outcome of a call into an error that is safe to show.
func (a *api) classify(response *gh.Response, err error) error {
	if err == nil {
		return nil
	}
	if response == nil || response.StatusCode < 400 {
		return retry.NoReply(err)
	}
	refusal := &apiError{status: response.StatusCode, message: host.Scrub(messageOf(err), a.Token)}
	if wait, limited := a.rateLimitWait(refusal, response.Header); limited {
		return &retry.Temporary{Err: refusal, After: wait}
	}
	if retry.IsTemporary(refusal.status) {
		return &retry.Temporary{Err: refusal, After: retry.After(response.Header)}
	}
	return refusal
}

func messageOf(err error) string {
	if e, ok := errors.AsType[*gh.RateLimitError](err); ok {
		return e.Message
	}
	if e, ok := errors.AsType[*gh.AbuseRateLimitError](err); ok {
		return e.Message
	}
	e, ok := errors.AsType[*gh.ErrorResponse](err)
	if !ok {
		return ""
	}
	message := e.Message
	for _, detail := range e.Errors {
		message += ", " + cmp.Or(detail.Message, detail.Field+" "+detail.Code)
	}
	return message
}

// rateLimitWait follows GitHub's advice: wait as the reply says, or else a minute.
func (a *api) rateLimitWait(refusal *apiError, header http.Header) (wait time.Duration, limited bool) {
	if refusal.status != http.StatusForbidden && refusal.status != http.StatusTooManyRequests {
		return 0, false
	}
	if header.Get("Retry-After") != "" {
		return retry.After(header), true
	}
	reset, err := strconv.ParseInt(header.Get("X-RateLimit-Reset"), 10, 64)
	if err == nil && header.Get("X-RateLimit-Remaining") == "0" {
		return retry.Until(time.Unix(reset, 0), header), true
	}
	limited = refusal.status == http.StatusTooManyRequests || strings.Contains(strings.ToLower(refusal.message), "rate limit")
	return 3 * a.policy.Timeout(), limited
}

// allPages collects a list, page by page.
func allPages[T any](a *api, list func(*gh.ListOptions) ([]T, *gh.Response, error)) ([]T, error) {
	var all []T
	options := &gh.ListOptions{PerPage: pageSize}
	for {
		items, response, err := list(options)
		if err != nil {
			return nil, a.classify(response, err)
		}
		all = append(all, items...)
		if response.NextPage <= options.Page || len(items) == 0 {
			return all, nil
		}
		options.Page = response.NextPage
	}
}

// listReleases includes the drafts, if the token may write to the repository.
func (a *api) listReleases(ctx context.Context) ([]*gh.RepositoryRelease, error) {
	return allPages(a, func(options *gh.ListOptions) ([]*gh.RepositoryRelease, *gh.Response, error) {
		return a.client.Repositories.ListReleases(ctx, a.repo.Owner, a.repo.Name, options)
	})
}

// releasesURL returns the address of a page below the repository's releases.
func (a *api) releasesURL(rest string) string {
	return a.Server + "/" + a.repo.String() + "/releases/" + rest
}

func (a *api) assetURL(asset *gh.ReleaseAsset) string {
	return fmt.Sprintf("%s/repos/%s/releases/assets/%d", a.API, a.repo, asset.GetID())
}

// allowPrivate lets a client fall back on the API for an asset, since a private
// repository's ordinary links open only in a browser.
func (a *api) allowPrivate(client *remote.Client, publicURL string, asset *gh.ReleaseAsset) {
	if a.Token != "" {
		header := http.Header{"Authorization": {"Bearer " + a.Token}, "Accept": {"application/octet-stream"}}
		client.AddPrivate(publicURL, a.assetURL(asset), header)
	}
}
