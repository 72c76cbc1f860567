package hosttest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/r3build/r3build/internal/test/testtree"
)

// A description is a host's account of its API. With no router, it checks nothing.
type description struct{ router routers.Router }

// gitHubDescriptionPath is where .ci/openapi puts the file from @octokit/openapi.
func gitHubDescriptionPath() string {
	cache, _ := os.UserCacheDir() // without one, the file is not found
	return filepath.Join(cache, "r3build-tests", "api.github.com.json")
}

var gitHubPaths = regexp.MustCompile(`^/user$|^/repos/{owner}/{repo}/(releases|git/ref/)`)

var gitHubRouter = sync.OnceValues(func() (routers.Router, error) {
	data, err := os.ReadFile(gitHubDescriptionPath())
	if err != nil {
		return nil, err
	}
	data, err = keepPaths(data, gitHubPaths)
	if err != nil {
		return nil, err
	}
	return newRouter(data, "/")
})

var nexusRouter = sync.OnceValues(func() (routers.Router, error) {
	data, err := os.ReadFile(testtree.Repository("../shared/samples/nexus-openapi.yaml"))
	if err != nil {
		return nil, err
	}
	return newRouter(data, nexusBase)
})

func describe(t testing.TB, load func() (routers.Router, error)) *description {
	t.Helper()
	router, err := load()
	if errors.Is(err, fs.ErrNotExist) {
		t.Logf("the stand-in is not checked against the host's description: %v", err)
		return &description{}
	}
	testtree.Check(t, err)
	return &description{router}
}

func newRouter(data []byte, base string) (routers.Router, error) {
	doc, err := openapi3.NewLoader().LoadFromData(data)
	if err != nil {
		return nil, err
	}
	doc.Servers = openapi3.Servers{{URL: base}}
	return gorillamux.NewRouter(doc)
}

var reference = regexp.MustCompile(`"#/components/(\w+)/([^"/]+)"`)

// keepPaths cuts a description down to some paths and what they refer to, since all
// of GitHub's takes seconds to load.
func keepPaths(data []byte, paths *regexp.Regexp) ([]byte, error) {
	type section = map[string]json.RawMessage
	var doc struct {
		OpenAPI    string             `json:"openapi"`
		Info       json.RawMessage    `json:"info"`
		Paths      section            `json:"paths"`
		Components map[string]section `json:"components"`
	}
	if err := json.Unmarshal(data, &doc); err != nil {
		return nil, err
	}
	maps.DeleteFunc(doc.Paths, func(path string, _ json.RawMessage) bool { return !paths.MatchString(path) })
	kept := make(map[string]section)
	var follow func(json.RawMessage)
	follow = func(text json.RawMessage) {
		for _, match := range reference.FindAllStringSubmatch(string(text), -1) {
			kind, name := match[1], match[2]
			if kept[kind] == nil {
				kept[kind] = make(section)
			}
			if kept[kind][name] == nil {
				kept[kind][name] = doc.Components[kind][name]
				follow(kept[kind][name])
			}
		}
	}
	for _, path := range doc.Paths {
		follow(path)
	}
	doc.Components = kept
	return json.Marshal(doc)
}

// check says how a request or its reply departs from the description, which may be nil.
func (d *description) check(r *http.Request, body []byte, recorded *httptest.ResponseRecorder) error {
	// GitHub describes its GraphQL API elsewhere. Only gh uses it here.
	if d == nil || d.router == nil || r.URL.Path == "/graphql" || strings.HasPrefix(r.URL.Path, nexusV1) {
		return nil
	}
	r = r.Clone(r.Context())
	r.Body = io.NopCloser(bytes.NewReader(body))
	// The description has one parameter for the whole of a reference, slashes included.
	r.URL.Path = strings.Replace(r.URL.Path, "/git/ref/tags/", "/git/ref/tags-", 1)
	route, parameters, err := d.router.FindRoute(r)
	if err != nil {
		return err
	}
	options := &openapi3filter.Options{IncludeResponseStatus: true, SkipSettingDefaults: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc}
	request := &openapi3filter.RequestValidationInput{Request: r, PathParams: parameters, Route: route, Options: options}
	if err := openapi3filter.ValidateRequest(r.Context(), request); err != nil {
		return err
	}
	// GitHub answers a wrong token alike for every call, and describes that for few.
	if recorded.Code == http.StatusUnauthorized {
		return nil
	}
	// GitHub's text tells of the state "starter", and its schema leaves that out.
	replyBody := bytes.ReplaceAll(recorded.Body.Bytes(), []byte(`"state":"starter"`), []byte(`"state":"open"`))
	return openapi3filter.ValidateResponse(r.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: request, Options: options,
		Status: recorded.Code, Header: recorded.Header(), Body: io.NopCloser(bytes.NewReader(replyBody)),
	})
}
