package proxy

import (
	"context"
	"fmt"
	"net/url"
	"path"
	"strings"
	"unicode"
)

// settings are a user's proxy settings, in the words of Windows. The zero value
// sends every request straight to its server.
type settings struct {
	// servers is "host:port", or a list such as "http=host:port;socks=host:port".
	servers string
	// exceptions is a list such as "*.example.com;10.*;<local>".
	exceptions string
	// runScript, if set, asks the user's setup script for a URL's servers.
	runScript func(target string) (servers string, err error)
}

// proxyFor returns the proxy for a URL, or nil if it needs none.
func (s settings) proxyFor(ctx context.Context, target *url.URL) (*url.URL, error) {
	if s.runScript != nil {
		servers, err := s.askScript(ctx, target)
		// Like a browser, go on without a script that cannot be fetched or run.
		if err == nil {
			return chooseServer(servers, target.Scheme)
		}
	}
	for _, exception := range splitList(s.exceptions) {
		if isException(strings.ToLower(exception), target) {
			return nil, nil
		}
	}
	return chooseServer(s.servers, target.Scheme)
}

// askScript stops waiting when ctx ends, which the call into Windows cannot do.
func (s settings) askScript(ctx context.Context, target *url.URL) (string, error) {
	type answer struct {
		servers string
		err     error
	}
	answered := make(chan answer, 1)
	go func() {
		// The script is not shown the path or the query, which may hold a secret.
		servers, err := s.runScript(target.Scheme + "://" + target.Host + "/")
		answered <- answer{servers, err}
	}()
	select {
	case a := <-answered:
		return a.servers, a.err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func splitList(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ';' || r == ',' || unicode.IsSpace(r) })
}

func isException(exception string, target *url.URL) bool {
	host := strings.ToLower(target.Hostname())
	if exception == "<local>" {
		return !strings.ContainsAny(host, ".:")
	}
	exception = strings.TrimSuffix(strings.TrimPrefix(exception, target.Scheme+"://"), "/")
	if strings.HasPrefix(exception, ".") {
		exception = "*" + exception
	}
	// Brackets are part of an IPv6 address here, and not a set of characters.
	unbracket := strings.NewReplacer("[", "", "]", "").Replace
	for _, name := range []string{host, strings.ToLower(target.Host)} {
		if matches, _ := path.Match(unbracket(exception), unbracket(name)); matches {
			return true
		}
	}
	return false
}

// chooseServer prefers the server for the scheme, then one for all schemes, then SOCKS.
func chooseServer(servers, scheme string) (*url.URL, error) {
	for _, wanted := range []string{scheme, "", "socks"} {
		for _, server := range splitList(servers) {
			label, address, labelled := strings.Cut(server, "=")
			if !labelled {
				label, address = "", server
			}
			if strings.EqualFold(label, wanted) && address != "" {
				return parseServer(address, wanted == "socks")
			}
		}
	}
	return nil, nil
}

// parseServer takes a server for plain HTTP unless it says otherwise. The label
// "https=" tells which requests a server is for, and not how to talk to it.
func parseServer(address string, isSOCKS bool) (*url.URL, error) {
	switch {
	case strings.Contains(address, "://"):
	case isSOCKS:
		address = "socks5://" + address
	default:
		address = "http://" + address
	}
	server, err := url.Parse(strings.Replace(address, "socks://", "socks5://", 1))
	if err != nil || server.Host == "" {
		return nil, fmt.Errorf("the proxy in Windows' settings, %s, is not an address; correct it there, or set NO_PROXY=*", address)
	}
	return server, nil
}
