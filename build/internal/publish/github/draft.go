package github

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	gh "github.com/google/go-github/v93/github"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/version"
)

// ensureRelease makes the draft, unless the version has a release.
func (p *Publisher) ensureRelease(ctx context.Context) error {
	if p.own != nil {
		return nil
	}
	v := p.Release.Version
	request := gh.CreateReleaseRequest{
		TagName: p.tag, Name: new(strings.TrimSpace(p.Release.Title + " " + v)), Body: p.body(),
		Draft: new(true), Prerelease: new(version.IsPrerelease(v)),
	}
	if p.commit != "" {
		request.TargetCommitish = &p.commit
	}
	if !p.isLatest() {
		request.MakeLatest = new("false")
	}
	tries := 0
	return p.do(ctx, "making the draft", func(ctx context.Context) error {
		tries++
		if tries > 1 {
			if err := p.look(ctx); err != nil || p.own != nil {
				return err
			}
		}
		made, response, err := p.api.client.Repositories.CreateRelease(ctx, p.Repository.Owner, p.Repository.Name, request)
		if err == nil {
			p.own = made
		}
		return p.api.classify(response, err)
	})
}

// body returns the text to give the release, or nil to leave what it has. Text that
// is on GitHub may have been written there, so only --notes replaces it.
func (p *Publisher) body() *string {
	const longest = 125_000
	notes := []rune(p.Release.Notes)
	if len(notes) > longest {
		p.Release.Warn("notes-cut", "GitHub takes %d characters of notes, so the rest is left out", longest)
		notes = notes[:longest]
	}
	text := string(notes)
	switch there := p.own.GetBody(); {
	case text == "" || text == there:
		return nil
	case strings.TrimSpace(there) != "" && !p.Release.NotesAreExplicit:
		p.Release.Report(diag.Notef("notes-kept", "the release on GitHub has other notes, which are kept").
			WithFix("--notes replaces them"))
		return nil
	}
	return &text
}

// isLatest reports whether GitHub should offer this version first. Left alone, it
// would offer whichever was published last.
func (p *Publisher) isLatest() bool {
	v := p.Release.Version
	isHigher := func(r *gh.RepositoryRelease) bool {
		return !r.Draft && !r.Prerelease && version.Compare(versionOf(r), v) > 0
	}
	return !p.isPrerelease() && !slices.ContainsFunc(p.releases, isHigher)
}

// isPrerelease respects a mark that was set on GitHub's pages.
func (p *Publisher) isPrerelease() bool {
	return version.IsPrerelease(p.Release.Version) || p.own.GetPrerelease()
}

// putNotes is for a release that an earlier run, or a person, has made.
func (p *Publisher) putNotes(ctx context.Context) error {
	request := gh.UpdateReleaseRequest{Body: p.body()}
	if request.Body == nil {
		return nil
	}
	if p.own.Draft {
		request.TagName = &p.tag // a draft that is edited without it can lose its tag
	}
	return p.do(ctx, "adding the notes", func(ctx context.Context) error {
		_, response, err := p.api.client.Repositories.UpdateRelease(ctx, p.Repository.Owner, p.Repository.Name, p.own.ID, request)
		return p.api.classify(response, err)
	})
}

// makePublic is the last step, after which players see the release.
func (p *Publisher) makePublic(ctx context.Context) error {
	request := gh.UpdateReleaseRequest{
		TagName: &p.tag, Draft: new(false), Prerelease: new(p.isPrerelease()), MakeLatest: new(strconv.FormatBool(p.isLatest())),
	}
	tries := 0
	return p.do(ctx, "publishing the draft", func(ctx context.Context) error {
		tries++
		if tries > 1 {
			// An immutable release would refuse the same call a second time.
			if err := p.look(ctx); err != nil || p.isPublic() {
				return err
			}
			if p.own == nil {
				return errors.New("the draft has been deleted; run publish again")
			}
		}
		published, response, err := p.api.client.Repositories.UpdateRelease(ctx, p.Repository.Owner, p.Repository.Name, p.own.ID, request)
		if err == nil {
			p.own = published
		}
		return p.api.classify(response, err)
	})
}
