package publish

import (
	"net/http"
	"slices"
	"testing"

	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

func (a *author) expectChangelog(version string, want ...string) {
	a.t.Helper()
	if got := a.nexus.Changelog[version]; !slices.Equal(got, want) {
		a.t.Errorf("the changelog of %s is %q, want %q\n%s", version, got, want, a.log)
	}
}

func TestVersionsOnNexus(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	for i, c := range []struct{ version, there, category, page string }{
		{"1.0.0", "1.0.0", "main", "1.0.0"},
		{"2.0.0-beta.1", "2.0.0-beta.1", "optional", "1.0.0"},
		{"1.2.0+5", "1.2.0.5", "main", "1.2.0.5"},
		{"1.1.0", "1.1.0", "main", "1.2.0.5"},
	} {
		expectEqual(t, "the address", a.checkOut().release(c.version).publish(Request{}).URL, hosttest.NexusPage)
		name := "mod-" + c.version + ".zip"
		want := hosttest.FileVersion{Name: "My Mod", Version: c.there, Category: c.category, Filename: name, Data: testtree.ReadFile(t, a.config.Releases, name)}
		expectEqual(t, c.version+" is as it should be", *a.nexus.Files[0].Versions[i] == want, true)
		expectEqual(t, "the page's version", a.nexus.ModVersion, c.page)
	}
	a.expectChangelog("1.1.0", "New in 1.1.0")
}

func TestTheEntryAndTheZipAreChosen(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	a.releaseOutputs(releasetest.Output(t, mod("1.0.0")))
	a.expectRefusal(Request{}, "takes a zip", "zip = true")
	extras := releasetest.Plain(t, "zip", "1.0.0", "extras.zip", tree{"extras.zip": "extras"})
	extras.Target = "extras"
	a.release("1.0.0").releaseOutputs(extras)
	a.expectRefusal(Request{}, "several targets", "extras")

	a.nexus.Files = []*hosttest.ModFile{{Name: "Old", Inactive: true}, {Name: "My Mod"}, {Name: "Extras"}}
	a.config.Publish = onNexus("", "zip")
	a.expectRefusal(Request{}, "several files", `"Extras" (ID 2)`)
	a.config.Publish = onNexus("Extra", "extras")
	a.expectRefusal(Request{}, `no file "Extra"`)
	for _, hosts := range [][2]string{{"extras", "extras"}, {"1", "zip"}} {
		a.config.Publish = onNexus(hosts[0], hosts[1])
		a.publish(Request{})
	}
	expectEqual(t, "the extras", a.nexus.Files[2].Versions[0].Data, "extras")
	expectEqual(t, "the main file", a.nexus.Files[1].Versions[0].Filename, "mod-1.0.0.zip")
	a.expectChangelog("1.0.0", "New in 1.0.0")
}

func TestAModWithNoFileGetsOne(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("C&C Island", ""))
	a.nexus.Files = nil
	a.nexus.InjectOnce(hosttest.LoseReply, "POST /v3/mod-files")
	a.release("1.0.0").publish(Request{})
	a.release("1.1.0").publish(Request{})
	if files := a.nexus.Files; len(files) != 1 || files[0].Name != "C and C Island" || len(files[0].Versions) != 2 {
		t.Errorf("got %+v", files[0])
	}
}

func TestAVersionIsOnNexusOnce(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", "")).release("1.0.0")
	a.publish(Request{})
	a.changes()
	expectEqual(t, "the state", a.publish(Request{}).State, host.Current)
	expectEqual(t, "the messages", a.log.String(), "")
	a.expectNoChanges()

	a.releaseOutputs(zipOutput(t, "1.0.0", tree{"other": "bytes"}))
	a.expectRefusal(Request{}, "different content")
	a.nexus.Files[0].Versions[0].Category = "removed"
	expectEqual(t, "the uploads after a removal", len(a.publish(Request{}).Uploads), 1)

	a.changes()
	a.checkOut().release("1.0.0").publish(Request{})
	a.log.Expect(t, "were not compared")
	a.expectNoChanges()
	a.expectChangelog("1.0.0", "New in 1.0.0")
}

func TestAChangelogInDoubtIsSentOnlyWhenAsked(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", "")).release("1.0.0")
	a.nexus.InjectOnce(hosttest.Refuse(502), "changelogs")
	_, err := a.try(Request{})
	refused(t, err, "may not have arrived", "--resend-notes")
	a.publish(Request{})
	a.log.Expect(t, "--resend-notes")
	a.expectChangelog("1.0.0")
	a.publish(Request{ResendNotes: true})
	a.expectChangelog("1.0.0", "New in 1.0.0")

	a.nexus.InjectOnce(hosttest.Refuse(403), "changelogs")
	_, err = a.release("1.1.0").try(Request{})
	refused(t, err, "adding the changelog")
	a.publish(Request{})
	a.expectChangelog("1.1.0", "New in 1.1.0")
}

func answer(body string) hosttest.Fault {
	return func(w http.ResponseWriter, _ func()) {
		_, _ = w.Write([]byte(body))
	}
}

func TestFailuresWithTheStatus200(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", "")).release("1.0.0")
	for _, path := range []string{"/games/", "/files", "/versions"} {
		for _, body := range []string{`{"data": {"renamed": []}}`, "<html>"} {
			a.nexus.InjectOnce(answer(body), path)
			a.expectRefusal(Request{}, "the API may have changed")
		}
	}
	a.nexus.InjectOnce(answer("<Error><Code>InternalError</Code></Error>"), "POST /0000")
	a.publish(Request{})
	expectEqual(t, "the versions", len(a.nexus.Files[0].Versions), 1)
}
