package release_test

import (
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func TestASignedFolderStaysSigned(t *testing.T) {
	t.Parallel()
	dir, key := t.TempDir(), releasetest.Key(t)
	_, err := releasetest.Add(t, &release.Folder{Dir: dir, Key: key}, releasetest.Output(t, mod("1.0.0")))
	check(t, err)
	before := testtree.ReadDir(t, dir)
	check(t, key.Public().Verify([]byte(before[index.FileName]), []byte(before[index.SignatureName])))

	releasetest.Folder(t, dir, mod("1.0.0")) // changes nothing, so needs no key
	_, err = releasetest.Add(t, &release.Folder{Dir: dir}, releasetest.Output(t, mod("1.1.0")))
	refused(t, err, "are signed", "--sign")
	before.Expect(t, testtree.ReadDir(t, dir))
}

func TestAChangedIndexIsNotSignedAlongWithANewRelease(t *testing.T) {
	t.Parallel()
	server, key := t.TempDir(), releasetest.Key(t)
	_, err := releasetest.Add(t, &release.Folder{Dir: server, Key: key}, releasetest.Output(t, mod("1.0.0")))
	check(t, err)
	tree{index.FileName: testtree.ReadFile(t, server, index.FileName) + " "}.Write(t, server)
	_, err = releasetest.Add(t, &release.Folder{Dir: t.TempDir(), Key: key}, releasetest.Output(t, mod("1.1.0"), server))
	refused(t, err, "changed after it was signed")
}
