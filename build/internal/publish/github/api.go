// Package github finds and publishes releases on GitHub.
//
// The token is added to requests in one place, the transport, and only for the
// API's own origin and the one that the API names for uploads. So it cannot follow
// a redirect to a download.
package github

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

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
	client *http.Client
}

func newAPI(settings Settings, repo Repository, policy retry.Policy) (*api, error) {
	a := &api{Settings: settings, repo: repo, policy: policy}
	var err error
	a.client, err = a.newClient(settings.API)
	return a, err
}

// newClient returns a client for the API, or for uploads, at an address.
func (a *api) newClient(address string) (*http.Client, error) {
	origin, err := url.Parse(address)
	if err != nil || !remote.IsURL(address) {
		return nil, fmt.Errorf("%q is not an address for GitHub's API; correct GITHUB_API_URL", remote.Show(address))
	}
	credentials := make(http.Header)
	if a.Token != "" {
		credentials.Set("Authorization", "Bearer "+a.Token)
	}
	return host.NewHTTPClient(a.policy, origin, credentials), nil
}

// An apiError is GitHub's refusal of a call.
type apiError struct {
	status  int
	message string
	// codes say what was wrong with each field, such as "already_exists".
	codes []string
}

func (e *apiError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("GitHub answered %d %s: %s", e.status, http.StatusText(e.status), e.message), ": ")
}

func hasStatus(err error, status int) bool {
	refusal, ok := errors.AsType[*apiError](err)
	return ok && refusal.status == status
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

// releasesURL returns the address of a page below the repository's releases.
func (a *api) releasesURL(rest string) string {
	return a.Server + "/" + a.repo.String() + "/releases/" + rest
}

func (a *api) assetURL(asset *hostedAsset) string {
	return a.repoURL(fmt.Sprint("releases/assets/", asset.ID))
}

// allowPrivate lets a client fall back on the API for an asset, since a private
// repository's ordinary links open only in a browser.
func (a *api) allowPrivate(client *remote.Client, publicURL string, asset *hostedAsset) {
	if a.Token != "" {
		header := http.Header{"Authorization": {"Bearer " + a.Token}, "Accept": {octetStream}}
		client.AddPrivate(publicURL, a.assetURL(asset), header)
	}
}
