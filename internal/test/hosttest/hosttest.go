// Package hosttest runs stand-ins for GitHub and Nexus Mods on loopback.
//
// Each request to a stand-in's API, and its reply, is checked against the host's own
// OpenAPI description where that is at hand. A stand-in also fails the test if a
// credential reaches any server but the API's. Only injected faults go unchecked, as
// the descriptions have no outages in them.
package hosttest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
)

// Secret is the token and the key that the stand-ins accept.
const Secret = "s3cret-credential"

// A Fault deals with a request in place of the host. It may call serve, which lets
// the request take effect.
type Fault func(w http.ResponseWriter, serve func())

// Refuse answers with a status, before the request has any effect. Header holds names
// and values in turn.
func Refuse(status int, header ...string) Fault {
	return func(w http.ResponseWriter, _ func()) {
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		// Some servers repeat what they were sent.
		reply(w, status, object{"message": "refused " + Secret})
	}
}

// LoseReply lets the request take effect, and then drops the connection.
func LoseReply(_ http.ResponseWriter, serve func()) {
	serve()
	panic(http.ErrAbortHandler)
}

// BadGateway lets the request take effect, and then answers 502.
func BadGateway(w http.ResponseWriter, serve func()) {
	serve()
	w.WriteHeader(http.StatusBadGateway)
}

// A site is what both stand-ins are built on. It serves one request at a time.
type site struct {
	t      testing.TB
	mu     sync.Mutex
	calls  []string
	choose func(call string) Fault
}

// Inject has choose pick a fault, or nil, for each request from now on. A call is a
// method, a space and a path with its query.
func (s *site) Inject(choose func(call string) Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.choose = choose
}

// InjectOnce applies a fault to the first call that has all the words.
func (s *site) InjectOnce(fault Fault, words ...string) {
	used := false
	s.Inject(func(call string) Fault {
		for _, word := range words {
			if used || !strings.Contains(call, word) {
				return nil
			}
		}
		used = true
		return fault
	})
}

// Calls returns the calls since it was last called.
func (s *site) Calls() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	calls := s.calls
	s.calls = nil
	return calls
}

// listen starts one of the site's servers, and returns its address. One with no
// description is not part of the API, and must never see the secret.
func (s *site) listen(handler http.Handler, api *description) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return // the client has gone
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		call := r.Method + " " + r.URL.RequestURI()
		s.calls = append(s.calls, call)
		if strings.Contains(call+string(body), Secret) || api == nil && strings.Contains(fmt.Sprint(r.Header), Secret) {
			s.t.Errorf("%s has the secret where it does not belong", call)
		}
		recorded := httptest.NewRecorder()
		serve := func() {
			r.Body = io.NopCloser(bytes.NewReader(body))
			handler.ServeHTTP(recorded, r)
			if err := api.check(r, body, recorded); err != nil {
				s.t.Errorf("%s is not as the host describes it: %v", call, err)
			}
		}
		if s.choose != nil {
			if fault := s.choose(call); fault != nil {
				fault(w, serve)
				return
			}
		}
		serve()
		maps.Copy(w.Header(), recorded.Header())
		w.WriteHeader(recorded.Code)
		_, _ = w.Write(recorded.Body.Bytes()) // the client may have gone
	}))
	s.t.Cleanup(server.Close)
	return server.URL
}

// An object is a reply, which the description gives the type of.
type object = map[string]any

func reply[T any](w http.ResponseWriter, status int, value T) {
	if w.Header().Get("Content-Type") == "" {
		w.Header().Set("Content-Type", "application/json")
	}
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // the client may have gone
}

func decode[T any](r *http.Request) (value T) {
	_ = json.NewDecoder(r.Body).Decode(&value) // the description finds a bad body
	return value
}
