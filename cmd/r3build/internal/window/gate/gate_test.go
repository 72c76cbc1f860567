package gate

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func listen(t *testing.T) *Gate {
	g, err := Listen()
	testtree.Check(t, err)
	t.Cleanup(func() { g.Close() })
	return g
}

func TestOnlyTheOwnPageWithTheKeyGetsIn(t *testing.T) {
	g, other := listen(t), listen(t)
	say := func(text string) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, text) })
	}
	handler := g.Handler(say("the page"), say("the secret"))
	host, key := g.Addr().String(), "Bearer "+g.key
	_, port, _ := strings.Cut(host, ":")
	for _, c := range []struct {
		name, request, host, origin, key string
		status                           int
	}{
		{"the page", "GET /", host, "", "", 200},
		{"a read", "GET /api/state", host, "", key, 200},
		{"a change", "POST /api/quit", host, g.origin(), key, 200},
		{"a change to the page", "POST /", host, g.origin(), key, 405},
		{"no key", "GET /api/state", host, g.origin(), "", 401},
		{"an empty key", "GET /api/state", host, g.origin(), "Bearer ", 401},
		{"a part of the key", "GET /api/state", host, g.origin(), key[:len(key)-1], 401},
		{"another run's key", "GET /api/state", host, g.origin(), "Bearer " + other.key, 401},
		{"the key in the query", "GET /api/state?key=" + g.key, host, "", "", 401},
		{"a way around", "GET /x/../api/state", host, "", "", 307},
		{"another port's page", "POST /api/quit", host, other.origin(), key, 403},
		{"a sandboxed page", "POST /api/quit", host, "null", key, 403},
		{"a preflight", "OPTIONS /api/quit", host, other.origin(), "", 403},
		{"another name", "GET /api/state", "rebound.test:" + port, "", key, 403},
		{"the page by another name", "GET /", "localhost:" + port, "", "", 403},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		r := httptest.NewRequest(method, path, nil)
		r.Host = c.host
		r.Header.Set("Origin", c.origin)
		r.Header.Set("Authorization", c.key)
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, r)
		if w.Code != c.status || c.status != 200 && strings.Contains(w.Body.String(), "the secret") {
			t.Errorf("%s: got %d %q, want %d", c.name, w.Code, w.Body, c.status)
		}
		if !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none'") || w.Header().Get("Access-Control-Allow-Origin") != "" {
			t.Errorf("%s: the headers are %v", c.name, w.Header())
		}
	}
}

func TestItListensOnLoopbackAlone(t *testing.T) {
	if address := listen(t).Address(); !strings.HasPrefix(address, "http://127.0.0.1:") {
		t.Errorf("the address is %s", address)
	}
}
