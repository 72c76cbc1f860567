package hosttest

import (
	"net/http/httptest"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

// An exchange is a request and its reply, with words of what is wrong in them.
type exchange struct {
	method, path, body string
	status             int
	reply, wrong       string
}

func expectChecked(t *testing.T, d *description, exchanges []exchange) {
	t.Helper()
	for _, e := range exchanges {
		request := httptest.NewRequest(e.method, e.path, strings.NewReader(e.body))
		request.Header.Set("Content-Type", "application/json")
		recorded := httptest.NewRecorder()
		recorded.Header().Set("Content-Type", "application/json")
		recorded.WriteHeader(e.status)
		recorded.Body.WriteString(e.reply)
		err := d.check(request, []byte(e.body), recorded)
		if e.wrong == "" {
			testtree.Check(t, err)
		} else {
			testtree.Refused(t, err, e.wrong)
		}
	}
}

func TestGitHubsDescriptionCatchesMistakes(t *testing.T) {
	if _, err := os.Stat(gitHubDescriptionPath()); err != nil && (os.Getenv("CI") != "true" || runtime.GOOS != "linux") {
		t.Skip("GitHub's description is missing; .ci/openapi fetches it")
	}
	const releases = "/repos/a/b/releases"
	expectChecked(t, describe(t, gitHubRouter), []exchange{
		{"GET", releases, "", 200, "[]", ""},
		{"GET", releases, "", 200, `[{"id": 1}]`, "is missing"},
		{"GET", releases, "", 204, "", "status is not supported"},
		{"POST", releases, `{"tag_name": "v1", "make_latest": true}`, 404, "{}", "make_latest"},
		{"GET", "/repos/a/b/release", "", 200, "[]", "no matching operation"},
	})
}

func TestNexusDescriptionCatchesMistakes(t *testing.T) {
	testtree.Shared(t)
	const changelogs, entry = nexusBase + "/mods/1/changelogs", `{"version": "1.0", "changelog": "x"}`
	expectChecked(t, describe(t, nexusRouter), []exchange{
		{"POST", changelogs, entry, 201, `{"data": ` + entry + "}", ""},
		{"POST", changelogs, entry, 201, entry, "data"},
		{"POST", changelogs, `{"version": "1.0+2", "changelog": "x"}`, 201, `{"data": ` + entry + "}", "version"},
	})
}
