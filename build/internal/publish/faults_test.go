package publish

import (
	"context"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// A failure is a way for one call to go wrong.
type failure struct {
	fault hosttest.Fault
	// killed ends the run at that call, and lasting does not get better by waiting.
	killed, lasting bool
	// hidesEffect is set if a client cannot tell whether the call took effect.
	hidesEffect, takesEffect bool
}

var failures = map[string]failure{
	"busy":          {fault: hosttest.Refuse(503)},
	"forbidden":     {fault: hosttest.Refuse(403), lasting: true},
	"bad gateway":   {fault: hosttest.BadGateway, hidesEffect: true, takesEffect: true},
	"reply lost":    {fault: hosttest.LoseReply, hidesEffect: true, takesEffect: true},
	"killed before": {fault: hosttest.Refuse(500), killed: true, hidesEffect: true},
	"killed after":  {fault: hosttest.LoseReply, killed: true, hidesEffect: true, takesEffect: true},
}

func TestAFailureAtEachCall(t *testing.T) {
	publishThreeVersions(t, "reply lost", "killed before", "killed after")
	if !testing.Short() {
		publishThreeVersions(t, "forbidden", "busy", "bad gateway")
	}
}

// publishThreeVersions releases each version from an empty checkout, and publishes it
// with one kind of failure at each call in turn.
func publishThreeVersions(t *testing.T, kinds ...string) {
	a := newAuthor(t, onBoth())
	a.key = releasetest.Key(t)
	a.pointEnvironmentAtGitHub()
	a.github.Immutable = true
	a.github.OnPublish = func(r *hosttest.Release) { expectWhole(t, r) }
	versions := []string{"1.0.0", "1.1.0", "1.2.0"}
	for i, v := range versions {
		t.Logf("version %s: %s", v, kinds[i])
		a.checkOut().release(v, "github:"+hosttest.Repository)
		a.failEachCall(failures[kinds[i]], v)
	}
	if result := a.expectUpdate("1.0.0", "", "1.2.0"); result.Patches == 0 || result.Fetched > result.Full/4 {
		t.Errorf("got %+v, want a small update", result)
	}
	a.expectUpdate("1.2.0", "1.0.0", "1.0.0")
	a.expectListed("v1.2.0", versions...)
}

// failEachCall publishes a version once for each call that it takes, from the same
// start. The hosts are left with it.
func (a *author) failEachCall(f failure, version string) {
	t := a.t
	project := testtree.ReadDir(t, a.config.Dir())
	earlier := len(a.github.Releases)
	for n := int64(1); ; n++ {
		a.github.Releases = a.github.Releases[:earlier]
		a.nexus.Files[0].Versions = a.nexus.Files[0].Versions[:earlier]
		delete(a.nexus.Changelog, version)
		project.Write(t, a.checkOut().config.Dir())

		failed, err := a.publishWithFailure(f, n)
		inDoubt := f.hidesEffect && strings.Contains(failed, "changelogs")
		if err != nil && !f.killed && !f.lasting && !inDoubt {
			t.Fatalf("%s: the run did not get over it: %v", failed, err)
		}
		if _, err := a.try(Request{}); err != nil {
			t.Fatalf("%s: the second run failed: %v", failed, err)
		}
		if inDoubt && !f.takesEffect {
			a.log.Expect(t, "--resend-notes")
			a.publish(Request{ResendNotes: true})
		}
		a.expectPublishedOnce(version, earlier+1)
		if t.Failed() {
			t.Fatalf("that was after a failure of %s", failed)
		}
		if failed == "" {
			expectEqual(t, "more than 20 calls were tried", n > 20, true)
			return
		}
	}
}

// publishWithFailure returns the call that failed, or "" if there were fewer than n.
func (a *author) publishWithFailure(f failure, n int64) (failed string, err error) {
	ctx, kill := context.WithCancel(a.t.Context())
	defer kill()
	var calls atomic.Int64
	choose := func(call string) hosttest.Fault {
		if calls.Add(1) != n {
			return nil
		}
		failed = call
		return func(w http.ResponseWriter, serve func()) {
			if f.killed {
				kill()
			}
			f.fault(w, serve)
		}
	}
	a.github.Inject(choose)
	a.nexus.Inject(choose)
	_, err = a.run(ctx, a.complete(Request{}))
	a.github.Inject(nil)
	a.nexus.Inject(nil)
	return failed, err
}

// expectWhole holds a release against its own index.
func expectWhole(t *testing.T, r *hosttest.Release) {
	if r.Find(index.FileName) == nil || r.Find(index.SignatureName) == nil {
		t.Errorf("%s is public without its signed index", r.Tag)
		return
	}
	x, err := index.Parse([]byte(r.Find(index.FileName).Data))
	if err != nil {
		t.Error(err)
		return
	}
	for _, d := range x.Find(r.Tag[1:]).Downloads() {
		asset := r.Find(d.URL[strings.LastIndex(d.URL, "/")+1:])
		if asset == nil || int64(len(asset.Data)) != d.Size {
			t.Errorf("%s is public without %s", r.Tag, d.URL)
		}
	}
}

func (a *author) expectPublishedOnce(version string, count int) {
	t := a.t
	versions := a.nexus.Files[0].Versions
	if len(a.github.Releases) != count || len(versions) != count {
		t.Errorf("got %d releases and %d versions, want %d of each", len(a.github.Releases), len(versions), count)
		return
	}
	r := a.github.Releases[count-1]
	expectEqual(t, "the latest", a.github.Latest, r)
	expectEqual(t, "the notes", r.Body, "New in "+version)
	expectEqual(t, "the same zip", versions[count-1].Data == testtree.ReadFile(t, a.config.Releases, "mod-"+version+".zip"), true)
	a.expectChangelog(version, "New in "+version)
}
