// Package gate keeps everyone but the user's own page from driving the window, which can
// run hooks and publish.
//
// Other programs on the computer can reach the port, and so can any web page, through the
// browser. Neither knows the key. It travels in the address's fragment, which no browser
// sends, and the page returns it in a header, which no other page can have sent without
// the server's leave. A cookie would not do, as every port of 127.0.0.1 shares them.
package gate

import (
	"crypto/rand"
	"crypto/subtle"
	"net"
	"net/http"
)

// policy lets the page use its own files and nothing else. The last two directives make
// the browser refuse any string as markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// A Gate is a port on 127.0.0.1 with the key for one run.
type Gate struct {
	net.Listener
	key string
}

// Listen takes a free port.
func Listen() (*Gate, error) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	return &Gate{Listener: listener, key: rand.Text()}, nil
}

// Address returns what to open in a browser. It holds the key.
func (g *Gate) Address() string { return g.origin() + "/#key=" + g.key }

func (g *Gate) origin() string { return "http://" + g.Addr().String() }

// Handler serves the page's own files to whoever asks for them at this address, and what
// is below /api/ only to those who also have the key.
func (g *Gate) Handler(page, api http.Handler) http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			http.Error(w, "The page can only be read.", http.StatusMethodNotAllowed)
			return
		}
		page.ServeHTTP(w, r)
	})
	routes.HandleFunc("/api/", func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+g.key)) != 1 {
			http.Error(w, "This needs the key from the address that r3build printed.", http.StatusUnauthorized)
			return
		}
		api.ServeHTTP(w, r)
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		protect(w.Header())
		if !g.isFromOwnPage(r) {
			http.Error(w, "r3build answers only its own page. Open the address that it printed.", http.StatusForbidden)
			return
		}
		routes.ServeHTTP(w, r)
	})
}

// isFromOwnPage is false for another site's requests, and for a site whose name has been
// made to stand for 127.0.0.1, which the browser would take for this one.
func (g *Gate) isFromOwnPage(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	return r.Host == g.Addr().String() && (origin == "" || origin == g.origin())
}

func protect(h http.Header) {
	h.Set("Content-Security-Policy", policy)
	h.Set("Cross-Origin-Opener-Policy", "same-origin")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
}
