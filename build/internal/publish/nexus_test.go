package publish

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/manifest"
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
	for _, c := range []struct{ version, there, entry, category, stable string }{
		{"0.9.0-rc.1", "0.9.0-rc.1", "My Mod (pre-release)", "optional", ""},
		{"1.0.0", "1.0.0", "My Mod", "main", "1.0.0"},
		{"2.0.0-beta.1", "2.0.0-beta.1", "My Mod (pre-release)", "optional", "1.0.0"},
		{"1.2.0-rc.1", "1.2.0-rc.1", "My Mod (pre-release 1.2.0-rc.1)", "optional", "1.0.0"},
		{"1.2.0+5", "1.2.0.5", "My Mod", "main", "1.2.0.5"},
		{"1.1.0", "1.1.0", "My Mod (older 1.1.x)", "optional", "1.2.0.5"},
		{"1.1.2", "1.1.2", "My Mod (older 1.1.x)", "optional", "1.2.0.5"},
		{"1.1.1", "1.1.1", "My Mod (older 1.1.1)", "optional", "1.2.0.5"},
		{"2.0.0", "2.0.0", "My Mod", "main", "2.0.0"},
		{"2.2.0+build5", "2.2.0.build5", "My Mod", "main", "2.2.0.build5"},
		{"2.1.0", "2.1.0", "My Mod (older 2.1.x)", "optional", "2.2.0.build5"},
	} {
		expectEqual(t, "the address", a.checkOut().release(c.version).publish(Request{}).URL, hosttest.NexusPage)
		name := "mod-" + c.version + ".zip"
		want := hosttest.FileVersion{Name: c.entry, Version: c.there, Category: c.category, Filename: name, Data: testtree.ReadFile(t, a.config.Releases, name)}
		expectEqual(t, c.version+" is as it should be", *a.nexus.Find(c.entry).Offered() == want, true)
		expectEqual(t, "the page's version", a.nexus.ModVersion, c.stable)
		offered := a.nexus.Files[0].Offered()
		expectEqual(t, "the default download is the stable one", a.nexus.Primary == offered, true)
		if offered != nil {
			expectEqual(t, "the stable players' update", offered.Version, c.stable)
		}
		expectEqual(t, "a second run", a.publish(Request{}).State, host.Current)
	}
	expectEqual(t, "an early version again", a.checkOut().release("1.0.0").publish(Request{}).State, host.Current)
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

func TestAnEntryOfOnlyPrereleasesGoesOnUnlessItIsMain(t *testing.T) {
	t.Parallel()
	for category, entries := range map[string]int{"main": 2, "optional": 1} {
		a := newAuthor(t, onNexus("", ""))
		a.nexus.Files[0].Versions = []*hosttest.FileVersion{{Name: "My Mod", Version: "v1.0.0-beta.1", Category: category}}
		a.release("1.0.0-beta.2").publish(Request{})
		expectEqual(t, "the entries beside one that is "+category, len(a.nexus.Files), entries)
	}
}

func TestALongNameLeavesRoomForItsEnding(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	a.nexus.Files[0].Name = strings.Repeat("Long name ", 5)
	a.release("1.0.0-beta.1").publish(Request{})
	a.release("1.0.0-beta.2").publish(Request{})
	expectEqual(t, "the versions", len(a.nexus.Find("Long name Long name Long name Long n (pre-release)").Versions), 2)
}

func TestADescriptionSurvivesANewVersion(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	a.release("1.0.0").publish(Request{})
	const typed = "Needs [b]TweakXL[/b] & ArchiveXL.\n\nDon't unpack it."
	entry := a.nexus.Files[0]
	entry.Offered().Description = typed
	for _, v := range []string{"1.1.0", "1.2.0"} {
		a.release(v).publish(Request{})
		expectEqual(t, "the description of "+v, entry.Offered().Description, typed)
	}
	a.nexus.InjectOnce(hosttest.Refuse(404), "/v1/")
	a.release("1.3.0").publish(Request{})
	a.log.Expect(t, "did not give the description")

	a.config.Publish.Nexus.Description = "From the project"
	a.release("1.4.0").publish(Request{})
	expectEqual(t, "the description", entry.Offered().Description, "From the project")
}

func TestPartsAreSentAsTheyAreSigned(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	a.nexus.Signed = []string{"content-disposition", "content-md5", "content-type"}
	a.release("1.0.0").publish(Request{})
	a.nexus.Signed = []string{"x-amz-new"}
	_, err := a.release("1.1.0").try(Request{})
	refused(t, err, "x-amz-new", "the API may have changed")
}

func TestAnUploadThatHasFailedIsNotWaitedFor(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", "")).release("1.0.0")
	for state, wantLooks := range map[string]int{"failed": 1, "quarantined": 3} {
		looks := 0
		a.nexus.Inject(func(call string) hosttest.Fault {
			if !strings.HasPrefix(call, "GET /v3/uploads/") {
				return nil
			}
			looks++
			return answer(`{"data": {"state": "` + state + `"}}`)
		})
		_, err := a.try(Request{})
		refused(t, err, state, "no version was made")
		a.nexus.Inject(nil)
		expectEqual(t, "the looks at an upload that is "+state, looks, wantLooks)
	}
	a.nexus.InjectOnce(answer(`{"data": {"state": "scanning"}}`), "GET /v3/uploads/")
	a.publish(Request{})
}

func TestTheRateLimitsTimeIsReadInBothForms(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", "")).release("1.0.0")
	for _, layout := range []string{"2006-01-02T15:04:05-07:00", "2006-01-02 15:04:05 -0700"} {
		reset := time.Now().UTC().Add(time.Hour).Format(layout)
		a.nexus.InjectOnce(hosttest.Refuse(429, "X-RL-Hourly-Remaining", "0", "X-RL-Hourly-Reset", reset), "/games/")
		a.expectRefusal(Request{}, "429")
	}
}

// releaseChoices releases a zip for each choice, which holds its name and the version.
func (a *author) releaseChoices(version string, choices ...index.Choice) *author {
	var outputs []*release.Output
	for _, choice := range choices {
		name := "mod-" + choice.Name + "-" + version + ".zip"
		out := releasetest.Plain(a.t, "zip", version, name, tree{name: choice.Name + " " + version})
		out.Target = "mod"
		if choice.Name != "" {
			choice.Of = "mod"
			out.Target, out.Choice = "mod-"+choice.Name, &choice
		}
		outputs = append(outputs, out)
	}
	a.releaseOutputs(outputs...)
	return a
}

// expectOffered takes, for each entry, its name and what its players are offered.
func (a *author) expectOffered(want ...string) {
	a.t.Helper()
	var got []string
	for _, f := range a.nexus.Files {
		v := f.Offered()
		got = append(got, strings.TrimSpace(fmt.Sprintf("%s: %s %s %s", f.Name, v.Data, v.Category, v.Description)))
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		a.t.Errorf("the page has %q, want %q\n%s", got, want, a.log)
	}
}

var (
	grey = index.Choice{Kind: manifest.Variant, Name: "grey", Title: "Grey wool", Default: true}
	red  = index.Choice{Kind: manifest.Variant, Name: "Red", Title: "Red & gold", Description: "Shiny."}
	hat  = index.Choice{Kind: manifest.AddOn, Name: "hat", Title: "Шляпа", Default: true}
)

func TestEachChoiceHasItsOwnEntry(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	a.nexus.Files = nil
	a.nexus.InjectOnce(hosttest.LoseReply, "POST /v3/mod-files")
	a.releaseChoices("1.0.0", grey, red, hat).publish(Request{})
	a.expectOffered("Grey wool: grey 1.0.0 main", "Red and gold: Red 1.0.0 main Shiny.", "hat: hat 1.0.0 optional")
	a.expectChangelog("1.0.0", "New in 1.0.0")

	// A new checkout goes by the titles, and from then on by the IDs.
	a.checkOut().releaseChoices("1.1.0", grey, red, hat).publish(Request{})
	expectEqual(t, "the messages", a.log.String(), "")
	a.nexus.Find("hat").Name = "Matching hat"
	crimson := red
	crimson.Title = "Crimson"
	a.releaseChoices("1.2.0", grey, crimson, hat).publish(Request{})
	a.releaseChoices("2.0.0-rc.1", grey, crimson).publish(Request{})
	a.expectOffered(
		"Grey wool (pre-release): grey 2.0.0-rc.1 optional", "Grey wool: grey 1.2.0 main", "Matching hat: hat 1.2.0 optional",
		"Red and gold (pre-release): Red 2.0.0-rc.1 optional Shiny.", "Red and gold: Red 1.2.0 main Shiny.",
	)
	expectEqual(t, "the default download", a.nexus.Primary.Data, "grey 1.2.0")
	expectEqual(t, "a second run", a.publish(Request{}).State, host.Current)
}

func TestAnAddOnsEntryIsNotTakenForTheMainFile(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	a.releaseChoices("1.0.0", index.Choice{}, hat).publish(Request{})
	a.checkOut().releaseChoices("1.1.0", index.Choice{}, hat).publish(Request{})
	a.releaseChoices("1.2.0", index.Choice{}).publish(Request{})
	a.expectOffered("My Mod:  1.2.0 main", "hat: hat 1.1.0 optional")
}

func TestChoicesGoOnWithEntriesThatWereMadeByHand(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onNexus("", ""))
	a.nexus.Files = append(a.nexus.Files, &hosttest.ModFile{Name: "Coat - Red"})
	a.releaseChoices("1.0.0", grey, red).publish(Request{DryRun: true})
	a.log.Expect(t, `files.red = "My Mod"`)

	a.config.Publish.Nexus.File = "My Mod"
	a.config.Publish.Nexus.Files = map[string]string{"red": "Coat Red"}
	a.expectRefusal(Request{}, `no file "Coat Red"`, "files.red")
	a.config.Publish.Nexus.Files["red"] = "0"
	a.expectRefusal(Request{}, "would both go to")
	a.config.Publish.Nexus.Files["red"] = "coat - red"
	a.publish(Request{})
	a.expectOffered("Coat - Red: Red 1.0.0 main Shiny.", "My Mod: grey 1.0.0 main")
}
