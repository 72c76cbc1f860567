package build

import (
	"context"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/publish"
)

// An Account tells how r3build gets in to a host. It never holds the key.
type Account struct {
	// Host is a name from [Hosts], and Title is what people call it.
	Host  string `json:"host"`
	Title string `json:"title"`
	// Address is that of the host's API. A stored key is sent nowhere else.
	Address string `json:"address"`
	// KeyPage is where the author gets a key, and Advice says what to do there.
	KeyPage string `json:"key_page"`
	Advice  string `json:"advice"`
	// Stored is set if the system's credential store has a key.
	Stored bool `json:"stored"`
	// Variable names the environment variable that holds a key, if one does. It wins
	// over the stored key.
	Variable string `json:"variable,omitempty"`
	// User is the key's owner. Only [Login] sets it.
	User string `json:"user,omitempty"`
}

// FindAccount tells whether there is a key for a host, and where to get one. It calls
// no host. If the computer has no credential store, it returns the account along with
// an error that says so.
func FindAccount(host string) (*Account, error) {
	found, err := publish.FindAccount(host)
	if err != nil {
		return nil, err
	}
	account := newAccount(found)
	account.Stored, err = found.IsStored()
	return account, err
}

// Login tries a key at a host and, if the host takes it, keeps it in the system's
// credential store for [Project.Publish]. It never writes the key to a file.
func Login(ctx context.Context, host, key string, opts Common) (*Account, error) {
	found, err := publish.FindAccount(host)
	if err != nil {
		return nil, err
	}
	account := newAccount(found)
	account.User, err = found.Login(ctx, retry.Policy{Notify: newReporter(opts).Task("").NoteWait}, key)
	if err != nil {
		return nil, err
	}
	account.Stored = true
	return account, nil
}

// Logout removes a host's key from the system's credential store, and reports whether
// there was one. The key itself stays valid at the host.
func Logout(host string) (removed bool, err error) {
	found, err := publish.FindAccount(host)
	if err != nil {
		return false, err
	}
	return found.Logout()
}

func newAccount(found *publish.Account) *Account {
	_, variable := found.FromVariable()
	return &Account{Host: found.Host, Title: found.Title, Address: found.Address, KeyPage: found.KeyPage, Advice: found.Advice, Variable: variable}
}
