package publish

import (
	"archive/zip"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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
)

const firstPackage = "game.mod-1.0.0.nx"

func TestKindsOfRepository(t *testing.T) {
	t.Parallel()
	for name, setUp := range map[string]func(*hosttest.GitHub){
		"private":     func(g *hosttest.GitHub) { g.Private = true },
		"immutable":   func(g *hosttest.GitHub) { g.Immutable = true },
		"no digests":  func(g *hosttest.GitHub) { g.NoDigests = true },
		"small pages": func(g *hosttest.GitHub) { g.PageSize = 1 },
	} {
		t.Run(name, func(t *testing.T) {
			a := newAuthor(t, onGitHub)
			a.key = releasetest.Key(t)
			setUp(a.github)
			a.release("1.0.0").publish(Request{})
			a.release("1.1.0").publish(Request{})
			a.changes()
			for _, v := range []string{"1.0.0", "1.1.0"} {
				expectEqual(t, "the state", a.publish(Request{Version: v}).State, host.Current)
			}
			a.expectNoChanges()
			expectEqual(t, "the method", a.expectUpdate("1.0.0", "", "1.1.0").Method, "delta")
		})
	}
}

func TestOnlyTheHighestStableVersionIsLatest(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub)
	for _, step := range [][2]string{{"1.0.0", "1.0.0"}, {"2.0.0", "2.0.0"}, {"3.0.0-beta.1", "2.0.0"}, {"1.0.1", "2.0.0"}, {"2.1.0+7", "2.1.0+7"}} {
		a.checkOut().release(step[0]).publish(Request{})
		expectEqual(t, "the latest", a.github.Latest.Tag, "v"+step[1])
		expectEqual(t, "a pre-release", a.github.Find("v"+step[0]).Prerelease, strings.Contains(step[0], "beta"))
		a.expectUpdate("1.0.0", "", step[1])
		a.expectUpdate("1.0.0", step[0], step[0])
	}
	a.expectListed("v2.1.0+7", "1.0.0", "1.0.1", "2.0.0", "2.1.0+7", "3.0.0-beta.1")
}

func TestADraftWaits(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onBoth())
	a.release("1.0.0").publish(Request{})
	outcome := a.release("1.1.0").publish(Request{Draft: true})
	if outcome.State != host.Draft || !strings.Contains(outcome.URL, "untagged") || len(a.nexus.Files[0].Versions) != 1 {
		t.Errorf("got %+v, and %d versions on Nexus Mods", outcome, len(a.nexus.Files[0].Versions))
	}
	a.expectUpdate("1.0.0", "", "1.0.0")

	a.github.Find("v1.1.0").Body = "Written on the site"
	outcome = a.publish(Request{})
	if len(outcome.Uploads) != 0 || !strings.HasSuffix(outcome.URL, "/releases/tag/v1.1.0") {
		t.Errorf("got %+v", outcome)
	}
	expectEqual(t, "the notes", a.github.Latest.Body, "Written on the site")
	a.expectUpdate("1.0.0", "", "1.1.0")
}

func TestADraftThatIsPublishedLateHidesNothing(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub)
	a.release("1.0.0").publish(Request{Draft: true})
	a.checkOut().release("1.1.0").publish(Request{})
	a.github.Publish(a.github.Find("v1.0.0"))
	a.expectUpdate("1.0.0", "", "1.1.0")
	a.checkOut().release("1.2.0").publish(Request{})
	a.expectListed("v1.2.0", "1.0.0", "1.1.0", "1.2.0")
}

func TestTheIndexListsOnlyWhatCanBeDownloaded(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub).release("0.9.0").release("1.0.0")
	a.github.Add(&hosttest.Release{Tag: "v1.0.0", Assets: []*hosttest.Asset{{Name: "by-hand.nx", Data: testtree.ReadFile(t, a.config.Releases, firstPackage)}}})
	a.release("2.0.0").publish(Request{})
	a.expectListed("v2.0.0", "1.0.0", "2.0.0")
	a.release("1.1.0").publish(Request{Version: "1.1.0"})
	a.github.Releases = slices.DeleteFunc(a.github.Releases, func(r *hosttest.Release) bool { return r.Tag == "v2.0.0" })
	a.release("1.2.0").publish(Request{Version: "1.2.0"})
	a.expectListed("v1.2.0", "1.0.0", "1.1.0", "1.2.0")
	a.expectUpdate("1.2.0", "1.0.0", "1.0.0")
}

func TestOtherBytesAreRefused(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub).release("1.0.0")
	other := func() *release.Output { return releasetest.Output(t, mod("1.0.0").With(tree{"more": "x"})) }
	a.publish(Request{Draft: true})
	a.checkOut().releaseOutputs(other())
	a.publish(Request{})
	a.log.Expect(t, "the draft had another "+firstPackage)

	a.checkOut().release("1.0.0").expectRefusal(Request{}, "different content", firstPackage)
	a.checkOut().releaseOutputs(other(), zipOutput(t, "1.0.0", mod("1.0.0")))
	a.expectRefusal(Request{}, "different content", "mod-1.0.0.zip")

	a.checkOut().releaseOutputs(other())
	a.github.Latest.Remove(firstPackage)
	expectEqual(t, "the files put back", len(a.publish(Request{}).Uploads), 1)
	a.github.Latest.Find(firstPackage).Data = "replaced by hand"
	a.expectRefusal(Request{}, "different content")
}

func TestAReleaseThatWasMadeOnTheSiteGetsItsFiles(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub).release("1.0.0")
	made := a.github.Add(&hosttest.Release{Tag: "1.0.0", Assets: []*hosttest.Asset{{Name: "shot.png", Data: "x"}, {Name: firstPackage, Data: "other"}}})
	a.expectRefusal(Request{}, "different content")
	made.Remove(firstPackage)
	a.expectRefusal(Request{Draft: true}, "public already")
	a.github.Immutable = true
	a.expectRefusal(Request{}, "immutable")
	a.github.Immutable = false
	a.github.InjectOnce(hosttest.Refuse(403), "PATCH")
	_, err := a.try(Request{})
	refused(t, err, "adding the notes")
	a.publish(Request{})
	if len(a.github.Releases) != 1 || made.Find("shot.png") == nil || made.Assets[len(made.Assets)-1].Name != index.FileName || made.Body != "New in 1.0.0" {
		t.Errorf("got %+v", made)
	}
	a.expectUpdate("0.1.0", "", "1.0.0")
}

func TestBadUploadsNeverReachPlayers(t *testing.T) {
	t.Parallel()
	damage := func(asset *hosttest.Asset) { asset.Data = "!" + asset.Data[1:] }
	for name, c := range map[string]struct {
		spoil     func(*hosttest.Asset)
		noDigests bool
	}{
		"damaged":            {spoil: damage},
		"damaged, no digest": {spoil: damage, noDigests: true},
		"stub":               {spoil: func(asset *hosttest.Asset) { asset.Data, asset.Stub = "", true }},
	} {
		t.Run(name, func(t *testing.T) {
			a := newAuthor(t, onGitHub).release("1.0.0")
			a.github.NoDigests = c.noDigests
			a.github.OnUpload = c.spoil
			_, err := a.try(Request{})
			refused(t, err, firstPackage, "damaged")
			expectEqual(t, "a draft", a.github.Find("v1.0.0").Draft, true)

			// Now only the first upload is bad, and its reply does not say so.
			a.github.OnUpload = func(asset *hosttest.Asset) {
				c.spoil(asset)
				a.github.OnUpload = nil
			}
			a.github.InjectOnce(hosttest.BadGateway, "POST", firstPackage)
			a.publish(Request{})
			a.expectUpdate("0.1.0", "", "1.0.0")
		})
	}
}

func unzip(t *testing.T, data string) tree {
	t.Helper()
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	check(t, err)
	files, err := testtree.Read(archive)
	check(t, err)
	return files
}

func TestFilesReachThePlayerUnderTheirOwnNames(t *testing.T) {
	t.Parallel()
	loose := tree{"loose/a b/c.txt": "1", "loose/d.txt": "2"}
	wrapped := map[string]tree{
		"C_C_Island.mix.zip":   {"C&C_Island.mix": "map"},
		"C_C_Island.mix-2.zip": {"C C_Island.mix": "other map"},
		"_.archive.zip":        {"模组.archive": "mod"},
		"a_b.mix.zip":          {"a+b.mix": "this server renames more"},
		"loose.zip":            loose,
	}
	a := newAuthor(t, onGitHub)
	a.github.Rewritten = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
	// The second version's files are in a folder of their own in the release folder.
	for _, v := range []string{"1.0.0", "1.1.0"} {
		outputs := []*release.Output{
			releasetest.Plain(t, "dir", v, "loose", loose),
			releasetest.Plain(t, "zip", v, "Café Mod.zip", tree{"Café Mod.zip": "zip"}),
		}
		for i, name := range []string{"C&C_Island.mix", "C C_Island.mix", "模组.archive", "a+b.mix", "Plain.mix"} {
			out := releasetest.Plain(t, "mix", v, name, tree{name: []string{"map", "other map", "mod", "this server renames more", "plain"}[i]})
			out.Target = fmt.Sprint("map", i)
			outputs = append(outputs, out)
		}
		a.releaseOutputs(outputs...)
		a.publish(Request{})
		for name, want := range wrapped {
			want.Expect(t, unzip(t, a.github.Latest.Find(name).Data))
		}
		expectEqual(t, "a safe name", a.github.Latest.Find("Plain.mix").Data, "plain")
		expectEqual(t, "a zip's label", a.github.Latest.Find("Cafe_Mod.zip").Label, "Café Mod.zip")
		expectEqual(t, "the assets", len(a.github.Latest.Assets), len(wrapped)+4)
		expectEqual(t, "a second run", a.publish(Request{}).State, host.Current)
	}
}

func TestASignedReleaseStaysSigned(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub)
	first, second := releasetest.Key(t), releasetest.Key(t)
	a.key = first
	a.release("1.0.0")
	a.key = nil
	a.expectRefusal(Request{}, "are signed", "--unsigned")
	a.key = second
	a.expectRefusal(Request{}, "is from the key", "--new-key")
	a.key = first
	a.publish(Request{})

	a.key = nil
	a.checkOut().release("1.1.0").expectRefusal(Request{}, "v1.0.0 is signed")
	a.key = first
	forged := a.github.Latest.Find(index.FileName)
	forged.Data += " "
	a.expectRefusal(Request{}, "changed after it was signed")
	forged.Data = strings.TrimSuffix(forged.Data, " ")

	a.key = second
	a.expectRefusal(Request{}, "--new-key")
	a.publish(Request{NewKey: true})
	a.expectUpdate("1.0.0", "", "1.1.0")

	a.checkOut().release("1.2.0").publish(Request{Draft: true})
	a.key = nil
	a.publish(Request{Unsigned: true})
	expectEqual(t, "the signature", a.github.Latest.Find(index.SignatureName), nil)
}

func TestRateLimits(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub).release("1.0.0")
	now := time.Now().UTC()
	spent := func(wait time.Duration) hosttest.Fault {
		return hosttest.Refuse(403, "Date", now.Format(http.TimeFormat), "X-RateLimit-Remaining", "0", "X-RateLimit-Reset", fmt.Sprint(now.Add(wait).Unix()))
	}
	a.github.InjectOnce(spent(time.Hour), "GET")
	a.expectRefusal(Request{}, "60 minutes")
	a.github.InjectOnce(hosttest.Refuse(401), "GET")
	a.expectRefusal(Request{}, "has expired")
	a.github.InjectOnce(spent(time.Second), "POST")
	a.publish(Request{Draft: true})
	a.log.Expect(t, "waiting 1 second")
	a.github.InjectOnce(hosttest.Refuse(403, "Retry-After", "1"), "PATCH")
	a.publish(Request{})
	a.log.Expect(t, "waiting 1 second")
}

func TestTheTokenFollowsNoRedirectToAnotherServer(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onBoth()).release("1.0.0")
	// The server for pages fails the test if it sees a secret.
	elsewhere := hosttest.Refuse(307, "Location", a.github.Server+"/elsewhere")
	a.github.InjectOnce(elsewhere, "GET")
	a.expectRefusal(Request{}, "404")
	a.nexus.InjectOnce(elsewhere, "GET")
	a.expectRefusal(Request{}, "404")
}

func TestGitHubsOwnClientReadsARelease(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub)
	a.key = releasetest.Key(t)
	a.release("1.0.0").publish(Request{})
	a.release("1.1.0").publish(Request{})
	dir := t.TempDir()
	gh := func(args ...string) string {
		// For this name gh speaks plain HTTP, and the stand-in is its proxy for everything.
		command := exec.Command(testtree.Tool(t, "gh"), append(args, "--repo", "github.localhost/"+hosttest.Repository)...)
		command.Dir = dir
		command.Env = []string{
			"HOME=" + t.TempDir(), "PATH=" + os.Getenv("PATH"), "GH_HOST=github.localhost", "GH_TOKEN=reader", "GH_NO_UPDATE_NOTIFIER=1",
			"HTTP_PROXY=" + a.github.API, "HTTPS_PROXY=" + a.github.API,
		}
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("gh %q: %v\n%s", args, err, output)
		}
		return string(output)
	}
	if list := gh("release", "list"); !regexp.MustCompile(`Mod 1.1.0\tLatest\tv1.1.0.*\nMod 1.0.0\t\tv1.0.0`).MatchString(list) {
		t.Errorf("gh lists:\n%s", list)
	}
	gh("release", "download", "v1.1.0")
	const name = "game.mod-1.1.0.nx"
	expectEqual(t, "the same package", testtree.ReadFile(t, dir, name) == testtree.ReadFile(t, a.config.Releases, name), true)
	testtree.Run(t, dir, "sha256sum", "-c", index.SumsName)
	testtree.Run(t, dir, "minisign", "-V", "-H", "-P", a.key.Public().String(), "-m", filepath.Join(dir, index.FileName))
}

func TestZipsAndFoldersArePatchedFromGitHub(t *testing.T) {
	files := func(v string) tree { return tree{"r6/big.bin": testtree.Noise(1, 50_000), "r6/a.reds": v} }
	for format, output := range map[string]func(v string) *release.Output{
		"zip": func(v string) *release.Output {
			return releasetest.Plain(t, "zip", v, "My Mod.zip", tree{"My Mod.zip": releasetest.Zip(t, files(v))})
		},
		"dir": func(v string) *release.Output {
			return releasetest.Plain(t, "dir", v, "My Mod", files(v).Under("My Mod"))
		},
	} {
		a := newAuthor(t, onGitHub)
		a.key = releasetest.Key(t)
		a.pointEnvironmentAtGitHub()
		// The second version is released twice, as it is when a pipeline is run again.
		for _, v := range []string{"1.0", "1.1", "1.1", "1.2-beta"} {
			out := output(v)
			out.Patched = true
			out.From = []string{"github:" + hosttest.Repository}
			out.Last = 3
			a.checkOut().releaseOutputs(out)
			a.publish(Request{})
		}
		expectEqual(t, format+" from 1.0", a.expectUpdateOf(files("1.0"), "", files("1.1")).Method, "delta")
		expectEqual(t, format+" from 1.2-beta", a.expectUpdateOf(files("1.2-beta"), "", files("1.2-beta")).Method, "current")
		expectEqual(t, format+" back to 1.0", a.expectUpdateOf(files("1.1"), "1.0", files("1.0")).Method, "full")
	}
}
