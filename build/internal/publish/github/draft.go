package github

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/version"
)

// ensureRelease makes the draft, unless the version has a release.
func (p *Publisher) ensureRelease(ctx context.Context) error {
	if p.own != nil {
		return nil
	}
	v := p.Release.Version
	request := releaseRequest{
		TagName: p.tag, TargetCommitish: p.commit, Name: strings.TrimSpace(p.Release.Title + " " + v), Body: p.body(),
		Draft: new(true), Prerelease: new(version.IsPrerelease(v)),
	}
	if !p.isLatest() {
		request.MakeLatest = "false"
	}
	tries := 0
	return p.do(ctx, "making the draft", func(ctx context.Context) error {
		tries++
		if tries > 1 {
			if err := p.look(ctx); err != nil || p.own != nil {
				return err
			}
		}
		made, err := p.api.saveRelease(ctx, nil, request)
		if err == nil {
			p.own = made
		}
		return err
	})
}

// body returns the text to give the release, or "" to leave what it has. Text that
// is on GitHub may have been written there, so only --notes replaces it.
func (p *Publisher) body() string {
	const longest = 125_000
	notes := []rune(p.Release.Notes)
	if len(notes) > longest {
		p.Release.Warn("notes-cut", "GitHub takes %d characters of notes, so the rest is left out", longest)
		notes = notes[:longest]
	}
	text := string(notes)
	switch there := p.own.orNone().Body; {
	case text == "" || text == there:
		return ""
	case strings.TrimSpace(there) != "" && !p.Release.NotesAreExplicit:
		p.Release.Report(diag.Notef("notes-kept", "the release on GitHub has other notes, which are kept").
			WithFix("--notes replaces them"))
		return ""
	}
	return text
}

// isLatest reports whether GitHub should offer this version first. Left alone, it
// would offer whichever was published last.
func (p *Publisher) isLatest() bool {
	v := p.Release.Version
	isHigher := func(r *hostedRelease) bool {
		return !r.Draft && !r.Prerelease && version.Compare(versionOf(r), v) > 0
	}
	return !p.isPrerelease() && !slices.ContainsFunc(p.releases, isHigher)
}

// isPrerelease respects a mark that was set on GitHub's pages.
func (p *Publisher) isPrerelease() bool {
	return version.IsPrerelease(p.Release.Version) || p.own.orNone().Prerelease
}

// putNotes is for a release that an earlier run, or a person, has made.
func (p *Publisher) putNotes(ctx context.Context) error {
	request := releaseRequest{Body: p.body()}
	if request.Body == "" {
		return nil
	}
	if p.own.Draft {
		request.TagName = p.tag // a draft that is edited without it can lose its tag
	}
	return p.do(ctx, "adding the notes", func(ctx context.Context) error {
		_, err := p.api.saveRelease(ctx, p.own, request)
		return err
	})
}

// makePublic is the last step, after which players see the release.
func (p *Publisher) makePublic(ctx context.Context) error {
	request := releaseRequest{
		TagName: p.tag, Draft: new(false), Prerelease: new(p.isPrerelease()), MakeLatest: strconv.FormatBool(p.isLatest()),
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
		published, err := p.api.saveRelease(ctx, p.own, request)
		if err == nil {
			p.own = published
		}
		return err
	})
}
