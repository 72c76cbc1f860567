// Package proxy sends HTTP requests the way that the user's browser would.
//
// HTTP_PROXY and HTTPS_PROXY win where either is set. Without them, Windows users
// get the proxy in their Settings, which is where VPN programs and offices put it.
// NO_PROXY holds for both, and a request to this machine never goes through a proxy.
package proxy

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/url"
	"sync"

	"github.com/r3build/r3build/internal/text/human"
	"golang.org/x/net/http/httpproxy"
)

// Transport returns the program's one transport. It is like [http.DefaultTransport]
// in all but its choice of proxy.
var Transport = sync.OnceValue(func() http.RoundTripper {
	return newTransport(*httpproxy.FromEnvironment(), systemSettings())
})

type transport struct {
	*http.Transport
	usesSystem bool
}

func newTransport(environment httpproxy.Config, system settings) *transport {
	t := &transport{Transport: http.DefaultTransport.(*http.Transport).Clone()}
	t.usesSystem = environment.HTTPProxy == "" && environment.HTTPSProxy == ""
	if t.usesSystem {
		// With some proxy named, the library tells which requests must go without one.
		environment.HTTPProxy = "any"
		environment.HTTPSProxy = "any"
	}
	fromEnvironment := environment.ProxyFunc()
	t.Proxy = func(request *http.Request) (*url.URL, error) {
		proxy, err := fromEnvironment(request.URL)
		if proxy == nil || !t.usesSystem {
			return proxy, err
		}
		return system.proxyFor(request.Context(), request.URL)
	}
	return t
}

// RoundTrip says where a proxy that cannot be reached came from. One that a VPN
// program left behind is common, and the user may not know that it is set.
func (t *transport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.Transport.RoundTrip(request)
	failure, ok := errors.AsType[*net.OpError](err)
	if ok && t.usesSystem && failure.Op == "proxyconnect" && !errors.Is(err, context.Canceled) {
		err = human.Advisef("the proxy in Windows' settings does not answer (%w); start it or turn it off, or set NO_PROXY=*", err)
	}
	return response, err
}
