// Package sign makes and checks signatures in minisign's formats.
package sign

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"strings"

	"aead.dev/minisign"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Suffix is added to a file's name to name its signature.
const Suffix = ".minisig"

// MaxSize is far more than any key or signature takes.
const MaxSize = 64 << 10

const commentPrefix = "untrusted comment:"

// A SecretKey signs.
type SecretKey struct {
	key minisign.PrivateKey
	// line is the key as it was read, perhaps encrypted.
	line []byte
}

// A PublicKey checks signatures.
type PublicKey struct{ key minisign.PublicKey }

// Generate returns a new key.
func Generate() (*SecretKey, error) {
	_, key, err := minisign.GenerateKey(rand.Reader)
	return &SecretKey{key: key}, err
}

// keyLine returns the line of base64 in a key. The key may have been pasted
// without its comment, or saved by a Windows program as UTF-16.
func keyLine(text []byte) []byte {
	decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	words := bytes.Fields(decoded)
	if err != nil || len(words) == 0 {
		return nil
	}
	return words[len(words)-1]
}

// IsKeyText tells the text of a key from the name of a file that holds one.
func IsKeyText(text string) bool {
	text = strings.TrimSpace(text)
	return strings.Contains(text, commentPrefix) || strings.HasPrefix(text, "RW") && len(text) >= 56 && !strings.ContainsAny(text, `.\ `)
}

// ParseSecretKey reads a key. It calls password only if the key has one. Its
// errors never quote the text.
func ParseSecretKey(text []byte, password func() (string, error)) (*SecretKey, error) {
	line := keyLine(text)
	k := &SecretKey{line: line}
	switch {
	case new(minisign.PublicKey).UnmarshalText(line) == nil:
		return nil, errors.New("it is the public key; signing needs the secret one")
	case minisign.IsEncrypted(line):
		secret, err := password()
		if err != nil {
			return nil, err
		}
		k.key, err = minisign.DecryptKey(secret, line)
		if err != nil {
			return nil, errors.New("the password is wrong, or the key is damaged")
		}
	case k.key.UnmarshalText(line) != nil:
		return nil, errors.New("it is not a minisign secret key; r3build keygen makes one")
	}
	// A key with no password has no checksum either.
	if k.Public().Verify(nil, k.Sign("test", nil)) != nil {
		return nil, errors.New("the key is damaged; put back a copy of it")
	}
	return k, nil
}

// IsIn reports whether a file is a copy of the one that the key was read from.
func (k *SecretKey) IsIn(file []byte) bool {
	return k.line != nil && bytes.Equal(keyLine(file), k.line)
}

// Marshal returns the key's file. With an empty password it is not encrypted.
func (k *SecretKey) Marshal(password string) ([]byte, error) {
	text, err := k.key.MarshalText()
	if password != "" {
		text, err = minisign.EncryptKey(password, k.key)
	}
	return fmt.Appendf(nil, "%s r3build secret key\n%s\n", commentPrefix, keyLine(text)), err
}

// Public returns the key that checks this one's signatures.
func (k *SecretKey) Public() *PublicKey { return &PublicKey{k.key.Public().(minisign.PublicKey)} }

// Sign returns the signature file for the data of a file called name. It holds no
// time, so that the same data always gets the same bytes.
func (k *SecretKey) Sign(name string, data []byte) []byte {
	// Only a Reader writes the hashed form, which minisign -H insists on.
	r := minisign.NewReader(bytes.NewReader(data))
	_, _ = io.Copy(io.Discard, r) // reading memory cannot fail
	signature := r.SignWithComments(k.key, "file:"+name+"\thashed", "signature from r3build")
	return append(bytes.TrimRight(signature, "\n"), '\n')
}

// ParsePublicKey reads a key's file, or its second line alone.
func ParsePublicKey(text []byte) (*PublicKey, error) {
	line := keyLine(text)
	k := new(PublicKey)
	switch {
	case k.key.UnmarshalText(line) == nil:
		return k, nil
	case minisign.IsEncrypted(line), new(minisign.PrivateKey).UnmarshalText(line) == nil:
		return nil, errors.New("it is the secret key, which must not be shared; use the public one")
	}
	return nil, errors.New("it is not a minisign public key; get the key from the mod's author")
}

// ID returns the number by which minisign knows the key.
func (k *PublicKey) ID() string { return formatID(k.key.ID()) }

func formatID(id uint64) string { return fmt.Sprintf("%016X", id) }

// String returns the key as one line.
func (k *PublicKey) String() string { return k.key.String() }

// Marshal returns the key's file.
func (k *PublicKey) Marshal() []byte {
	return fmt.Appendf(nil, "%s minisign public key %s\n%s\n", commentPrefix, k.ID(), k)
}

// ErrWrongSignature is in every error from [PublicKey.Verify].
var ErrWrongSignature = errors.New("its signature")

// Verify says why a signature is not this key's signature of data.
func (k *PublicKey) Verify(data, signature []byte) error {
	signature = bytes.ReplaceAll(signature, []byte("\r\n"), []byte("\n"))
	var parsed minisign.Signature
	switch {
	case parsed.UnmarshalText(signature) != nil:
		return fmt.Errorf("%w is not a minisign signature", ErrWrongSignature)
	case parsed.KeyID != k.key.ID():
		return fmt.Errorf("%w is from the key %s, not from %s", ErrWrongSignature, formatID(parsed.KeyID), k.ID())
	case !minisign.Verify(k.key, data, signature):
		return fmt.Errorf("%w does not match, so it was changed after it was signed", ErrWrongSignature)
	}
	return nil
}
