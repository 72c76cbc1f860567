package publish

import (
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func (a *author) git(args ...string) string {
	a.t.Helper()
	args = append([]string{"-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgSign=false", "-c", "tag.gpgSign=false"}, args...)
	return strings.TrimSpace(testtree.Run(a.t, a.config.Dir(), testtree.Tool(a.t, "git"), args...))
}

// tag makes the project a checkout with a tag, and returns its commit.
func (a *author) tag(name string) string {
	a.git("init", "-q")
	a.git("commit", "-q", "--allow-empty", "-m", name)
	a.git("tag", "-a", "-m", name, name)
	return a.git("rev-parse", "HEAD")
}

func TestATagThatWasNotPushedIsNotMadeAgain(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub).release("1.0.0")
	commit := a.tag("v1.0.0")
	a.git("remote", "add", "upstream", a.github.Server+"/"+hosttest.Repository+".git")
	a.expectRefusal(Request{}, "not on GitHub", "git push upstream v1.0.0")
	a.expectRefusal(Request{Draft: true}, "not on GitHub")
	a.github.Tags["v1.0.0"] = commit
	a.publish(Request{})
	expectEqual(t, "the messages", a.log.String(), "")
	expectEqual(t, "the tag's commit", a.github.Tags["v1.0.0"], commit)

	a.tag("1.1.0")
	a.github.Tags["1.1.0"] = commit
	a.release("1.1.0").publish(Request{})
	a.log.Expect(t, "is not the one on this computer")

	a.git("remote", "set-url", "upstream", a.github.Server+"/owner/private.git")
	a.tag("v1.2.0")
	a.release("1.2.0").publish(Request{})
	a.log.Expect(t, "not a checkout of owner/mod")
	expectEqual(t, "the tag's commit", a.github.Tags["v1.2.0"], hosttest.DefaultBranch)
}
