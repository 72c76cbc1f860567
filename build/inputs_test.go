package build

import (
	"cmp"
	"os"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/testtree"
)

func TestNoSettingLeadsAWriteIntoAnInput(t *testing.T) {
	t.Parallel()
	const target = "[target.mod]\nformat = 'dir'\nsource = 'mod'\n"
	tests := map[string]struct {
		config, depfile string
		// link, if set, is made as a link to the source.
		link string
		// refusal is set if it is not the usual one.
		refusal string
	}{
		"deploy to the source":        {config: target + "deploy = 'mod'"},
		"deploy in another case":      {config: target + "deploy = 'MOD'"},
		"deploy into the source":      {config: target + "deploy = 'mod/scripts'"},
		"deploy through a link":       {config: target + "deploy = 'game'", link: "game"},
		"a link in the deploy folder": {config: target + "deploy = 'game'\nadd = [{from = 'extra.cfg', to = 'sub/a.txt'}]", link: "game/sub"},
		"deploy over an added file":   {config: target + "deploy = '.'\nadd = [{from = 'extra.cfg'}]\n" + convertingRule("*.cfg")},
		"deploy over the config":      {config: target + "deploy = '.'\nadd = [{from = 'extra.cfg', to = 'r3build.toml'}]"},
		"deploy over a release":       {config: target + "deploy = 'releases'\nadd = [{from = 'extra.cfg', to = '1.0.0/mod.zip'}]"},
		"out is the source":           {config: "[build]\nout = 'mod'\n" + target},
		"out through a link":          {config: "[build]\nout = 'linked'\n" + target, link: "linked"},
		"depfile over a source":       {config: target, depfile: "mod/a.txt", refusal: "not a depfile"},
		"depfile over the config":     {config: target, depfile: "r3build.toml", refusal: "not a depfile"},
		"depfile through a link":      {config: target, depfile: "linked/new.d", link: "linked"},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := tree{"a.txt": "a", "scripts/b.reds": "b"}
			others := tree{"extra.cfg": "extra", "releases/1.0.0/mod.zip": "released", "r3build.toml": test.config}
			p := newProject(t, test.config, source)
			p.write(others)
			if test.link != "" {
				p.link("mod", test.link)
			}
			opts := Options{Deploy: true}
			if test.depfile != "" {
				opts.Depfile = p.path(test.depfile)
			}
			_, err := p.tryBuild(opts)
			refused(t, err, cmp.Or(test.refusal, "never writes where it reads"))
			source.Expect(t, p.folder("mod"))
			for path, want := range others {
				if got := p.read(path); got != want {
					t.Errorf("%s now holds %q", path, got)
				}
			}
		})
	}
}

func TestDeployedFolderThatBecomesALinkToTheSourceIsLeftAlone(t *testing.T) {
	t.Parallel()
	source := tree{"scripts/a.reds": "a", "scripts/b.reds": "b"}
	p := newProject(t, dirTarget, source)
	p.build(Options{Deploy: true})
	p.remove("game/scripts")
	p.link("mod/scripts", "game/scripts")
	p.write(tree{"r3build.toml": dirTarget + "exclude = 'b.reds'"})
	p.build(Options{Deploy: true})
	source.Expect(t, p.folder("mod"))
	_, err := p.load().Undeploy(t.Context(), Common{})
	check(t, err)
	source.Expect(t, p.folder("mod"))
}

func TestPackReplacesOnlyAnArchiveOutsideItsSources(t *testing.T) {
	t.Parallel()
	p := newProject(t, nxTarget+"[package]\nversion = '1.0.0'", tree{"a.txt": "a", "notes.txt": "notes"})
	released := p.release("").Outputs[0].Path
	pack := func(output string, opts PackOptions) error {
		opts.Format = "zip"
		_, err := Pack(t.Context(), []string{p.path("mod")}, output, opts)
		return err
	}
	check(t, pack(p.path("earlier.zip"), PackOptions{Include: []string{"a.txt"}}))
	p.write(tree{"mod/textures.zip": p.read("earlier.zip"), "letter.txt": "mine"})
	before := p.folder(".")

	refused(t, pack(p.path("mod/textures.zip"), PackOptions{}), "textures.zip", "source")
	refused(t, pack(p.path("mod/notes.txt"), PackOptions{Exclude: []string{"*.txt"}}), "notes.txt")
	refused(t, pack(p.path("letter.txt"), PackOptions{}), "letter.txt", "not an archive")
	refused(t, pack(released, PackOptions{}), "has been released")
	before.Expect(t, p.folder("."))

	check(t, pack(p.path("earlier.zip"), PackOptions{}))
	p.folder("mod").Expect(t, contents(t, p.path("earlier.zip")))
	check(t, pack(p.path("letter.txt"), PackOptions{Force: true}))
	if kept := p.read("letter.txt.r3build-backup"); kept != "mine" {
		t.Errorf("the backup holds %q", kept)
	}
}

func TestPackChoosesFilesAsATargetDoes(t *testing.T) {
	t.Parallel()
	want := packageTOML("1.0.0").With(tree{"b.dds": "b"})
	p := newProject(t, "", want.With(tree{"a.psd": "a"}))
	packed, err := Pack(t.Context(), []string{p.path("mod")}, p.path("out.nx"), PackOptions{Include: []string{"*.dds"}})
	check(t, err)
	want.Expect(t, contents(t, packed.Path))
	if packed.Format != "r3pk" {
		t.Errorf("the format is %s", packed.Format)
	}
}

// link makes the path at a link to target.
func (p *project) link(target, at string) {
	p.t.Helper()
	if folder, _, isNested := strings.Cut(at, "/"); isNested {
		check(p.t, os.MkdirAll(p.path(folder), 0o777))
	}
	testtree.Symlink(p.t, p.path(target), p.path(at))
}

func TestDiffDoesNotReplaceAFileThatAReleaseLinksTo(t *testing.T) {
	t.Parallel()
	p := newProject(t, "", tree{"a": "1"})
	_, err := Pack(t.Context(), []string{p.path("mod")}, p.path("linked.nx"), PackOptions{})
	check(t, err)
	before := p.read("linked.nx")
	p.link("linked.nx", "new/inner.nx")
	_, err = Diff(t.Context(), p.path("mod"), p.path("new"), p.path("linked.nx"), DiffOptions{ID: "mod", OldVersion: "1.0.0", NewVersion: "1.1.0"})
	testtree.Refused(t, err, "would change the release")
	if p.read("linked.nx") != before {
		t.Error("the linked file was replaced")
	}
}
