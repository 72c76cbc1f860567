package publish

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/sys/keychain"
	"github.com/r3build/r3build/internal/text/human"
)

// An Account is the way in to one host, as the environment and the store have it.
type Account struct {
	Host, Title string
	host.Entrance
}

// FindAccount returns the account at the host with a name from [Names].
func FindAccount(name string) (*Account, error) {
	s, err := findSite(name)
	if err != nil {
		return nil, err
	}
	return &Account{Host: s.name, Title: s.title, Entrance: s.entrance()}, nil
}

// IsStored reports whether the store has a key for the host's address.
func (a *Account) IsStored() (bool, error) {
	key, err := keychain.Get(a.Address)
	return key != "", a.withoutStore(err)
}

// Login tries a key, and keeps it only if the host takes it. It returns the name of
// the key's owner.
func (a *Account) Login(ctx context.Context, policy retry.Policy, key string) (user string, err error) {
	key = strings.Trim(key, " \t\r\n\"'\ufeff")
	if key == "" {
		return "", work.Misuse("copy one from "+a.KeyPage, "the key for %s is empty", a.Title)
	}
	// An old console on Windows types a control character for Ctrl+V.
	if strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", work.Misuse("copy only the key, and paste it with the right mouse button", "that is no key for %s, as it has a space or an odd character in it", a.Title)
	}
	err = policy.Do(ctx, a.Title, func() (err error) {
		user, err = a.Identify(ctx, policy, key)
		return err
	})
	if errors.Is(err, host.ErrWrongKey) {
		return "", fmt.Errorf("%s does not accept that key, so it was not kept; copy the whole key from %s, and try again", a.Title, a.KeyPage)
	}
	if err != nil {
		return "", fmt.Errorf("the key could not be tried, so it was not kept: %w", err)
	}
	return user, a.withoutStore(keychain.Set(a.Address, key))
}

// Logout removes the stored key, and reports whether there was one.
func (a *Account) Logout() (bool, error) { return keychain.Delete(a.Address) }

func (a *Account) withoutStore(err error) error {
	if err == nil {
		return nil
	}
	return human.Advisef("%w; r3build never writes a key to a file, so put it in the environment variable %s", err, a.Variables[0])
}
