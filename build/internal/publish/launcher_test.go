package publish

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/manifest"
)

const fromGitHub = `"PluginData": {"GitHubRelease": {"UserName": "owner", "RepositoryName": "mod"}}`

// releaseForLauncher releases a Reloaded-II mod, in a new checkout.
func (a *author) releaseForLauncher(version, modVersion, settings string) *author {
	a.t.Helper()
	a.checkOut().config.Game = "reloaded2"
	name := "My Mod " + version + ".zip"
	files := tree{"ModConfig.json": fmt.Sprintf(`{"ModId": "my.mod", "ModVersion": %q, %s}`, modVersion, settings)}
	a.releaseOutputs(releasetest.Plain(a.t, "zip", version, name, tree{name: releasetest.Zip(a.t, files)}))
	return a
}

func TestTheLauncherIsLedToTheDownloadByItsNameOnGitHub(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, manifest.Publish{}).releaseForLauncher("1.0.0", "1.0.0", fromGitHub)
	a.publish(Request{})
	expectEqual(t, "the messages", a.log.String(), "")
	const name = "Sewer56.Update.ReleaseMetadata.json"
	const want = `{"Releases":[{"ReleaseType":0,"FileName":"My_Mod_1.0.0.zip","Version":"1.0.0"}],"ExtraData":{"ModId":"my.mod","Changelog":"New in 1.0.0"}}` + "\n"
	release := a.github.Find("1.0.0")
	expectEqual(t, "the metadata", release.Find(name).Data, want)
	expectEqual(t, "a second run", a.publish(Request{}).State, host.Current)

	release.Remove(name)
	a.publish(Request{})
	expectEqual(t, "the metadata that was put back", release.Find(name).Data, want)

	a.releaseForLauncher("1.1.0", "1.1.0", `"ReleaseMetadataFileName": "New.json", `+fromGitHub).publish(Request{})
	a.log.Expect(t, "may not find this update")
}

func TestWhatWouldStopTheLauncherIsRefused(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub)
	a.releaseForLauncher("1.0a", "1.0a", fromGitHub).expectRefusal(Request{}, `"1.0a"`, "no version that Reloaded-II can read")
	a.releaseForLauncher("1.0.0", "v1.0.0", fromGitHub).expectRefusal(Request{}, `"v1.0.0"`)
	a.releaseForLauncher("1.1.0", "1.0.0", fromGitHub).expectRefusal(Request{}, "make the two the same")
	a.releaseForLauncher("1.0.0", "1.0.0", `"ReleaseMetadataFileName": "My Mod.json", `+fromGitHub).expectRefusal(Request{}, "would rename", "My_Mod.json")
	a.releaseForLauncher("1.0.0", "1.0.0", `"ReleaseMetadataFileName": "../a.json", `+fromGitHub).expectRefusal(Request{}, "cannot be called")

	a.releaseForLauncher("1.0.0", "1.0.0", fromGitHub)
	a.github.Tags["v1.0.0"] = a.tag("v1.0.0")
	a.expectRefusal(Request{}, "cannot read the tag v1.0.0", "git tag 1.0.0 v1.0.0")
	a.github.Tags["1.0.0"] = a.tag("1.0.0")
	draft := a.github.Add(&hosttest.Release{Tag: "v1.0.0", Draft: true})
	a.expectRefusal(Request{}, "change its tag to 1.0.0")
	draft.Tag = "1.0.0"
	a.publish(Request{})
}

func TestAnEarlierTagThatHidesTheUpdatesIsNamed(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub)
	a.github.Add(&hosttest.Release{Tag: "v0.9.0"})
	a.github.Add(&hosttest.Release{Tag: "unfinished", Draft: true})
	a.releaseForLauncher("1.0.0", "1.0.0", fromGitHub).publish(Request{})
	a.log.Expect(t, "hides the mod's updates from its players: v0.9.0;")

	a.releaseForLauncher("1.1.0", "1.1.0", strings.Replace(fromGitHub, `"mod"`, `"mod", "UseReleaseTag": false`, 1))
	a.github.Tags["v1.1.0"] = a.tag("v1.1.0")
	a.publish(Request{})
	expectEqual(t, "the messages when no tag is read", a.log.String(), "")

	a.releaseForLauncher("1.2.0", "1.2", `"PluginData": {}`).publish(Request{})
	a.log.Expect(t, "make the two the same")
	a.log.Expect(t, "will not look there")
}

func TestTheChangelogMayBeBesideTheVersion(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub).releaseForLauncher("3.0.0", "3.0.0", fromGitHub)
	tree{"src/CHANGELOG.MD": "## 3.0.0\nBeside the code"}.Write(t, a.config.Dir())
	a.config.VersionFrom = filepath.Join(a.config.Dir(), "src", "ModConfig.json")
	a.publish(Request{})
	expectEqual(t, "the notes", a.github.Find("3.0.0").Body, "Beside the code")
}
