package github

// Each release has an index of its own, which lists every version so far by its full
// address. A new index starts from those that are on GitHub and not from the release
// folder's, because a pipeline's folder knows only a part, and a desk's may list
// versions that were never uploaded.

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/version"
)

// versionOf returns the version that a release's tag stands for.
func versionOf(r *hostedRelease) string { return version.FromTag(r.TagName) }

// findRelease returns a version's release, or nil. It prefers a published one, and
// then the oldest draft, so that two runs choose alike.
func findRelease(releases []*hostedRelease, v string) (found *hostedRelease) {
	for _, r := range releases {
		switch {
		case versionOf(r) != v:
		case !r.Draft:
			return r
		case found == nil || r.ID < found.ID:
			found = r
		}
	}
	return found
}

// assetAt returns the published asset that a URL leads to, or nil. It also reports
// whether the URL is one of this repository's downloads at all.
func (a *api) assetAt(releases []*hostedRelease, address string) (_ *hostedAsset, isOurs bool) {
	prefix := a.releasesURL("download/")
	if len(address) < len(prefix) || !strings.EqualFold(address[:len(prefix)], prefix) {
		return nil, false
	}
	rest, _ := url.PathUnescape(address[len(prefix):]) // a malformed one matches nothing
	for _, r := range releases {
		name, inRelease := strings.CutPrefix(rest, r.TagName+"/")
		if there := findAsset(r.Assets, name); inRelease && !r.Draft && there != nil {
			return there, true
		}
	}
	return nil, true
}

func (p *Publisher) downloader() *remote.Client {
	return &remote.Client{Policy: p.api.policy, TempDir: p.Release.TempDir}
}

// history returns an index of the other versions that players can download.
func (p *Publisher) history(ctx context.Context) (*index.Index, error) {
	x := &index.Index{}
	unread := slices.DeleteFunc(slices.Clone(p.releases), func(r *hostedRelease) bool { return versionOf(r) == p.Release.Version })
	if last := lastWithIndex(unread); last != nil {
		if err := p.checkStaysSigned(last); err != nil {
			return nil, err
		}
	}
	// The last index lists all the others, unless two releases were made at once or a
	// draft was published by hand.
	for {
		from := lastWithIndex(unread)
		if from == nil {
			break
		}
		if err := p.addIndexOf(ctx, x, from); err != nil {
			return nil, err
		}
		unread = slices.DeleteFunc(unread, func(r *hostedRelease) bool { return r == from || x.Find(versionOf(r)) != nil })
	}
	p.addFromFolder(x)
	return x, nil
}

func (p *Publisher) checkStaysSigned(last *hostedRelease) error {
	if p.Key != nil || p.Unsigned || findAsset(last.Assets, index.SignatureName) == nil {
		return nil
	}
	return fmt.Errorf("the release %s is signed, and no key was given, so players who check signatures could not update; use --sign KEYFILE or %s, or --unsigned to stop signing",
		last.TagName, sign.KeyVariable)
}

// addIndexOf adds what a release's index lists, and x lacks.
func (p *Publisher) addIndexOf(ctx context.Context, x *index.Index, from *hostedRelease) error {
	site, err := p.api.openIndex(ctx, p.downloader(), p.releases, from)
	if err != nil {
		return err
	}
	if err := p.checkSignature(ctx, site, from); err != nil {
		return err
	}
	for _, listed := range site.Releases {
		if listed.Version == p.Release.Version || x.Find(listed.Version) != nil {
			continue
		}
		r := listed.Clone()
		r.Prune(func(d *index.Download) bool {
			d.URL = site.Locations(d)[0]
			return p.canBeDownloaded(d)
		})
		if len(r.Downloads()) < len(listed.Downloads()) {
			p.Release.Note("host-files-gone", "files of version %s have been removed or replaced on GitHub, so the index no longer lists them", r.Version)
		}
		*x.Ensure(r.Version) = *r
	}
	return nil
}

// checkSignature keeps what someone else has put in an index from being signed
// along with the new release.
func (p *Publisher) checkSignature(ctx context.Context, site *index.Site, from *hostedRelease) error {
	if p.Key == nil || p.NewKey {
		return nil
	}
	if findAsset(from.Assets, index.SignatureName) == nil {
		p.Release.Warn("earlier-unsigned", "the release %s has no signature, and the versions that it lists are now signed as yours", from.TagName)
		return nil
	}
	err := site.Verify(ctx, p.Key.Public())
	if errors.Is(err, sign.ErrWrongSignature) {
		return human.Advisef("%w; if you have changed your key, check the releases on GitHub and use --new-key", err)
	}
	return err
}

// canBeDownloaded takes a full URL on another site on trust.
func (p *Publisher) canBeDownloaded(d *index.Download) bool {
	there, isOurs := p.api.assetAt(p.releases, d.URL)
	return !isOurs || mayHold(there, d)
}

// addFromFolder adds the versions that only the release folder lists, if they are on
// another site or were uploaded by hand.
func (p *Publisher) addFromFolder(x *index.Index) {
	var absent []string
	for _, listed := range p.Release.Index.Releases {
		if listed.Version == p.Release.Version || x.Find(listed.Version) != nil {
			continue
		}
		r := listed.Clone()
		r.Prune(func(d *index.Download) bool {
			if _, local := d.Path(); local {
				d.URL = p.findUploaded(r.Version, d)
			}
			return d.URL != "" && p.canBeDownloaded(d)
		})
		if len(r.Files) == 0 {
			absent = append(absent, r.Version)
		}
		*x.Ensure(r.Version) = *r
	}
	if len(absent) > 0 && p.Settings.Token != "" { // with no token, GitHub was not asked
		p.Release.Note("versions-unpublished", "the index on GitHub leaves out the versions that are not published there: %s", human.Some(absent, 5))
	}
}

// findUploaded returns the URL of a version's asset with a download's bytes, or "".
func (p *Publisher) findUploaded(v string, d *index.Download) string {
	r := findRelease(p.releases, v)
	if r == nil {
		return ""
	}
	for _, there := range r.Assets {
		if mayHold(there, d) && (there.Digest != "" || d.EndsIn(index.URLFor(there.Name))) {
			return p.api.downloadURL(r.TagName, there.Name)
		}
	}
	return ""
}
