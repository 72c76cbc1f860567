package sign

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// The environment variables for signing.
const (
	// KeyVariable holds the text of a secret key, or the name of its file.
	KeyVariable      = "R3BUILD_SIGNING_KEY"
	PasswordVariable = "R3BUILD_SIGNING_PASSWORD"
)

// LoadSecretKey reads the key in a file or, with no file, the one that the
// environment gives. It returns nil if there is neither. For a key with a password
// that the environment lacks, it calls ask, which may be nil.
func LoadSecretKey(file string, ask func() (string, error)) (*SecretKey, error) {
	name, value := file, file
	if file == "" {
		name, value = KeyVariable, os.Getenv(KeyVariable)
	} else if IsKeyText(file) {
		name = "the signing key"
	}
	if value == "" {
		return nil, nil
	}
	text, err := keyText(value)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	key, err := ParseSecretKey(text, func() (string, error) {
		if password, set := os.LookupEnv(PasswordVariable); set {
			return password, nil
		}
		if ask == nil {
			return "", errors.New("the key has a password; put it in " + PasswordVariable)
		}
		return ask()
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return key, nil
}

// LoadPublicKey reads a key from a file, or from its own text.
func LoadPublicKey(value string) (*PublicKey, error) {
	name := value
	if IsKeyText(value) {
		name = "the public key"
	}
	text, err := keyText(value)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	key, err := ParsePublicKey(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return key, nil
}

// keyText returns value if it is a key, or else what the file of that name holds.
// Its errors leave out the value, which may be a mangled secret.
func keyText(value string) ([]byte, error) {
	if _, err := filestat.Stat(value); err != nil && IsKeyText(value) {
		return []byte(value), nil
	}
	var text []byte
	f, err := os.Open(value)
	if err == nil {
		defer f.Close()
		text, err = io.ReadAll(io.LimitReader(f, MaxSize))
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("it is neither a key nor a file that can be read: %w", pathErr.Err)
	}
	return text, err
}
