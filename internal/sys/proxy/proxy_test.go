package proxy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"golang.org/x/net/http/httpproxy"

	"github.com/r3build/r3build/internal/test/testtree"
)

// chosen returns the proxy for a URL, or "". It sends nothing.
func chosen(t *testing.T, environment httpproxy.Config, system settings, target string) string {
	t.Helper()
	proxy, err := newTransport(environment, system).Proxy(httptest.NewRequest(http.MethodGet, target, nil))
	testtree.Check(t, err)
	if proxy == nil {
		return ""
	}
	return proxy.String()
}

func TestServersAsWindowsListsThem(t *testing.T) {
	for servers, want := range map[string]string{
		"":                           "",
		"127.0.0.1:7890":             "http://127.0.0.1:7890",
		"https://a:1":                "https://a:1",
		"http=a:1;HTTPS=b:2;ftp=c:3": "http://b:2",
		"http=a:1":                   "",
		"socks=c:3 http=a:1":         "socks5://c:3",
		"socks=c:3;https=;a:1;b:2":   "http://a:1",
	} {
		if got := chosen(t, httpproxy.Config{}, settings{servers: servers}, "https://mods.example/a"); got != want {
			t.Errorf("%q gives %q, want %q", servers, got, want)
		}
	}
}

func TestExceptions(t *testing.T) {
	system := settings{servers: "a:1", exceptions: "<local>;*.Office.example; 192.0.2.*;https://secure.example;port.example:81;.dot.example;[2001:db8::1]"}
	for target, isDirect := range map[string]bool{
		"http://nas/":                 true,
		"http://files.office.EXAMPLE": true,
		"http://office.example":       false,
		"http://192.0.2.7:8080":       true,
		"https://secure.example":      true,
		"http://secure.example":       false,
		"http://port.example:81":      true,
		"http://port.example:82":      false,
		"http://a.dot.example":        true,
		"http://[2001:db8::1]:80":     true,
		"http://[2001:db8::2]":        false,
		"http://127.0.0.1:8080":       true,
	} {
		if got := chosen(t, httpproxy.Config{}, system, target); (got == "") != isDirect {
			t.Errorf("%s goes through %q", target, got)
		}
	}
}

func TestTheEnvironmentWins(t *testing.T) {
	for environment, want := range map[httpproxy.Config]string{
		{HTTPSProxy: "mine:1"}:     "http://mine:1",
		{HTTPProxy: "mine:1"}:      "",
		{NoProxy: "*"}:             "",
		{NoProxy: "mods.example"}:  "",
		{NoProxy: "other.example"}: "http://system:1",
	} {
		if got := chosen(t, environment, settings{servers: "system:1"}, "https://mods.example"); got != want {
			t.Errorf("%+v gives %q, want %q", environment, got, want)
		}
	}
}

func TestAScriptWinsWhileItWorks(t *testing.T) {
	system := settings{servers: "manual:1", runScript: func(target string) (string, error) {
		servers, ok := map[string]string{"https://far.example/": "script:1", "https://near.example/": ""}[target]
		if !ok {
			return "", errors.New("the script failed")
		}
		return servers, nil
	}}
	for target, want := range map[string]string{
		"https://far.example/a?secret": "http://script:1", "https://near.example": "", "https://odd.example": "http://manual:1",
	} {
		if got := chosen(t, httpproxy.Config{}, system, target); got != want {
			t.Errorf("%s gives %q, want %q", target, got, want)
		}
	}
}

func TestARequestGoesThroughTheSystemsProxy(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.URL) }))
	defer server.Close()
	address := server.Listener.Addr().String()
	transport := newTransport(httpproxy.Config{}, settings{servers: address})
	transport.DisableKeepAlives = true
	stopped := false
	transport.DialContext = func(ctx context.Context, network, to string) (net.Conn, error) {
		if to != address || stopped {
			return nil, fmt.Errorf("nothing listens at %s", to)
		}
		return new(net.Dialer).DialContext(ctx, network, to)
	}
	get := func() (string, error) {
		response, err := (&http.Client{Transport: transport}).Get("http://mods.example/a.nx")
		if err != nil {
			return "", err
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		return string(body), err
	}
	if got, err := get(); err != nil || got != "http://mods.example/a.nx" {
		t.Errorf("the proxy was asked for %q, %v", got, err)
	}
	stopped = true
	_, err := get()
	testtree.Refused(t, err, "Windows' settings", address, "NO_PROXY")
}
