package github

import (
	"context"
	"slices"
	"strconv"
	"strings"

	gh "github.com/google/go-github/v93/github"

	"github.com/r3build/r3build/internal/version"
)

// ensureRelease makes the draft, unless the version has a release.
func (p *Publisher) ensureRelease(ctx context.Context) error {
	if p.own != nil {
		return nil
	}
	v := p.Release.Version
	request := gh.CreateReleaseRequest{
		TagName: p.Tag, Name: new(strings.TrimSpace(p.Release.Title + " " + v)), Body: p.body(),
		Draft: new(true), Prerelease: new(version.IsPrerelease(v)),
	}
	if p.Commit != "" {
		request.TargetCommitish = &p.Commit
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
		p.Release.Warn("GitHub takes %d characters of notes, so the rest is left out", longest)
		notes = notes[:longest]
	}
	text := string(notes)
	switch there := p.own.GetBody(); {
	case text == "" || text == there:
		return nil
	case strings.TrimSpace(there) != "" && !p.Release.NotesAreExplicit:
		p.Release.Note("the release on GitHub has other notes, which are kept; --notes replaces them")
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

// finish gives the release its notes and, unless it is to stay a draft, publishes it.
func (p *Publisher) finish(ctx context.Context) error {
	request := gh.UpdateReleaseRequest{Body: p.body()}
	if p.own.Draft {
		request.TagName = &p.Tag // a draft that is edited without it can lose its tag
	}
	publishing := p.own.Draft && !p.Draft
	if publishing {
		request.Draft = new(false)
		request.Prerelease = new(p.isPrerelease())
		request.MakeLatest = new(strconv.FormatBool(p.isLatest()))
	} else if request.Body == nil {
		return nil
	}
	tries := 0
	return p.do(ctx, "finishing the release", func(ctx context.Context) error {
		tries++
		if tries > 1 && publishing {
			// An immutable release would refuse the same call a second time.
			now, response, err := p.api.client.Repositories.GetRelease(ctx, p.Repository.Owner, p.Repository.Name, p.own.ID)
			if err != nil {
				return p.api.classify(response, err)
			}
			if !now.Draft {
				p.own = now
				return nil
			}
		}
		now, response, err := p.api.client.Repositories.UpdateRelease(ctx, p.Repository.Owner, p.Repository.Name, p.own.ID, request)
		if err == nil {
			p.own = now
		}
		return p.api.classify(response, err)
	})
}
