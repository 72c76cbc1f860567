package hosttest

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/zalando/go-keyring"

	"github.com/r3build/r3build/internal/sys/keychain"
)

// A KeyFolder is a credential store that the processes of one test can share. One
// whose folder does not exist stands for a computer with no store.
type KeyFolder string

// UseKeyFolder puts a folder in the place of the store, for a test that is not parallel.
func UseKeyFolder(t testing.TB, dir string) {
	before := keychain.Current
	keychain.Current = KeyFolder(dir)
	t.Cleanup(func() { keychain.Current = before })
}

func (f KeyFolder) path(address string) string {
	return filepath.Join(string(f), url.QueryEscape(address))
}

func (f KeyFolder) translate(err error) error {
	if _, noStore := os.Stat(string(f)); noStore == nil && errors.Is(err, fs.ErrNotExist) {
		return keyring.ErrNotFound
	}
	return err
}

// Get implements [keychain.Store].
func (f KeyFolder) Get(_, address string) (string, error) {
	key, err := os.ReadFile(f.path(address))
	return string(key), f.translate(err)
}

// Set implements [keychain.Store].
func (f KeyFolder) Set(_, address, key string) error {
	return os.WriteFile(f.path(address), []byte(key), 0o600)
}

// Delete implements [keychain.Store].
func (f KeyFolder) Delete(_, address string) error { return f.translate(os.Remove(f.path(address))) }
