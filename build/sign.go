package build

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/index/sign"
)

// Signing says which minisign key signs the index of releases.
type Signing struct {
	// KeyFile names the secret key. By default, the key or the name of its file is
	// in R3BUILD_SIGNING_KEY. With neither, nothing is signed.
	KeyFile string
	// AskPassword, if set, is called for a key that has a password, unless that is
	// in R3BUILD_SIGNING_PASSWORD.
	AskPassword func() (string, error)
}

func (s Signing) load() (*sign.SecretKey, error) { return sign.LoadSecretKey(s.KeyFile, s.AskPassword) }

// A KeyPair tells where a new key is.
type KeyPair struct {
	// ID is the number by which minisign knows the key.
	ID         string `json:"id"`
	SecretFile string `json:"secret_file"`
	PublicFile string `json:"public_file"`
	// PublicKey is the public key as one line of text.
	PublicKey string `json:"public_key"`
}

// Keygen writes a new secret key to name.key and its public key to name.pub, and
// overwrites neither. The secret one is encrypted with the password, or else with
// R3BUILD_SIGNING_PASSWORD, unless both are empty.
func Keygen(name, password string) (*KeyPair, error) {
	if info, err := os.Stat(name); name == "" || err == nil && info.IsDir() || os.IsPathSeparator(name[len(name)-1]) {
		name = filepath.Join(name, "r3build")
	}
	name, err := filepath.Abs(strings.TrimSuffix(name, ".key"))
	if err != nil {
		return nil, err
	}
	pair := &KeyPair{SecretFile: name + ".key", PublicFile: name + ".pub"}
	public, err := sign.WritePair(pair.SecretFile, pair.PublicFile, cmp.Or(password, os.Getenv(sign.PasswordVariable)))
	if err != nil {
		return nil, err
	}
	pair.ID = public.ID()
	pair.PublicKey = public.String()
	return pair, nil
}
