package github

// These are the few calls of GitHub's REST API that r3build makes. The usual client library
// links the types of the whole API, which would take the program past its limit of size.

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/publish/host"
)

// A hostedRelease is a release as GitHub has it.
type hostedRelease struct {
	ID              int64          `json:"id"`
	TagName         string         `json:"tag_name"`
	TargetCommitish string         `json:"target_commitish"`
	Body            string         `json:"body"`
	Draft           bool           `json:"draft"`
	Prerelease      bool           `json:"prerelease"`
	Immutable       bool           `json:"immutable"`
	PublishedAt     time.Time      `json:"published_at"`
	HTMLURL         string         `json:"html_url"`
	UploadURL       string         `json:"upload_url"`
	Assets          []*hostedAsset `json:"assets"`
}

// orNone lets a release that does not exist yet be read as an empty one.
func (r *hostedRelease) orNone() *hostedRelease { return cmp.Or(r, new(hostedRelease)) }

// A hostedAsset is a file of a release.
type hostedAsset struct {
	ID     int64  `json:"id"`
	Name   string `json:"name"`
	State  string `json:"state"`
	Size   int64  `json:"size"`
	Digest string `json:"digest"`
}

// A releaseRequest makes or changes a release. What is empty is left as it is.
type releaseRequest struct {
	TagName         string `json:"tag_name,omitempty"`
	TargetCommitish string `json:"target_commitish,omitempty"`
	Name            string `json:"name,omitempty"`
	Body            string `json:"body,omitempty"`
	Draft           *bool  `json:"draft,omitempty"`
	Prerelease      *bool  `json:"prerelease,omitempty"`
	MakeLatest      string `json:"make_latest,omitempty"`
}

const (
	acceptJSON  = "application/vnd.github+json"
	octetStream = "application/octet-stream"
	// maxReply is far more than a page of releases takes.
	maxReply = 64 << 20
)

func newRequest(ctx context.Context, method, address string, body io.Reader) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, method, address, body)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", acceptJSON)
	request.Header.Set("X-GitHub-Api-Version", "2022-11-28")
	request.Header.Set("User-Agent", "r3build")
	return request, nil
}

// send returns the reply if it is a success, and otherwise an error that is safe to show.
func (a *api) send(client *http.Client, request *http.Request) (*http.Response, error) {
	response, err := client.Do(request)
	if err != nil {
		return nil, retry.NoReply(err)
	}
	if response.StatusCode < http.StatusMultipleChoices {
		return response, nil
	}
	defer response.Body.Close()
	var said struct {
		Message string
		Errors  []struct{ Field, Code, Message string }
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, maxReply)).Decode(&said) // a proxy's page has no message
	refusal := &apiError{status: response.StatusCode, message: said.Message}
	for _, detail := range said.Errors {
		refusal.message += ", " + cmp.Or(detail.Message, detail.Field+" "+detail.Code)
		refusal.codes = append(refusal.codes, detail.Code)
	}
	refusal.message = host.Scrub(refusal.message, a.Token)
	if wait, limited := a.rateLimitWait(refusal, response.Header); limited {
		return nil, &retry.Temporary{Err: refusal, After: wait}
	}
	if retry.IsTemporary(refusal.status) {
		return nil, &retry.Temporary{Err: refusal, After: retry.After(response.Header)}
	}
	return nil, refusal
}

// receive sends a request, and returns the JSON that comes back with its header.
func receive[T any](a *api, client *http.Client, request *http.Request) (*T, http.Header, error) {
	response, err := a.send(client, request)
	if err != nil {
		return nil, nil, err
	}
	defer response.Body.Close()
	reply := new(T)
	if err := json.NewDecoder(io.LimitReader(response.Body, maxReply)).Decode(reply); err != nil {
		return nil, nil, retry.NoReply(err)
	}
	return reply, response.Header, nil
}

func get[T any](ctx context.Context, a *api, address string) (*T, http.Header, error) {
	request, err := newRequest(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, nil, err
	}
	return receive[T](a, a.client, request)
}

// allPages collects a list. It counts the pages itself, so that no reply can send it elsewhere.
func allPages[T any](ctx context.Context, a *api, address string) (all []*T, _ error) {
	for page := 1; ; page++ {
		items, header, err := get[[]*T](ctx, a, fmt.Sprintf("%s?page=%d&per_page=%d", address, page, pageSize))
		if err != nil {
			return nil, err
		}
		for _, item := range *items {
			all = append(all, cmp.Or(item, new(T)))
		}
		if len(*items) == 0 || !strings.Contains(header.Get("Link"), `rel="next"`) {
			return all, nil
		}
	}
}

// repoURL returns the address of something below the repository in the API.
func (a *api) repoURL(rest string) string { return a.API + "/repos/" + a.repo.String() + "/" + rest }

// listReleases includes the drafts, if the token may write to the repository.
func (a *api) listReleases(ctx context.Context) ([]*hostedRelease, error) {
	releases, err := allPages[hostedRelease](ctx, a, a.repoURL("releases"))
	for _, r := range releases {
		r.Assets = slices.DeleteFunc(r.Assets, func(asset *hostedAsset) bool { return asset == nil })
	}
	return releases, err
}

func (a *api) listAssets(ctx context.Context, release *hostedRelease) ([]*hostedAsset, error) {
	return allPages[hostedAsset](ctx, a, a.repoURL(fmt.Sprint("releases/", release.ID, "/assets")))
}

// saveRelease changes a release or, if that is nil, makes one.
func (a *api) saveRelease(ctx context.Context, release *hostedRelease, change releaseRequest) (*hostedRelease, error) {
	method, address := http.MethodPost, a.repoURL("releases")
	if release != nil {
		method, address = http.MethodPatch, fmt.Sprint(address, "/", release.ID)
	}
	body, _ := json.Marshal(change) // this type always encodes
	request, err := newRequest(ctx, method, address, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	saved, _, err := receive[hostedRelease](a, a.client, request)
	return saved, err
}

// callAsset reads or deletes an asset. The caller closes what it returns.
func (a *api) callAsset(ctx context.Context, method string, asset *hostedAsset) (io.ReadCloser, error) {
	request, err := newRequest(ctx, method, a.assetURL(asset), nil)
	if err != nil {
		return nil, err
	}
	if method == http.MethodGet {
		request.Header.Set("Accept", octetStream)
	}
	response, err := a.send(a.client, request)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}

// findRef returns what a ref such as refs/tags/v1 points at.
func (a *api) findRef(ctx context.Context, ref string) (sha string, _ error) {
	path := &url.URL{Path: strings.TrimPrefix(ref, "refs/")}
	found, _, err := get[struct{ Object struct{ SHA string } }](ctx, a, a.repoURL("git/ref/"+path.EscapedPath()))
	if err != nil {
		return "", err
	}
	return found.Object.SHA, nil
}

// findUser returns the name of whom the token belongs to.
func (a *api) findUser(ctx context.Context) (string, error) {
	user, _, err := get[struct{ Login string }](ctx, a, a.API+"/user")
	if err != nil {
		return "", err
	}
	return user.Login, nil
}
