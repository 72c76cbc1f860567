package github

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/version"
)

// chooseTag sets the tag for a release that has to be made: the one that the author has
// made for the version, or else a new one.
func (p *Publisher) chooseTag(ctx context.Context) {
	v := p.Release.Version
	if ref := os.Getenv("GITHUB_REF_NAME"); version.FromTag(ref) == v && os.Getenv("GITHUB_REF_TYPE") != "branch" {
		p.tag = ref
		return
	}
	if strings.EqualFold(os.Getenv("GITHUB_REPOSITORY"), p.Repository.String()) {
		p.commit = os.Getenv("GITHUB_SHA")
	}
	spellings := []string{"v" + v, "V" + v, v}
	if len(p.Release.Mods) > 0 {
		spellings = []string{v, "v" + v, "V" + v} // a launcher reads only the bare one
	}
	made := strings.Fields(git(ctx, p.Checkout, append([]string{"tag", "--list"}, spellings...)...))
	p.tag = spellings[max(0, slices.IndexFunc(spellings, func(tag string) bool { return slices.Contains(made, tag) }))]
}

// checkTagIsPushed refuses a tag that only the checkout has. GitHub would make another
// of that name, on its default branch.
func (p *Publisher) checkTagIsPushed(ctx context.Context) error {
	if p.isPublic() {
		return nil
	}
	ref := "refs/tags/" + p.tag
	commit := git(ctx, p.Checkout, "rev-parse", "--verify", "--quiet", ref+"^{commit}")
	if commit == "" {
		return nil
	}
	// A checkout of another repository, such as a private one, has tags of its own.
	remote, belongs := findRemote(ctx, p.Settings, p.Checkout, p.Repository)
	if !belongs {
		p.Release.Note("tag-elsewhere", "this folder is not a checkout of %s, so GitHub puts a tag %s that it lacks on its default branch", p.Repository, p.tag)
		return nil
	}
	var there string
	err := p.do(ctx, "looking for the tag", func(ctx context.Context) (err error) {
		there, err = p.api.findRef(ctx, ref)
		// The second is the answer of a repository with no commit.
		if hasStatus(err, http.StatusNotFound) || hasStatus(err, http.StatusConflict) {
			return nil
		}
		return err
	})
	switch {
	case err != nil:
		return err
	case there == "" && commit != p.commit && commit != p.own.orNone().TargetCommitish:
		return work.Misuse(fmt.Sprintf("run git push %s %s, and publish again", remote, p.tag),
			"the tag %s is on this computer and not on GitHub, which would put it on another commit", p.tag)
	case there != "" && there != commit && there != git(ctx, p.Checkout, "rev-parse", ref):
		p.Release.Report(diag.Warningf("tag-differs", "the tag %s on GitHub is not the one on this computer, so the release's page may show other sources", p.tag).
			WithFix("if you have moved the tag, push it again"))
	}
	return nil
}

// errUnreadableTag says how to replace a tag that would hide a mod's updates.
func (p *Publisher) errUnreadableTag(launcher string) error {
	v := p.Release.Version
	fix := fmt.Sprintf("tag the same commit as %s instead: git tag %[1]s %s, and then git push origin %[1]s", v, p.tag)
	if p.own != nil {
		fix = fmt.Sprintf("edit that release on GitHub, and change its tag to %s", v)
	}
	return fmt.Errorf("%s cannot read the tag %s, and one such release hides all of a mod's updates; %s", launcher, p.tag, fix)
}
