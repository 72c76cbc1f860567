package remote

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/internal/test/testtree"
)

var (
	check   = testtree.Check
	refused = testtree.Refused
	data    = testtree.Noise(1, 1<<20)
)

// A handler answers the request with a number, which counts from 1.
type handler func(w http.ResponseWriter, r *http.Request, number int64)

type server struct {
	url      string
	requests atomic.Int64
}

func serve(t *testing.T, handle handler) *server {
	t.Helper()
	s := new(server)
	running := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handle(w, r, s.requests.Add(1))
	}))
	t.Cleanup(running.Close)
	s.url = running.URL + "/file"
	return s
}

func plain(w http.ResponseWriter, r *http.Request, _ int64) {
	http.ServeContent(w, r, "", time.Time{}, strings.NewReader(data))
}

func newClient(t *testing.T) *Client {
	t.Helper()
	return &Client{Policy: retry.Policy{Patience: 4 * time.Second}, TempDir: t.TempDir()}
}

func open(t *testing.T, client *Client, url string) *File {
	t.Helper()
	f, err := client.Open(t.Context(), url)
	check(t, err)
	t.Cleanup(func() { f.Close() })
	return f
}

func expectRead(t *testing.T, f *File, r Range) {
	t.Helper()
	got := make([]byte, r.End-r.Start)
	if _, err := f.ReadAt(got, r.Start); err != nil || string(got) != data[r.Start:r.End] {
		t.Errorf("%v has the wrong bytes: %v", r, err)
	}
}

// readAtRandom reads ranges that overlap, from several goroutines.
func readAtRandom(t *testing.T, f *File) {
	t.Helper()
	var readers sync.WaitGroup
	for seed := range uint64(8) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 10 {
				start := random.Int64N(int64(len(data)))
				expectRead(t, f, Range{start, min(start+random.Int64N(50_000), int64(len(data)))})
			}
		})
	}
	readers.Wait()
}

// partial answers a range with at most limit bytes, and total as the file's size.
func partial(limit int, total string) handler {
	return func(w http.ResponseWriter, r *http.Request, number int64) {
		var start, last int
		if _, err := fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &start, &last); err != nil {
			plain(w, r, number)
			return
		}
		last = min(last, start+limit-1, len(data)-1)
		w.Header().Set("Content-Range", fmt.Sprintf("bytes %d-%d/%s", start, last, total))
		w.WriteHeader(http.StatusPartialContent)
		_, _ = io.WriteString(w, data[start:last+1])
	}
}

func gzipped(ranges bool) handler {
	var packed bytes.Buffer
	encoder := gzip.NewWriter(&packed)
	_, _ = io.WriteString(encoder, data)
	encoder.Close()
	return func(w http.ResponseWriter, r *http.Request, _ int64) {
		if !ranges {
			r.Header.Del("Range")
		}
		w.Header().Set("Content-Encoding", "gzip")
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(packed.Bytes()))
	}
}

// Whatever a server does, the bytes are right, and hardly any come twice.
func TestServersOfEveryKind(t *testing.T) {
	t.Parallel()
	for name, handle := range map[string]handler{
		"plain":          plain,
		"unknown size":   partial(len(data), "*"),
		"short ranges":   partial(3000, fmt.Sprint(len(data))),
		"gzip":           gzipped(false),
		"ranges of gzip": gzipped(true),
		"no length":      func(w http.ResponseWriter, _ *http.Request, _ int64) { _, _ = io.WriteString(w, data) },
		"ranges at first": func(w http.ResponseWriter, r *http.Request, number int64) {
			if number > 1 {
				r.Header.Del("Range")
			}
			plain(w, r, number)
		},
		"two nodes": func(w http.ResponseWriter, r *http.Request, number int64) {
			w.Header().Set("ETag", fmt.Sprintf(`"%d"`, number%2))
			plain(w, r, number)
		},
		"busy at times": func(w http.ResponseWriter, r *http.Request, number int64) {
			if number%5 == 1 {
				w.WriteHeader(http.StatusBadGateway)
				return
			}
			plain(w, r, number)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			client := newClient(t)
			f := open(t, client, serve(t, handle).url)
			readAtRandom(t, f)
			var all strings.Builder
			_, err := f.WriteTo(&all)
			if err != nil || all.String() != data || client.Fetched() > int64(len(data))+2*headSize {
				t.Errorf("got %d bytes by fetching %d: %v", all.Len(), client.Fetched(), err)
			}
			f.Close()
			testtree.NoLitter(t, client.TempDir)
		})
	}
}

func TestNeighboursShareARequest(t *testing.T) {
	t.Parallel()
	var ranges []Range
	for start := int64(100_000); start < 400_000; start += 3000 {
		ranges = append(ranges, Range{start, start + 2000})
	}
	ranges = append(ranges, Range{900_000, 901_000})
	for announced, most := range map[bool]int64{true: 3, false: 8} {
		s := serve(t, plain)
		f := open(t, newClient(t), s.url)
		if announced {
			f.Prefetch(ranges)
		}
		for _, r := range ranges {
			expectRead(t, f, r)
		}
		if s.requests.Load() > most {
			t.Errorf("it took %d requests, want at most %d", s.requests.Load(), most)
		}
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	t.Parallel()
	s := serve(t, func(w http.ResponseWriter, r *http.Request, number int64) {
		if number > 1 {
			plain(w, r, number)
			return
		}
		w.Header().Set("Retry-After", "1")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	var said string
	client := newClient(t)
	client.Notify = func(message string) { said = message }
	start := time.Now()
	open(t, client, s.url)
	if time.Since(start) < time.Second || !strings.Contains(said, "429 Too Many Requests; waiting 1 second") {
		t.Errorf("it took %v, and said %q", time.Since(start), said)
	}
}

func TestFewerConnectionsAreUsedAfterARefusal(t *testing.T) {
	t.Parallel()
	slots := make(chan struct{}, 2)
	firstRefusal := make(chan struct{})
	var refusals atomic.Int64
	s := serve(t, func(w http.ResponseWriter, r *http.Request, number int64) {
		select {
		case slots <- struct{}{}:
			if number > 1 {
				<-firstRefusal
			}
			<-slots
			plain(w, r, number)
		default:
			if refusals.Add(1) == 1 {
				close(firstRefusal)
			}
			w.WriteHeader(http.StatusServiceUnavailable)
		}
	})
	client := newClient(t)
	readAtRandom(t, open(t, client, s.url))
	for _, g := range client.gates.Range {
		if limit := g.(*gate).limit; limit >= maxConnections {
			t.Errorf("it still makes %d connections", limit)
		}
	}
}

func TestARedirectCarriesNoSecret(t *testing.T) {
	t.Parallel()
	storage := serve(t, func(w http.ResponseWriter, r *http.Request, number int64) {
		if seen := fmt.Sprint(r.URL, r.Header); strings.Contains(seen, "secret") || r.Header.Get("Authorization") != "" {
			t.Errorf("the other server got %s", seen)
		}
		// Each signature is good for one request.
		if r.URL.RawQuery != fmt.Sprint("signature=", number) {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		plain(w, r, number)
	})
	front := serve(t, func(w http.ResponseWriter, r *http.Request, number int64) {
		http.Redirect(w, r, fmt.Sprint(storage.url, "?signature=", number), http.StatusFound)
	})
	f := open(t, newClient(t), strings.Replace(front.url, "//", "//me:secret@", 1)+"?token=secret")
	expectRead(t, f, Range{500_000, 501_000})
}

func TestLastingFailures(t *testing.T) {
	t.Parallel()
	for says, handle := range map[string]handler{
		"stopped answering": func(_ http.ResponseWriter, r *http.Request, _ int64) { <-r.Context().Done() },
		"503":               func(w http.ResponseWriter, _ *http.Request, _ int64) { w.WriteHeader(http.StatusServiceUnavailable) },
		"without end":       func(w http.ResponseWriter, r *http.Request, _ int64) { http.Redirect(w, r, "/file", http.StatusFound) },
		"dropped":           func(w http.ResponseWriter, _ *http.Request, _ int64) { w.Header().Set("Content-Length", "9000") },
		"does not unpack": func(w http.ResponseWriter, _ *http.Request, _ int64) {
			w.Header().Set("Content-Encoding", "gzip")
			_, _ = io.WriteString(w, data)
		},
		"was replaced": func(w http.ResponseWriter, r *http.Request, number int64) {
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(data[number:]))
		},
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			client := newClient(t)
			client.Pause = 2 * time.Millisecond
			if says == "stopped answering" {
				client.Patience = 200 * time.Millisecond // on a busy computer, the others could take longer
			}
			f, err := client.Open(t.Context(), serve(t, handle).url+"?token=secret")
			if err == nil {
				defer f.Close()
				_, err = f.WriteTo(io.Discard)
			}
			refused(t, err, says, "/file")
			if strings.Contains(err.Error(), "secret") {
				t.Errorf("a secret got out: %v", err)
			}
		})
	}
}

func TestAPinnedFileRefusesAnotherVersion(t *testing.T) {
	t.Parallel()
	s := serve(t, func(w http.ResponseWriter, r *http.Request, number int64) {
		w.Header().Set("ETag", fmt.Sprintf(`"%d"`, min(number, 2)))
		plain(w, r, number)
	})
	client := newClient(t)
	client.Pause = 2 * time.Millisecond
	f := open(t, client, s.url)
	f.PinVersion()
	_, err := f.WriteTo(io.Discard)
	refused(t, err, "replaced")
}
