package host

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/internal/sys/keychain"
)

// ErrWrongKey means that a site does not know a key.
var ErrWrongKey = errors.New("the key is wrong or has expired")

// An Entrance says how an author gets in to a site.
type Entrance struct {
	// Address is the API's. A stored key belongs to it, and to no other.
	Address string
	// KeyPage is where a key is made, and Advice says what to do there.
	KeyPage, Advice string
	// Variables may hold a key. The first that is set wins, also over the store.
	Variables []string
	// Identify makes one attempt to ask the site whose key this is.
	Identify func(ctx context.Context, policy retry.Policy, key string) (user string, err error)
}

// FromVariable returns the key in the environment and its variable's name, or "" twice.
func (e Entrance) FromVariable() (key, name string) {
	for _, name := range e.Variables {
		if key := strings.TrimSpace(os.Getenv(name)); key != "" {
			return key, name
		}
	}
	return "", ""
}

// HowToReplace says how to use another key than the present one, for a host's name.
func (e Entrance) HowToReplace(host string) string {
	if _, variable := e.FromVariable(); variable != "" {
		return "put another in " + variable
	}
	return "run r3build login " + host + " with another"
}

// StoredKey returns the key that was kept for an address, or "". A store that cannot be
// read counts as empty, as most pipelines have none.
func StoredKey(address string) string {
	key, _ := keychain.Get(address)
	return key
}
