package window

import (
	"embed"
	"encoding/json"
	"errors"
	"io/fs"
	"net/http"
	"path"
	"time"

	"github.com/r3build/r3build/cmd/r3build/internal/window/folders"
	"github.com/r3build/r3build/cmd/r3build/internal/window/instance"
)

//go:embed page/*.html page/*.css page/*.js page/*.svg page/views/*.js
var page embed.FS

// contentTypes does not come from the system, since Windows' registry often calls a script plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

func pageFiles() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := r.URL.Path
		if name == "/" {
			name = "/index.html"
		}
		data, err := fs.ReadFile(page, "page"+name)
		if err != nil {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		_, _ = w.Write(data) // a browser that has gone needs no page
	})
}

func (w *window) routes() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /api/events", w.stream)
	for name, query := range map[string]query{
		"state":    func(*http.Request) (any, error) { return w.snapshot(), nil },
		"folders":  func(r *http.Request) (any, error) { return folders.List(r.FormValue("path")) },
		"accounts": accounts,
		"contents": w.ofMod((*mod).contents),
		"notes":    w.ofMod((*mod).notes),
	} {
		routes.HandleFunc("GET /api/"+name, w.respond(query))
	}
	for name, action := range map[string]query{
		"open":        w.openFolder,
		"quit":        func(*http.Request) (any, error) { w.quit(); return nil, nil },
		"retry":       act(w, func(m *mod, _ struct{}) error { m.settle(); return nil }),
		"answer":      act(w, (*mod).answer),
		"setup":       act(w, (*mod).finishSetUp),
		"approve":     act(w, (*mod).approve),
		"game-folder": act(w, (*mod).setGameFolder),
		"with":        act(w, (*mod).choose),
		"examine":     act(w, (*mod).examine),
		"leave-out":   act(w, (*mod).leaveOut),
		"put-in":      act(w, (*mod).putIn),
		"release":     act(w, (*mod).release),
		"host":        act(w, (*mod).setHost),
		"login":       act(w, (*mod).login),
		"preview":     act(w, (*mod).preview),
		"publish":     act(w, (*mod).publish),
		"reveal":      act(w, (*mod).reveal),
		"releases":    act(w, (*mod).revealReleases),
		"play":        act(w, (*mod).play),
		"remove":      act(w, (*mod).remove),
		"resume":      act(w, (*mod).resume),
		"stop":        act(w, (*mod).stop),
		"dismiss":     act(w, (*mod).dismiss),
	} {
		routes.HandleFunc("POST /api/"+name, w.respond(action))
	}
	return routes
}

// A query answers one request of the page's.
type query func(*http.Request) (any, error)

// respond sends an answer as JSON, and an error as a diagnostic.
func (w *window) respond(q query) http.HandlerFunc {
	return func(out http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(out, r.Body, 1<<20)
		answer, err := q(r)
		out.Header().Set("Content-Type", "application/json")
		if err != nil {
			out.WriteHeader(http.StatusUnprocessableEntity)
			answer = w.diagnose(err)
		}
		_ = json.NewEncoder(out).Encode(answer) // a tab that has closed needs no answer
	}
}

// current returns the open mod if the request is meant for it. Another tab may have opened a different one.
func (w *window) current(r *http.Request) (*mod, error) {
	if w.mod == nil || w.ctx.Err() != nil || r.URL.Query().Get("mod") != w.mod.Folder {
		return nil, errors.New("that mod is no longer open")
	}
	return w.mod, nil
}

func (w *window) ofMod(read func(*mod, *http.Request) (any, error)) query {
	return func(r *http.Request) (any, error) {
		w.acting.Lock()
		m, err := w.current(r)
		w.acting.Unlock()
		if err != nil {
			return nil, err
		}
		return read(m, r)
	}
}

// act decodes a request, and has the open mod carry it out in its turn.
func act[Request any](w *window, do func(*mod, Request) error) query {
	return func(r *http.Request) (any, error) {
		var request Request
		if err := json.NewDecoder(r.Body).Decode(&request); err != nil {
			return nil, err
		}
		w.acting.Lock()
		defer w.acting.Unlock()
		m, err := w.current(r)
		if err != nil {
			return nil, err
		}
		return nil, do(m, request)
	}
}

func (w *window) openFolder(r *http.Request) (_ any, err error) {
	var request struct{ Folder string }
	if err := json.NewDecoder(r.Body).Decode(&request); err != nil {
		return nil, err
	}
	folder := request.Folder
	if folder != "" {
		if folder, err = folders.Find(folder); err != nil {
			return nil, err
		}
		folder = projectFolder(folder)
	}
	w.acting.Lock()
	defer w.acting.Unlock()
	if w.mod != nil && w.mod.isBusy() {
		return nil, errBusy
	}
	if err = w.ctx.Err(); err == nil {
		err = w.open(folder)
	}
	if taken, ok := errors.AsType[*instance.TakenError](err); ok {
		w.Show(taken.Address, true) // it holds that window's key, so this page does not get it
	}
	return nil, err
}

func (w *window) snapshot() (encoded json.RawMessage) {
	w.read(func() { encoded, _ = json.Marshal(&w.state) }) // it holds nothing that cannot be encoded
	return encoded
}

// stream sends the state as a line of JSON, and again whenever it changes. In between,
// neither side does anything.
func (w *window) stream(out http.ResponseWriter, r *http.Request) {
	out.Header().Set("Content-Type", "application/x-ndjson")
	for {
		var changed chan struct{}
		w.read(func() { changed = w.changed })
		if _, err := out.Write(append(w.snapshot(), '\n')); err != nil || http.NewResponseController(out).Flush() != nil {
			return
		}
		// Changes come in bursts, and a screen shows no more than this.
		sleep(r.Context(), 15*time.Millisecond)
		select {
		case <-changed:
		case <-r.Context().Done():
			return
		case <-w.ctx.Done():
			return
		}
	}
}
