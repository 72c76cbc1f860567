package sign

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// WritePair makes a key, and writes its two files. It overwrites neither, since
// a lost key cannot be made again. With an empty password it encrypts nothing.
func WritePair(secretPath, publicPath, password string) (*PublicKey, error) {
	key, err := Generate()
	if err != nil {
		return nil, err
	}
	secret, err := key.Marshal(password)
	if err != nil {
		return nil, err
	}
	if err := writeNew(secretPath, secret, 0o600); err != nil {
		return nil, err
	}
	if err := writeNew(publicPath, key.Public().Marshal(), 0o666); err != nil {
		return nil, errors.Join(err, os.Remove(secretPath))
	}
	return key.Public(), nil
}

// writeNew creates the file under its own name, and not by a rename, so that no
// copy of a secret is ever left in a temporary file or open to other users.
func writeNew(path string, data []byte, mode fs.FileMode) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and a key is never overwritten; use that key, or choose another name", path)
	}
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
