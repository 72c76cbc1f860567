package publish

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/publish/github"
	"github.com/r3build/r3build/build/internal/publish/nexus"
	"github.com/r3build/r3build/build/internal/release"
	"github.com/r3build/r3build/build/internal/release/releasetest"
	"github.com/r3build/r3build/build/internal/update"
	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
	"github.com/r3build/r3build/manifest"
)

type tree = testtree.Tree

var (
	check   = testtree.Check
	refused = testtree.Refused
	mod     = releasetest.Mod
)

// TestMain hides the workflow that the tests may be running in.
func TestMain(m *testing.M) {
	for _, name := range []string{"GITHUB_REPOSITORY", "GITHUB_REF_NAME", "GITHUB_REF_TYPE", "GITHUB_SHA", "GH_TOKEN", "GITHUB_TOKEN", "NEXUSMODS_API_KEY"} {
		os.Unsetenv(name)
	}
	os.Exit(m.Run())
}

// An author has a project, and an account on each stand-in.
type author struct {
	t      *testing.T
	github *hosttest.GitHub
	nexus  *hosttest.Nexus
	config *manifest.Config
	key    *sign.SecretKey
	log    *releasetest.Log
}

var onGitHub = manifest.Publish{GitHub: &manifest.GitHub{Repository: hosttest.Repository}}

func onNexus(file, target string) manifest.Publish {
	return manifest.Publish{Nexus: &manifest.Nexus{Game: "cyberpunk2077", Mod: "12345", File: file, Target: target}}
}

func newAuthor(t *testing.T, hosts manifest.Publish) *author {
	a := &author{t: t, github: hosttest.NewGitHub(t), nexus: hosttest.NewNexus(t, "My Mod"), config: &manifest.Config{Publish: hosts}}
	return a.checkOut()
}

// checkOut starts again in a folder with no releases.
func (a *author) checkOut() *author {
	var changelog strings.Builder
	for _, v := range []string{"1.2.0", "1.1.0", "1.0.0"} {
		changelog.WriteString("## " + v + "\n\nNew in " + v + "\n\n")
	}
	dir := tree{"CHANGELOG.md": changelog.String()}.Temp(a.t)
	a.config = &manifest.Config{Path: filepath.Join(dir, manifest.FileName), Releases: filepath.Join(dir, "releases"), Publish: a.config.Publish}
	return a
}

func (a *author) releaseOutputs(outputs ...*release.Output) {
	a.t.Helper()
	_, err := releasetest.Add(a.t, &release.Folder{Dir: a.config.Releases, Key: a.key, Force: true}, outputs...)
	check(a.t, err)
}

func zipOutput(t *testing.T, version string, files tree) *release.Output {
	name := "mod-" + version + ".zip"
	return releasetest.Plain(t, "zip", version, name, tree{name: releasetest.Zip(t, files)})
}

// release releases a version as a package and, for Nexus Mods, as a zip.
func (a *author) release(version string, from ...string) *author {
	a.t.Helper()
	outputs := []*release.Output{releasetest.Output(a.t, mod(version), from...)}
	if a.config.Publish.Nexus != nil {
		outputs = append(outputs, zipOutput(a.t, version, mod(version)))
	}
	a.releaseOutputs(outputs...)
	return a
}

// impatient has short pauses, and still gives a busy machine time to answer.
var impatient = retry.Policy{Patience: 5 * time.Second, Pause: time.Millisecond}

func (a *author) gitHubSettings() github.Settings {
	return github.Settings{API: a.github.API, Server: a.github.Server, Token: hosttest.Secret}
}

// pointEnvironmentAtGitHub is for release --from, which takes no settings.
func (a *author) pointEnvironmentAtGitHub() {
	a.t.Setenv("GITHUB_API_URL", a.github.API)
	a.t.Setenv("GITHUB_SERVER_URL", a.github.Server)
	a.t.Setenv("GH_TOKEN", hosttest.Secret)
}

func (a *author) complete(request Request) Request {
	a.log = new(releasetest.Log)
	request.Task = a.log.Task()
	request.Config = a.config
	request.Key = a.key
	request.GitHub = a.gitHubSettings()
	request.Nexus = nexus.Settings{API: a.nexus.API, Key: hosttest.Secret}
	request.Policy = impatient
	return request
}

func (a *author) run(ctx context.Context, request Request) (*Result, error) {
	a.t.Helper()
	result, err := Publish(ctx, request)
	if err != nil {
		a.log.Add(err.Error())
	}
	if strings.Contains(a.log.String(), hosttest.Secret) {
		a.t.Errorf("a message has the secret:\n%s", a.log)
	}
	testtree.NoLitter(a.t, a.config.Dir())
	return result, err
}

func (a *author) try(request Request) (*Result, error) {
	a.t.Helper()
	return a.run(a.t.Context(), a.complete(request))
}

// publish returns the first host's outcome.
func (a *author) publish(request Request) Outcome {
	a.t.Helper()
	result, err := a.try(request)
	check(a.t, err)
	return result.Hosts[0]
}

// expectRefusal also makes sure that no host was changed.
func (a *author) expectRefusal(request Request, words ...string) {
	a.t.Helper()
	a.changes()
	_, err := a.try(request)
	refused(a.t, err, words...)
	a.expectNoChanges()
}

// changes returns the calls since last time that were no mere look.
func (a *author) changes() []string {
	calls := slices.Concat(a.github.Calls(), a.nexus.Calls())
	return slices.DeleteFunc(calls, func(call string) bool { return strings.HasPrefix(call, "GET ") })
}

func (a *author) expectNoChanges() {
	a.t.Helper()
	if calls := a.changes(); len(calls) > 0 {
		a.t.Errorf("a host was changed by %q", calls)
	}
}

func (a *author) expectListed(tag string, want ...string) {
	a.t.Helper()
	x, err := index.Parse([]byte(a.github.Find(tag).Find(index.FileName).Data))
	check(a.t, err)
	var got []string
	for _, r := range x.Releases {
		got = append(got, r.Version)
		for _, d := range r.Downloads() {
			if !strings.HasPrefix(d.URL, a.github.Server+"/"+hosttest.Repository+"/releases/download/v"+index.URLFor(r.Version)+"/") {
				a.t.Errorf("version %s is not under its own tag: %s", r.Version, d.URL)
			}
		}
	}
	if !slices.Equal(got, want) {
		a.t.Errorf("the index of %s lists %q, want %q", tag, got, want)
	}
}

// expectUpdate has a player update from GitHub, with a token only if that is needed.
func (a *author) expectUpdate(from, asked, want string) *update.Result {
	a.t.Helper()
	return a.expectUpdateOf(mod(from), asked, mod(want))
}

func (a *author) expectUpdateOf(installed tree, asked string, want tree) *update.Result {
	a.t.Helper()
	old, out := installed.Temp(a.t), filepath.Join(a.t.TempDir(), "new")
	request := update.Request{Old: old, Output: out, Version: asked, GitHub: a.gitHubSettings(), Client: &remote.Client{Policy: impatient}}
	if !a.github.Private {
		request.GitHub.Token = ""
	}
	if a.key != nil {
		request.PublicKey = a.key.Public()
	}
	result, err := update.Update(a.t.Context(), request, "github:"+strings.ToUpper(hosttest.Repository))
	check(a.t, err)
	want.Expect(a.t, testtree.ReadDir(a.t, out))
	return result
}

func expectEqual[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func onBoth() manifest.Publish {
	return manifest.Publish{GitHub: onGitHub.GitHub, Nexus: onNexus("", "").Nexus}
}

func TestADryRunChangesNothing(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onBoth()).release("1.0.0")
	before := testtree.ReadDir(t, a.config.Dir())
	planned, err := a.try(Request{DryRun: true})
	check(t, err)
	a.expectNoChanges()
	before.Expect(t, testtree.ReadDir(t, a.config.Dir()))

	anonymous := a.complete(Request{DryRun: true})
	anonymous.GitHub.Token = ""
	anonymous.Nexus.Key = ""
	_, err = a.run(t.Context(), anonymous)
	check(t, err)
	a.log.Expect(t, "was not asked")

	done, err := a.try(Request{})
	check(t, err)
	for i, outcome := range done.Hosts {
		if !slices.Equal(outcome.Uploads, planned.Hosts[i].Uploads) || outcome.URL != planned.Hosts[i].URL {
			t.Errorf("planned %v, and did %v", planned.Hosts[i], outcome)
		}
	}
	for path, data := range testtree.ReadDir(t, a.config.Dir()) {
		if strings.Contains(data, hosttest.Secret) {
			t.Errorf("%s has the secret", path)
		}
	}
}

func TestMistakesAreFoundBeforeAnyUpload(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onBoth())
	a.expectRefusal(Request{}, "no release", "r3build release")
	a.release("1.0.0")
	a.expectRefusal(Request{Version: "2.0.0"}, "2.0.0 is not in", "1.0.0")
	a.expectRefusal(Request{To: []string{"gihub"}}, `"github"`)
	a.expectRefusal(Request{To: []string{"nexus"}, Draft: true}, "only GitHub has drafts")
	a.expectRefusal(Request{NotesFile: filepath.Join(a.config.Dir(), "absent.md")}, "absent.md")
	for says, spoil := range map[string]func(*Request){
		"GH_TOKEN":                 func(r *Request) { r.GitHub.Token = "" },
		"no key for Nexus Mods":    func(r *Request) { r.Nexus.Key = "" },
		"one of the mod's authors": func(r *Request) { r.Nexus.Key = "wrong" },
	} {
		request := a.complete(Request{})
		spoil(&request)
		_, err := a.run(t.Context(), request)
		refused(t, err, says)
		a.expectNoChanges()
	}
	tree{"mod-1.0.0.zip": "changed"}.Write(t, a.config.Releases)
	a.expectRefusal(Request{}, "mod-1.0.0.zip does not match")
}

func TestOneHostsFailureDoesNotStopTheOther(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onBoth()).release("1.0.0")
	a.github.InjectOnce(hosttest.Refuse(403), "POST")
	result, err := a.try(Request{})
	refused(t, err, "GitHub: making the draft", "may not write")
	expectEqual(t, "the host that is done", result.Hosts[0].Host, "nexus")
}

func TestTwoRunsDoNotPublishAtOnce(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onGitHub).release("1.0.0")
	lock, err := (&Request{Config: a.config}).lock()
	check(t, err)
	defer lock.Close()
	a.expectRefusal(Request{}, "another r3build")
}

func TestProgressCountsEachByteOnce(t *testing.T) {
	t.Parallel()
	a := newAuthor(t, onBoth()).release("1.0.0")
	a.github.InjectOnce(hosttest.Refuse(503), "POST", ".nx")
	a.nexus.InjectOnce(hosttest.Refuse(503), "partNumber=2")
	left := make(map[string]int64)
	request := a.complete(Request{})
	request.OnProgress = func(stage string, total int64) func(int64) {
		left[stage] += total
		return func(bytes int64) { left[stage] -= bytes }
	}
	_, err := a.run(t.Context(), request)
	check(t, err)
	for _, stage := range []string{"uploading to GitHub", "uploading to Nexus Mods"} {
		if bytes, began := left[stage]; !began || bytes != 0 {
			t.Errorf("%s: %v", stage, left)
		}
	}
}

func TestWhereNotesComeFrom(t *testing.T) {
	t.Parallel()
	const own = "package/docs/changelog/1.0.0.md"
	for want, c := range map[string]struct {
		packed, beside tree
		explicit       bool
	}{
		"New in 1.0.0": {},
		"beside":       {beside: tree{own: "beside"}},
		"packed":       {packed: tree{own: "packed"}, beside: tree{own: "beside"}},
		"named":        {packed: tree{own: "packed"}, beside: tree{"n.txt": "\uFEFFnamed\r\n"}, explicit: true},
		"":             {beside: tree{"CHANGELOG.md": "## 1.0.1\nother"}},
	} {
		a := newAuthor(t, onGitHub)
		c.beside.Write(t, a.config.Dir())
		a.releaseOutputs(releasetest.Output(t, mod("1.0.0").With(c.packed)))
		var request Request
		if c.explicit {
			request.NotesFile = filepath.Join(a.config.Dir(), "n.txt")
		}
		a.publish(request)
		expectEqual(t, "the notes", a.github.Latest.Body, want)
	}
}

func TestTheRepositoryAndTagAreFound(t *testing.T) {
	a := newAuthor(t, manifest.Publish{}).release("1.0.0")
	git := func(line string) { testtree.Run(t, a.config.Dir(), "git", strings.Fields(line)...) }
	expectPage := func(want string) {
		t.Helper()
		request := a.complete(Request{DryRun: true, To: []string{"github"}})
		request.GitHub.Token = ""
		result, err := a.run(t.Context(), request)
		check(t, err)
		expectEqual(t, "the page", result.Hosts[0].URL, a.github.Server+want)
	}
	git("init -q")
	git("remote add origin https://gitlab.example/other/site.git")
	a.expectRefusal(Request{To: []string{"github"}}, "nothing names the repository")
	for _, origin := range []string{"git@github.com:from/git.git", "https://me:word@github.com/from/git/", "ssh://git@ssh.github.com:443/from/git"} {
		git("remote set-url origin " + origin)
		expectPage("/from/git/releases/tag/v1.0.0")
	}
	a.expectRefusal(Request{}, "nothing says where to publish")
	git("-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -q --allow-empty -m first")
	git("-c tag.gpgsign=false tag 1.0.0")
	t.Setenv("GITHUB_REPOSITORY", "from/workflow")
	expectPage("/from/workflow/releases/tag/1.0.0")

	t.Setenv("GITHUB_REF_NAME", "V1.0.0")
	files := mod("1.0.0")
	files["package.toml"] += "[UpdateSourceData.GitHub]\nUserName = 'from'\nRepositoryName = 'package'\n"
	a.releaseOutputs(releasetest.Output(t, files))
	expectPage("/from/package/releases/tag/V1.0.0")
	a.config.Publish = onGitHub
	expectPage("/owner/mod/releases/tag/V1.0.0")
	a.log.Expect(t, "tells players to update from from/package")
}
