package proxy

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"

	"golang.org/x/net/http/httpproxy"
	"golang.org/x/sys/windows/registry"

	"github.com/r3build/r3build/internal/test/testtree"
)

// The test has a key of its own, and so leaves the user's settings alone.
func TestSettingsComeFromTheRegistry(t *testing.T) {
	keyPath := fmt.Sprintf(`Software\r3build-test-%d`, os.Getpid())
	key, _, err := registry.CreateKey(registry.CURRENT_USER, keyPath, registry.SET_VALUE)
	testtree.Check(t, err)
	defer func() {
		key.Close()
		testtree.Check(t, registry.DeleteKey(registry.CURRENT_USER, keyPath))
	}()
	expect := func(target, want string) {
		t.Helper()
		if got := chosen(t, httpproxy.Config{}, readSettings(keyPath), target); got != want {
			t.Errorf("%s gives %q, want %q", target, got, want)
		}
	}
	testtree.Check(t, key.SetStringValue("ProxyServer", "127.0.0.1:7890"))
	testtree.Check(t, key.SetStringValue("ProxyOverride", "near.*"))
	expect("https://far.example", "")
	testtree.Check(t, key.SetDWordValue("ProxyEnable", 1))
	expect("https://far.example", "http://127.0.0.1:7890")
	expect("https://near.example", "")

	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/x-ns-proxy-autoconfig")
		fmt.Fprint(w, `function FindProxyForURL(url, host) { return host == "near.example" ? "PROXY 127.0.0.1:8118" : "DIRECT"; }`)
	}))
	defer server.Close()
	testtree.Check(t, key.SetStringValue("AutoConfigURL", server.URL+"/setup.pac"))
	expect("https://near.example", "http://127.0.0.1:8118")
	expect("https://far.example", "")
}
