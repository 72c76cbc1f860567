package update

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A signedFolder holds two releases whose index is signed.
type signedFolder struct {
	t   *testing.T
	dir string
	key *sign.SecretKey
}

func newSignedFolder(t *testing.T) *signedFolder {
	t.Helper()
	s := &signedFolder{t: t, dir: t.TempDir(), key: releasetest.Key(t)}
	for _, version := range []string{"1.0.0", "1.1.0"} {
		_, err := releasetest.Add(t, &release.Folder{Dir: s.dir, Key: s.key}, releasetest.Output(t, mod(version)))
		check(t, err)
	}
	return s
}

// rewrite changes the index, and signs it again.
func (s *signedFolder) rewrite(pattern, replacement string) {
	text := regexp.MustCompile(pattern).ReplaceAllString(testtree.ReadFile(s.t, s.dir, index.FileName), replacement)
	tree{index.FileName: text, index.SignatureName: string(s.key.Sign(index.FileName, []byte(text)))}.Write(s.t, s.dir)
}

func (s *signedFolder) request() Request { return Request{PublicKey: s.key.Public()} }

// oldFolders returns an installed mod for each way that an update can take.
func oldFolders() map[string]tree {
	return map[string]tree{
		ByDelta:  mod("1.0.0"),
		ByRanges: mod("1.0.0").With(tree{"modfiles/b.bin": "damaged"}),
		Current:  mod("1.1.0"),
	}
}

func TestSignedUpdate(t *testing.T) {
	t.Parallel()
	s := newSignedFolder(t)
	for method, old := range oldFolders() {
		p := newPlayer(t, old)
		p.expectMethod(s.request(), s.dir, method)
		p.expect("old", mod("1.1.0"))
	}
}

func TestOnlyTheKeysIndexIsAccepted(t *testing.T) {
	t.Parallel()
	s := newSignedFolder(t)
	p := newPlayer(t, mod("1.0.0"))
	_, err := p.update(Request{PublicKey: releasetest.Key(t).Public()}, s.dir)
	refused(t, err, "is from the key "+s.key.Public().ID())
	for _, name := range []string{"game.mod-1.1.0.nx", "game.mod-1.1.0-update-from-1.0.0.nx"} {
		_, err = p.update(s.request(), filepath.Join(s.dir, name))
		refused(t, err, "only an index")
	}
	tree{index.FileName: testtree.ReadFile(t, s.dir, index.FileName) + " "}.Write(t, s.dir)
	_, err = p.update(s.request(), s.dir)
	refused(t, err, "changed after it was signed")
	check(t, os.Remove(filepath.Join(s.dir, index.SignatureName)))
	_, err = p.update(s.request(), s.dir)
	refused(t, err, "not signed")
	p.expect("", mod("1.0.0").Under("old"))
}

func TestAnOlderVersionMustBeAskedFor(t *testing.T) {
	t.Parallel()
	s := newSignedFolder(t)
	p := newPlayer(t, mod("2.0.0"))
	request := s.request()
	_, err := p.update(request, s.dir)
	refused(t, err, "older than the installed 2.0.0", "--version 1.1.0")
	request.Version = "1.1.0"
	p.expectMethod(request, s.dir, ByRanges)
	p.expect("old", mod("1.1.0"))
}

// Here every XXH3 is right and only the SHA-256 differs, as with a forged file.
func TestEveryWayIsCheckedAgainstTheSHA256(t *testing.T) {
	t.Parallel()
	s := newSignedFolder(t)
	s.rewrite(`"contents_sha256": "\w+"`, `"contents_sha256": "`+strings.Repeat("0", 64)+`"`)
	for _, old := range oldFolders() {
		p := newPlayer(t, old)
		_, err := p.update(s.request(), s.dir)
		refused(t, err, "SHA-256", "nothing was installed")
		p.expect("", old.Under("old"))
	}
}

func TestAReleaseWithNoSumOfItsFilesIsFetchedWhole(t *testing.T) {
	t.Parallel()
	s := newSignedFolder(t)
	s.rewrite(`"contents_sha256": "\w+",`, "")
	p := newPlayer(t, mod("1.0.0"))
	p.expectMethod(s.request(), s.dir, Whole)
	p.expect("old", mod("1.1.0"))

	s.rewrite(`"sha256": "\w+"`, `"sha256": "`+strings.Repeat("0", 64)+`"`)
	_, err := newPlayer(t, mod("1.0.0")).update(s.request(), s.dir)
	refused(t, err, "does not match its hash")
}
