package sign

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/r3build/r3build/internal/test/testtree"
)

var (
	check   = testtree.Check
	refused = testtree.Refused
)

func newPair(t *testing.T, dir, password string) *PublicKey {
	t.Helper()
	public, err := WritePair(filepath.Join(dir, "k.key"), filepath.Join(dir, "k.pub"), password)
	check(t, err)
	return public
}

func TestMinisignAgrees(t *testing.T) {
	t.Parallel()
	ours, theirs := testtree.Tree{"f": "data"}.Temp(t), testtree.Tree{"f": "data"}.Temp(t)
	newPair(t, ours, "")
	testtree.Run(t, theirs, "minisign", "-G", "-W", "-p", "k.pub", "-s", "k.key")
	for _, dir := range []string{ours, theirs} {
		secret, err := LoadSecretKey(filepath.Join(dir, "k.key"), nil)
		check(t, err)
		testtree.Tree{"f.minisig": string(secret.Sign("f", []byte("data")))}.Write(t, dir)
		testtree.Run(t, dir, "minisign", "-V", "-H", "-p", "k.pub", "-m", "f")

		public, err := LoadPublicKey(filepath.Join(dir, "k.pub"))
		check(t, err)
		for _, form := range []string{"-S", "-Sl"} {
			testtree.Run(t, dir, "minisign", form, "-s", "k.key", "-m", "f")
			signature := []byte(testtree.ReadFile(t, dir, "f.minisig"))
			check(t, public.Verify([]byte("data"), signature))
			refused(t, public.Verify([]byte("date"), signature), "changed")
		}
	}
}

func TestWrongSignatures(t *testing.T) {
	t.Parallel()
	key, err := Generate()
	check(t, err)
	other, err := Generate()
	check(t, err)
	good := key.Sign("f", nil)
	check(t, key.Public().Verify(nil, bytes.ReplaceAll(good, []byte("\n"), []byte("\r\n"))))
	refused(t, key.Public().Verify(nil, other.Sign("f", nil)), other.Public().ID())
	refused(t, key.Public().Verify(nil, good[:100]), "not a minisign signature")
	refused(t, key.Public().Verify(nil, nil), "not a minisign signature")
	refused(t, key.Public().Verify(nil, bytes.Replace(good, []byte("file:f"), []byte("file:g"), 1)), "does not match")
}

func TestKeysAsPeopleKeepThem(t *testing.T) {
	dir := t.TempDir()
	want := newPair(t, dir, "").String()
	text := testtree.ReadFile(t, dir, "k.key")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	check(t, err)
	testtree.Tree{"wide": wide, "notepad": "\uFEFF" + strings.ReplaceAll(text, "\n", "\r\n")}.Write(t, dir)
	line := string(keyLine([]byte(text)))
	for _, value := range []string{text, line, strings.ReplaceAll(text, "\n", " "), filepath.Join(dir, "wide"), filepath.Join(dir, "notepad")} {
		t.Setenv(KeyVariable, value)
		key, err := LoadSecretKey("", nil)
		check(t, err)
		if key.Public().String() != want {
			t.Errorf("%q gives another key", value)
		}
	}
	flipped := []byte(line)
	flipped[90] = map[bool]byte{true: 'B', false: 'A'}[flipped[90] == 'A']
	for value, says := range map[string]string{line[:100]: "not a minisign secret key", line[5:]: "neither a key nor a file", want: "public key", string(flipped): "damaged"} {
		t.Setenv(KeyVariable, value)
		_, err := LoadSecretKey("", nil)
		refused(t, err, KeyVariable, says)
		if strings.Contains(err.Error(), value[20:40]) {
			t.Errorf("the key got out: %v", err)
		}
	}
	_, err = LoadPublicKey(filepath.Join(dir, "k.key"))
	refused(t, err, "must not be shared")
}

func TestAKeyIsNeverOverwritten(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"k.key", "k.pub"} {
		before := testtree.Tree{name: "mine"}
		dir := before.Temp(t)
		_, err := WritePair(filepath.Join(dir, "k.key"), filepath.Join(dir, "k.pub"), "")
		refused(t, err, name, "exists")
		before.Expect(t, testtree.ReadDir(t, dir))
	}
	dir := t.TempDir()
	newPair(t, dir, "")
	info, err := os.Stat(filepath.Join(dir, "k.key"))
	check(t, err)
	if runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the secret key has the mode %v", info.Mode())
	}
}
