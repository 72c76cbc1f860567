package build

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/r3build/r3build/internal/test/testtree"
)

// A quirk changes a request or the file that answers it, or answers it itself.
type quirk func(w http.ResponseWriter, r *http.Request, file *string) (answered bool)

// serve puts a project's releases on loopback, and returns their folder's URL.
func serve(t *testing.T, p *project, odd quirk) string {
	t.Helper()
	files := p.folder("releases")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch file := files[r.URL.Path[1:]]; {
		case odd != nil && odd(w, r, &file):
		case file == "":
			http.NotFound(w, r)
		default:
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(file))
		}
	}))
	t.Cleanup(server.Close)
	return server.URL + "/"
}

func expectUpdate(t *testing.T, old tree, from, method string, want tree) *Updated {
	t.Helper()
	dir := old.Under("old").Temp(t)
	result, err := Update(t.Context(), filepath.Join(dir, "old"), from, UpdateOptions{Output: filepath.Join(dir, "new")})
	check(t, err)
	old.Under("old").With(want.Under("new")).Expect(t, testtree.ReadDir(t, dir))
	if result.Method != method {
		t.Errorf("got %+v, want the method %s", result, method)
	}
	return result
}

func ignoreRanges(_ http.ResponseWriter, r *http.Request, _ *string) bool {
	r.Header.Del("Range")
	return false
}

// A droppingWriter ends the connection after some bytes.
type droppingWriter struct {
	http.ResponseWriter
	left int
}

func (w *droppingWriter) Write(p []byte) (int, error) {
	n, err := w.ResponseWriter.Write(p[:min(len(p), w.left)])
	w.left -= n
	if w.left == 0 {
		_ = http.NewResponseController(w.ResponseWriter).Flush()
		panic(http.ErrAbortHandler)
	}
	return n, err
}

func dropAfter(bytes int) quirk {
	return func(w http.ResponseWriter, r *http.Request, file *string) bool {
		http.ServeContent(&droppingWriter{w, bytes}, r, "", time.Time{}, strings.NewReader(*file))
		return true
	}
}

// only limits a quirk to the paths that end in suffix.
func only(suffix string, odd quirk) quirk {
	return func(w http.ResponseWriter, r *http.Request, file *string) bool {
		return strings.HasSuffix(r.URL.Path, suffix) && odd(w, r, file)
	}
}

func alter(change func(string) string) quirk {
	return func(_ http.ResponseWriter, _ *http.Request, file *string) bool {
		*file = change(*file)
		return false
	}
}

func TestUpdateTakesTheCheapestWay(t *testing.T) {
	t.Parallel()
	p := released(t, packageTarget+"delta = {last = 1}", "1.0.0", "1.1.0", "1.2.0")
	first, latest := edition("1.0.0"), edition("1.2.0")
	damaged := first.With(tree{"modfiles/b.bin": "damaged"})
	full := int64(len(p.read("releases/game.mod-1.2.0.nx")))
	for name, c := range map[string]struct {
		old          tree
		odd          quirk
		path, method string
		most         int64
	}{
		"one delta":      {edition("1.1.0"), nil, "releases.json", "delta", 15_000},
		"chain":          {first, nil, "", "delta", 25_000},
		"damaged":        {damaged, nil, "releases.json", "ranges", 65_000},
		"package":        {first, nil, "game.mod-1.2.0.nx", "ranges", 15_000},
		"zipped package": {damaged, nil, "game.mod-1.2.0.nx.zip", "ranges", 65_000},
		"no ranges":      {damaged, ignoreRanges, "releases.json", "full", full + 5000},
		"dropped":        {damaged, only(".nx", dropAfter(30_000)), "releases.json", "ranges", 65_000},
		"damaged patch":  {first, only("from-1.1.0.r3patch", alter(strings.ToUpper)), "releases.json", "delta", 25_000},
		"damaged both": {first, func(w http.ResponseWriter, r *http.Request, file *string) bool {
			return strings.Contains(r.URL.Path, "from-1.1.0") && alter(strings.ToUpper)(w, r, file)
		}, "releases.json", "ranges", 40_000},
		"only the zip": {damaged, only(".nx", alter(func(string) string { return "" })), "releases.json", "ranges", 65_000},
		"redirect": {first, func(w http.ResponseWriter, r *http.Request, _ *string) bool {
			if r.URL.Path == "/latest/index" {
				http.Redirect(w, r, "/releases.json", http.StatusFound)
			}
			return r.URL.Path == "/latest/index"
		}, "latest/index", "delta", 25_000},
	} {
		t.Run(name, func(t *testing.T) {
			if got := expectUpdate(t, c.old, serve(t, p, c.odd)+c.path, c.method, latest); got.Fetched > c.most || got.Fetched < 2048 {
				t.Errorf("fetched %d bytes of %d", got.Fetched, got.Full)
			}
		})
	}
	expectUpdate(t, latest, serve(t, p, nil), "current", latest)
}

func TestUpdateFromADamagedPackage(t *testing.T) {
	t.Parallel()
	p := released(t, packageTarget, "1.0.0", "1.1.0")
	old := []byte(p.read("releases/game.mod-1.0.0.nx"))
	old[len(old)/2] ^= 1
	p.write(tree{"old.nx": string(old)})
	_, err := Update(t.Context(), p.path("old.nx"), p.path("releases"), UpdateOptions{Output: p.path("new"), Common: Common{Events: p.record}})
	check(t, err)
	edition("1.1.0").Expect(t, p.folder("new"))
	p.expectEvent(Warning, "old.nx is damaged")
}

func TestBadServers(t *testing.T) {
	t.Parallel()
	p := released(t, packageTarget, "1.0.0", "1.1.0")
	const pkg = "game.mod-1.1.0.nx"
	for name, c := range map[string]struct {
		odd        quirk
		path, says string
	}{
		"404":        {nil, "absent.json", "404"},
		"web page":   {alter(func(string) string { return "<html>Sign in</html>" }), "releases.json", "web page"},
		"cut index":  {alter(func(file string) string { return file[:100] }), "releases.json", "not a valid index"},
		"cut file":   {only(pkg, alter(func(file string) string { return file[:50_000] })), pkg, "damaged"},
		"wrong file": {only(pkg, alter(func(file string) string { return file[:8192] + strings.Repeat("x", len(file)-8192) })), "releases.json", "damaged"},
		"climbing":   {alter(func(file string) string { return strings.ReplaceAll(file, `"url": "`, `"url": "../`) }), "releases.json", "outside"},
		"other mod":  {alter(func(file string) string { return strings.ReplaceAll(file, "game.mod", "other") }), "releases.json", "another package"},
		"wrong range": {func(_ http.ResponseWriter, r *http.Request, _ *string) bool {
			r.Header.Set("Range", "bytes=0-4095")
			return false
		}, pkg, "another range"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			old := packageTOML("1.0.0").Under("old")
			dir := old.Temp(t)
			url := strings.Replace(serve(t, p, c.odd), "//", "//user:secret@", 1) + c.path + "?token=secret"
			_, err := Update(t.Context(), filepath.Join(dir, "old"), url, UpdateOptions{Replace: true})
			refused(t, err, c.says, "127.0.0.1")
			if strings.Contains(err.Error(), "secret") {
				t.Errorf("a secret got out: %v", err)
			}
			old.Expect(t, testtree.ReadDir(t, dir))
			testtree.NoLitter(t, dir)
		})
	}
}

func TestExtractFetchesOnlyWhatItNeeds(t *testing.T) {
	t.Parallel()
	var requests atomic.Int64
	url := serve(t, released(t, packageTarget, "1.0.0"), func(_ http.ResponseWriter, r *http.Request, _ *string) bool {
		requests.Add(1)
		if r.Header.Get("Range") == "" {
			t.Error("the whole file was asked for")
		}
		return false
	})
	dir := t.TempDir()
	_, err := Extract(t.Context(), url+"game.mod-1.0.0.nx", dir, ExtractOptions{Paths: []string{"package.toml"}})
	check(t, err)
	packageTOML("1.0.0").Expect(t, testtree.ReadDir(t, dir))
	if requests.Load() != 2 {
		t.Errorf("it took %d requests", requests.Load())
	}
}
