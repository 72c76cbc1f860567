package update

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func listen(t *testing.T, handle http.HandlerFunc) string {
	t.Helper()
	server := httptest.NewServer(handle)
	t.Cleanup(server.Close)
	return server.URL
}

// send answers with a file, or with the status if there is none.
func send(w http.ResponseWriter, r *http.Request, file string, status int) {
	if file == "" {
		w.WriteHeader(status)
		return
	}
	http.ServeContent(w, r, "", time.Time{}, strings.NewReader(file))
}

func twoReleases(t *testing.T) tree {
	t.Helper()
	return testtree.ReadDir(t, releasetest.Folder(t, t.TempDir(), mod("1.0.0"), mod("1.1.0")))
}

func TestADeltaIsTriedWhateverBecomesOfItsHeader(t *testing.T) {
	t.Parallel()
	files := twoReleases(t)
	for _, status := range []int{http.StatusForbidden, http.StatusUnauthorized, http.StatusInternalServerError, http.StatusOK} {
		url := listen(t, func(w http.ResponseWriter, r *http.Request) {
			if strings.Contains(r.URL.Path, "delta-headers") {
				http.Error(w, "<html>No such key</html>", status)
				return
			}
			send(w, r, files[r.URL.Path[1:]], http.StatusNotFound)
		})
		newPlayer(t, mod("1.0.0")).expectMethod(Request{}, url, ByDelta)
	}
}

// signingHost answers as GitHub does: "latest" leads to a tag, and each file of
// that to an address that is signed for it alone.
func signingHost(t *testing.T, files tree) string {
	t.Helper()
	storage := listen(t, func(w http.ResponseWriter, r *http.Request) {
		name := r.URL.Path[1:]
		if r.URL.Query().Get("signed") != name {
			t.Errorf("%s has the signature of another file", r.URL)
		}
		send(w, r, files[name], http.StatusForbidden)
	})
	return listen(t, func(w http.ResponseWriter, r *http.Request) {
		folder, name, _ := strings.Cut(r.URL.Path[1:], "/")
		to := storage + "/" + name + "?signed=" + name
		if folder == "latest" {
			to = "/v1/" + name
		}
		http.Redirect(w, r, to, http.StatusFound)
	})
}

func TestASignedRedirectServesOneFile(t *testing.T) {
	t.Parallel()
	url := signingHost(t, twoReleases(t))
	newPlayer(t, mod("1.0.0")).expectMethod(Request{}, url+"/latest/releases.json", ByDelta)

	out := releasetest.Output(t, mod("1.2.0"), url+"/latest/releases.json")
	out.Last = 1
	dir := t.TempDir()
	_, err := releasetest.Add(t, &release.Folder{Dir: dir}, out)
	check(t, err)
	if listed := testtree.ReadFile(t, dir, index.FileName); !strings.Contains(listed, `"`+url+`/v1/game.mod-1.0.0.nx"`) {
		t.Errorf("the old release is not listed by its lasting address:\n%s", listed)
	}
}

func TestCredentialsOpenTheFilesOfTheirOriginAlone(t *testing.T) {
	t.Parallel()
	files := twoReleases(t)
	other := listen(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.RawQuery != "" || r.Header.Get("Authorization") != "" {
			t.Errorf("another server got %s %v", r.URL, r.Header)
		}
		send(w, r, files[r.URL.Path[1:]], http.StatusNotFound)
	})
	own := listen(t, func(w http.ResponseWriter, r *http.Request) {
		file := files[r.URL.Path[1:]]
		if _, password, _ := r.BasicAuth(); password != "secret" || r.URL.RawQuery != "token=secret" {
			file = ""
		}
		file = strings.Replace(file, `"game.mod-1.0.0.nx`, `"http://`+r.Host+"/game.mod-1.0.0.nx", 1)
		send(w, r, strings.Replace(file, `"game.mod-1.1.0.nx`, `"`+other+"/game.mod-1.1.0.nx", 1), http.StatusForbidden)
	})
	url := strings.Replace(own, "//", "//me:secret@", 1) + "/releases.json?token=secret"
	for _, version := range []string{"1.0.0", "1.1.0"} {
		p := newPlayer(t, releasetest.Metadata(releasetest.ID, "0.1.0"))
		p.expectMethod(Request{Version: version}, url, ByRanges)
		p.expect("old", mod(version))
	}
}

func TestManyFilesTakeFewRequests(t *testing.T) {
	t.Parallel()
	latest := mod("1.1.0")
	for i := range 200 {
		latest[fmt.Sprintf("modfiles/%03d.bin", i)] = testtree.Noise(i+10, 9000)
	}
	for name, file := range map[string]string{"package": releasetest.Package(t, latest), "zip": releasetest.Zip(t, latest)} {
		var requests atomic.Int64
		url := listen(t, func(w http.ResponseWriter, r *http.Request) {
			requests.Add(1)
			send(w, r, file, http.StatusNotFound)
		})
		p := newPlayer(t, mod("1.0.0"))
		p.expectMethod(Request{}, url+"/download", ByRanges)
		p.expect("old", latest)
		if requests.Load() > 12 {
			t.Errorf("the %s took %d requests", name, requests.Load())
		}
	}
}

func TestAWebPageIsCalledOne(t *testing.T) {
	t.Parallel()
	files := twoReleases(t)
	for _, replaced := range []string{".json", ".nx"} {
		url := listen(t, func(w http.ResponseWriter, r *http.Request) {
			file := files[r.URL.Path[1:]]
			if strings.HasSuffix(r.URL.Path, replaced) || strings.HasSuffix(r.URL.Path, ".r3patch") {
				file = "\n<!DOCTYPE html><title>Sign in</title>"
			}
			send(w, r, file, http.StatusNotFound)
		})
		_, err := newPlayer(t, mod("1.0.0")).update(Request{}, url)
		refused(t, err, "web page", replaced)
	}
}
