// Package keychain keeps keys in the system's credential store: Credential Manager on
// Windows, the keychain on macOS, and the Secret Service on Linux.
//
// Each key is filed under the address that it was given for, so it is never sent to
// another. Where there is no store, nothing is kept.
package keychain

import (
	"errors"
	"fmt"
	"sync"
	"testing"

	"github.com/zalando/go-keyring"
)

// service is the name that the user sees in the store.
const service = "r3build"

// A Store holds secrets. It returns [keyring.ErrNotFound] for one that it lacks.
type Store interface {
	Get(service, address string) (string, error)
	Set(service, address, key string) error
	Delete(service, address string) error
}

// Current is the store in use. In every test binary it starts as one in memory, so that
// no test can read or change the keys of whoever runs it.
var Current = defaultStore()

func defaultStore() Store {
	if testing.Testing() {
		return new(memory)
	}
	return system{}
}

// ErrNoStore is in the error of a store that is absent, locked or broken.
var ErrNoStore = errors.New("this computer has no credential store that r3build can use")

func explain(err error) error {
	if err == nil {
		return nil
	}
	// The cause is quoted and not wrapped, or a missing socket would be taken for a missing file.
	return fmt.Errorf("%w (%s)", ErrNoStore, err.Error())
}

// Get returns the key for an address, or "" if there is none.
func Get(address string) (string, error) {
	key, err := Current.Get(service, address)
	if errors.Is(err, keyring.ErrNotFound) {
		return "", nil
	}
	return key, explain(err)
}

// Set keeps the key for an address, in place of any other.
func Set(address, key string) error { return explain(Current.Set(service, address, key)) }

// Delete removes the key for an address, and reports whether there was one.
func Delete(address string) (bool, error) {
	err := Current.Delete(service, address)
	if errors.Is(err, keyring.ErrNotFound) {
		return false, nil
	}
	return err == nil, explain(err)
}

type system struct{}

func (system) Get(service, address string) (string, error) { return keyring.Get(service, address) }
func (system) Set(service, address, key string) error      { return keyring.Set(service, address, key) }
func (system) Delete(service, address string) error        { return keyring.Delete(service, address) }

// A memory is a store that parallel tests can share, which keyring's own mock is not.
type memory struct{ keys sync.Map }

func (m *memory) Get(_, address string) (string, error) {
	key, found := m.keys.Load(address)
	if !found {
		return "", keyring.ErrNotFound
	}
	return key.(string), nil
}

func (m *memory) Set(_, address, key string) error {
	m.keys.Store(address, key)
	return nil
}

func (m *memory) Delete(_, address string) error {
	if _, found := m.keys.LoadAndDelete(address); !found {
		return keyring.ErrNotFound
	}
	return nil
}
