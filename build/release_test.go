package build

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/internal/test/testtree"
)

const packageTarget = "[profile.release]\nlevel = 3\nblock_size = '16KiB'\nchunk_size = '64KiB'\n[target.mod]\nformat = 'r3pk'\nsource = 'mod'\nzip = true\n"

// edition returns the files of a version, in which one small file differs.
func edition(version string) tree {
	return packageTOML(version).With(tree{
		"modfiles/a.bin": testtree.Noise(1, 200_000), "modfiles/b.bin": testtree.Noise(2, 40_000),
		"modfiles/notes.txt": testtree.Text(3, 9000) + version,
	})
}

func released(t *testing.T, config string, versions ...string) *project {
	t.Helper()
	p := newProject(t, config, nil)
	for _, version := range versions {
		p.write(edition(version).Under("mod"))
		p.release("")
	}
	return p
}

func deltasFrom(r *Release) (versions []string) {
	for _, d := range r.Deltas {
		if d.Path != "" {
			versions = append(versions, d.From)
		}
	}
	return versions
}

// expectValidReleases holds each file that the index lists to its checksum.
func (p *project) expectValidReleases() {
	p.t.Helper()
	folder := p.folder("releases")
	x, err := index.Parse([]byte(folder[index.FileName]))
	check(p.t, err)
	for _, r := range x.Releases {
		for _, d := range r.Downloads() {
			if path, local := d.Path(); local && d.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(folder[path]))) {
				p.t.Errorf("%s is not what the index says", path)
			}
		}
	}
}

func TestReleaseFolder(t *testing.T) {
	t.Parallel()
	p := released(t, packageTarget, "1.9.0", "1.10.0-beta.2", "1.10.0-beta.10", "1.2.0", "2.0.0")
	p.write(edition("1.10.0").Under("mod"))
	if got := deltasFrom(p.release("")); !slices.Equal(got, []string{"1.10.0-beta.10", "1.10.0-beta.2", "1.9.0"}) {
		t.Errorf("got deltas from %q", got)
	}
	p.expectValidReleases()
	folder := p.folder("releases")
	if full := folder["game.mod-1.10.0.nx"]; strings.Index(folder["game.mod-1.10.0.nx.zip"], full) != 0x28 {
		t.Error("the zip does not hold the package at 0x28")
	}
	if folder["game.mod-1.10.0-update-from-1.9.0.nx"] == "" || !strings.Contains(strings.Join(folder.Paths(), " "), "delta-headers/") {
		t.Errorf("got %q", folder.Paths())
	}
	testtree.Run(t, p.path("releases"), "sha256sum", "--check", "--strict", "SHA256SUMS")
}

func TestReleasingAgain(t *testing.T) {
	t.Parallel()
	p := released(t, packageTarget, "1.0.0", "1.1.0")
	before := stamps(p, "releases")
	if p.release("").Outputs[0].Written || fmt.Sprint(before) != fmt.Sprint(stamps(p, "releases")) {
		t.Error("the same bytes were released again")
	}
	p.write(tree{"mod/new": "new"})
	_, err := p.tryRelease(ReleaseOptions{})
	refused(t, err, "1.1.0", "--force")
	if fmt.Sprint(before) != fmt.Sprint(stamps(p, "releases")) {
		t.Error("a refused release changed the folder")
	}
	_, err = p.tryRelease(ReleaseOptions{Force: true})
	check(t, err)
	p.expectValidReleases()
	expectUpdate(t, edition("1.0.0"), p.path("releases"), "delta", p.folder("mod"))
}

func TestVersionAndDateAreStamped(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "86400")
	p := newProject(t, packageTarget+"[target.zip]\nformat = 'zip'\nsource = 'mod'", packageTOML("0.0.0"))
	want := tree{"package.toml": packageTOML("1.2.0")["package.toml"] + "Published = 1970-01-02T00:00:00Z\n"}
	p.release("v1.2.0")
	want.Expect(t, contents(t, p.path("releases/game.mod-1.2.0.nx")))
	want.Expect(t, contents(t, p.path("releases/zip.zip")))
	packageTOML("0.0.0").Expect(t, p.folder("mod"))

	if got := deltasFrom(p.release("v1.3.0")); got != nil {
		t.Errorf("a delta as large as its package was kept: %q", got)
	}
	p.expectEvent(Note, "no smaller")
	_, err := p.tryRelease(ReleaseOptions{Version: "../1.0.0"})
	refused(t, err, "../1.0.0", "--version")
}

func TestEveryFormatIsReleased(t *testing.T) {
	t.Parallel()
	p := newProject(t, everyFormat, packageTOML("1.0.0").With(tree{"a.json": "1"}))
	p.release("")
	first := p.folder("releases")
	p.write(tree{"mod/a.json": "2"})
	p.release("1.1.0")
	for _, out := range p.release("1.1.0").Outputs {
		if out.Written {
			t.Errorf("%s was released twice", out.Target)
		}
	}
	p.expectValidReleases()
	delete(first, index.FileName)
	delete(first, index.SumsName)
	now := p.folder("releases")
	now.With(first).Expect(t, now)
	if now["1.1.0/loose/a.json"] != "2" || now["1.1.0/map.mix"] == "" {
		t.Errorf("got %q", now.Paths())
	}
}

func TestEmptyCheckoutsNeverOverwriteTheServer(t *testing.T) {
	t.Parallel()
	const config = "package.version = '1.0.0'\ntarget.map = {format = 'mix', source = 'mod'}\ntarget.loose = {format = 'dir', source = 'mod'}"
	server := released(t, config, "1.0.0")
	url := serve(t, server, func(_ http.ResponseWriter, r *http.Request, file *string) bool {
		*file = server.folder("releases")[r.URL.Path[1:]]
		return false
	})
	for _, version := range []string{"1.1.0", "1.2.0"} {
		p := newProject(t, config, edition(version))
		_, err := p.tryRelease(ReleaseOptions{Version: "1.0.0", From: []string{url}})
		refused(t, err, "released already")
		p.release(version, url)
		uploaded := server.folder("releases")
		for path := range p.folder("releases") {
			if uploaded[path] != "" && path != index.FileName && path != index.SumsName {
				t.Errorf("%s would overwrite %s", version, path)
			}
		}
		server.write(p.folder("releases").Under("releases"))
	}
	if listed := strings.Count(server.read("releases/releases.json"), "map.mix"); listed != 3 {
		t.Errorf("%d releases are listed", listed)
	}
}

func TestRenamingChangesNoRelease(t *testing.T) {
	t.Parallel()
	p := released(t, nxTarget, "1.0.0")
	p.write(tree{"r3build.toml": nxTarget + "output = 'new.nx'"})
	p.release("")
	if strings.Count(p.read("releases/releases.json"), `.nx"`) != 2 {
		t.Error("the first name is no longer listed")
	}
	p.write(tree{"r3build.toml": "target.renamed = {format = 'nx', source = 'mod', output = 'mod.nx'}", "mod/new": ""})
	_, err := p.tryRelease(ReleaseOptions{})
	refused(t, err, "released already")
}

func TestTwoTargetsCannotReleaseOnePackage(t *testing.T) {
	t.Parallel()
	p := newProject(t, packageTarget+"[target.lite]\nformat = 'r3pk'\nsource = 'mod'\noutput = 'lite.nx'", packageTOML("1.0.0"))
	_, err := p.tryRelease(ReleaseOptions{})
	refused(t, err, "mod and lite", "game.mod")
}

func TestDeltasFromElsewhere(t *testing.T) {
	t.Parallel()
	earlier := released(t, packageTarget, "1.0.0", "1.1.0")
	url := strings.Replace(serve(t, earlier, nil), "//", "//user:secret@", 1) + "releases.json?token=secret"
	for _, from := range []string{earlier.path("releases", "*.nx"), earlier.path("releases"), url} {
		p := newProject(t, packageTarget+"delta = {last = 1}", edition("1.2.0"))
		if got := deltasFrom(p.release("", from)); got[0] != "1.1.0" {
			t.Errorf("%s: got deltas from %q", from, got)
		}
		p.expectValidReleases()
		expectUpdate(t, edition("1.1.0"), p.path("releases"), "delta", edition("1.2.0"))
		if said := fmt.Sprint(p.events) + p.read("releases/releases.json"); strings.Contains(said, "secret") {
			t.Errorf("a secret got out: %s", said)
		}
	}
}
