package build

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/test/hosttest"
	"github.com/r3build/r3build/internal/test/testtree"
)

// withHosts points the environment at new stand-ins, and leaves no key in it.
func withHosts(t *testing.T) (*hosttest.GitHub, *hosttest.Nexus) {
	github, nexus := hosttest.NewGitHub(t), hosttest.NewNexus(t)
	t.Setenv("GITHUB_API_URL", github.API)
	t.Setenv("GITHUB_SERVER_URL", github.Server)
	t.Setenv("NEXUSMODS_API_BASE", nexus.API)
	for _, name := range []string{"GH_TOKEN", "GITHUB_TOKEN", "NEXUSMODS_API_KEY", "GITHUB_REPOSITORY", "GITHUB_REF_NAME"} {
		t.Setenv(name, "")
	}
	return github, nexus
}

func TestLoginKeepsAKeyForOneAddress(t *testing.T) {
	for host, variable := range map[string]string{"github": "GH_TOKEN", "nexus": "NEXUSMODS_API_KEY"} {
		t.Run(host, func(t *testing.T) {
			hosttest.UseKeyFolder(t, t.TempDir())
			github, _ := withHosts(t)
			dir := testtree.Tree{"mod/a.txt": "a", "r3build.toml": "[package]\nid = 'm'\nversion = '1.0.0'\n[target.mod]\nformat = 'zip'\nsource = 'mod'\n" +
				"[publish.github]\nrepository = '" + hosttest.Repository + "'\n[publish.nexus]\nmod = '" + hosttest.NexusPage + "'\n"}.Temp(t)
			project, err := Load(dir)
			testtree.Check(t, err)
			_, err = project.Release(t.Context(), ReleaseOptions{})
			testtree.Check(t, err)
			publish := func() error {
				_, err := project.Publish(t.Context(), PublishOptions{To: []string{host}})
				return err
			}

			for key, words := range map[string]string{"wrong": "does not accept", "": "empty", "\x16": "right mouse button"} {
				_, err = Login(t.Context(), host, key, Common{})
				testtree.Refused(t, err, words)
			}
			testtree.Refused(t, publish(), "r3build login "+host)

			account, err := Login(t.Context(), host, ` "`+hosttest.Secret+"\"\r\n", Common{})
			testtree.Check(t, err)
			if account.User != "owner" || !account.Stored || account.Variable != "" {
				t.Errorf("the account is %+v", account)
			}
			testtree.Check(t, publish())
			if host == "github" {
				github.Private = true
				_, err = project.Release(t.Context(), ReleaseOptions{Version: "1.1.0", From: []string{"github:" + hosttest.Repository}})
				testtree.Check(t, err)
			}
			for path, data := range testtree.ReadDir(t, dir) {
				if strings.Contains(data, hosttest.Secret) {
					t.Errorf("%s has the key", path)
				}
			}

			t.Run("the environment wins", func(t *testing.T) {
				t.Setenv(variable, "wrong")
				testtree.Refused(t, publish(), variable)
			})
			t.Run("another address", func(t *testing.T) {
				github, nexus := withHosts(t)
				testtree.Refused(t, publish(), "r3build login "+host)
				if calls := append(github.Calls(), nexus.Calls()...); len(calls) > 0 {
					t.Errorf("it was sent %q", calls)
				}
			})

			for _, want := range []bool{true, false} {
				if removed, err := Logout(host); removed != want || err != nil {
					t.Errorf("logout gave %t, %v, want %t", removed, err, want)
				}
			}
			testtree.Refused(t, publish(), "r3build login "+host)
		})
	}
}

func TestLoginWithNoStoreWritesNothing(t *testing.T) {
	parent := t.TempDir()
	hosttest.UseKeyFolder(t, filepath.Join(parent, "absent"))
	withHosts(t)
	_, err := Login(t.Context(), "nexus", hosttest.Secret, Common{})
	testtree.Refused(t, err, "no credential store", "NEXUSMODS_API_KEY")
	account, err := FindAccount("GitHub")
	testtree.Refused(t, err, "no credential store", "GH_TOKEN")
	if written, _ := os.ReadDir(parent); account.Stored || len(written) > 0 {
		t.Errorf("the account is %+v, and the folder has %v", account, written)
	}
}
