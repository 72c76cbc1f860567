package github

// A release counts as published once it is no draft and has an index, and players'
// programs see it only then. A new one stays a draft until all its files have arrived.
// One that was made on GitHub's pages, as people do to make a tag, is public already,
// so the index is always the last upload.

import (
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/text/human"
)

// A Publisher is the [host.Host] for GitHub.
type Publisher struct {
	Release    *host.Release
	Settings   Settings
	Repository Repository
	// Checkout is the folder in which git is asked for the author's tag.
	Checkout string
	// Draft stops before the last step.
	Draft bool
	// Key, if set, signs the index. Unsigned and NewKey allow the release to differ in
	// that from the one before.
	Key              *sign.SecretKey
	Unsigned, NewKey bool

	// tag is the release's. Commit, if set, is where it is put if it does not exist.
	tag, commit string
	api         *api
	layout      *layout
	releases    []*hostedRelease
	// own is this version's release, or nil. Its Assets are kept up to date.
	own *hostedRelease
	// finished is set if own was published before this run. Then lacking holds the
	// assets that have been deleted from it since.
	finished bool
	lacking  []*asset
	uploads  []host.Upload
}

// Prepare implements [host.Host].
func (p *Publisher) Prepare(ctx context.Context) (*host.Outcome, error) {
	if p.Settings.Token == "" && !p.Release.DryRun {
		return nil, work.Misuse("run r3build login github, or put a token that may write the repository's contents in GH_TOKEN or GITHUB_TOKEN", "there is no token for GitHub")
	}
	var err error
	p.api, err = newAPI(p.Settings, p.Repository, p.Release.Policy)
	if err != nil {
		return nil, err
	}
	p.layout, err = layOut(ctx, p.Release, rewritten)
	if err != nil {
		return nil, err
	}
	p.chooseTag(ctx)
	if p.Settings.Token == "" {
		p.Release.Warn("no-credentials", "you have not run r3build login github, nor set GH_TOKEN, so GitHub was not asked what it has")
	} else if err := p.do(ctx, "listing the releases", p.look); err != nil {
		return nil, err
	}
	for i := range p.Release.Mods {
		if err := p.checkForLauncher(&p.Release.Mods[i]); err != nil {
			return nil, err
		}
	}
	if p.Settings.Token != "" {
		if err := p.checkTagIsPushed(ctx); err != nil {
			return nil, err
		}
	}
	needed, err := p.needed(ctx)
	if err != nil {
		return nil, err
	}
	return p.outcome(asUploads(needed)), nil
}

// look reads what the repository has now.
func (p *Publisher) look(ctx context.Context) error {
	releases, err := p.api.listReleases(ctx)
	if err != nil {
		return err
	}
	p.releases = releases
	p.own = findRelease(releases, p.Release.Version)
	if p.own == nil {
		return nil
	}
	p.tag = p.own.TagName
	p.own.Assets, err = p.api.listAssets(ctx, p.own)
	return err
}

func (p *Publisher) isPublic() bool { return p.own != nil && !p.own.Draft }

// needed returns the assets that GitHub lacks, or why they cannot be added.
func (p *Publisher) needed(ctx context.Context) ([]*asset, error) {
	if p.isPublic() && hasIndex(p.own) {
		p.finished = true
		err := p.compareWithPublished(ctx)
		return p.lacking, err
	}
	if p.isPublic() && p.Draft {
		return nil, fmt.Errorf("the release %s is public already, so it cannot be a draft; leave out --draft", p.tag)
	}
	if p.isPublic() && p.own.orNone().Immutable {
		return nil, fmt.Errorf("the release %s was published without these files, and is immutable; raise the version, and let r3build make the release", p.tag)
	}
	lists, err := p.makeLists(ctx)
	if err != nil {
		return nil, err
	}
	var needed []*asset
	for _, file := range slices.Concat(p.layout.assets, lists) {
		there := findAsset(p.own.orNone().Assets, file.name)
		var same bool
		err := p.do(ctx, "checking "+file.name, func(ctx context.Context) (err error) {
			same, err = p.api.holds(ctx, there, &file.Download)
			return err
		})
		if err != nil {
			return nil, err
		}
		if same {
			continue
		}
		if err := p.checkReplaceable(there); err != nil {
			return nil, err
		}
		needed = append(needed, file)
	}
	return needed, nil
}

// compareWithPublished refuses a release whose files are not those that players have
// got. Its deltas may differ, as they depend on which earlier versions were at hand.
func (p *Publisher) compareWithPublished(ctx context.Context) error {
	site, err := p.api.openIndex(ctx, p.downloader(), p.releases, p.own)
	if err != nil {
		return err
	}
	published := site.Ensure(p.Release.Version)
	for _, f := range p.layout.entry.Files {
		// The published one may be in a zip where this one is not, if GitHub renamed it.
		contents := f.ContentsSHA256
		if !f.IsWrapper() {
			contents = index.SumOfListed(map[string]index.Download{f.URL: f.Download})
		}
		same := func(other index.File) bool {
			return other.Same(&f.Download) || other.IsWrapper() && other.ContentsSHA256 == contents
		}
		if !slices.ContainsFunc(published.Files, same) {
			return p.errOtherBytes(f.URL)
		}
	}
	for _, d := range published.Downloads() {
		if err := p.checkStillThere(site.Locations(d)[0], d); err != nil {
			return err
		}
	}
	for _, a := range p.layout.announcements {
		if there := findAsset(p.own.Assets, a.name); (there == nil || isStub(there)) && !p.own.orNone().Immutable {
			p.lacking = append(p.lacking, a)
		}
	}
	if p.Key != nil && findAsset(p.own.Assets, index.SignatureName) == nil {
		p.Release.Warn("earlier-unsigned", "the release %s was published without a signature, and stays so; the next one is signed", p.tag)
	}
	return nil
}

// checkStillThere looks for a download that the published index lists.
func (p *Publisher) checkStillThere(address string, d *index.Download) error {
	there, isOurs := p.api.assetAt(p.releases, address)
	if !isOurs || mayHold(there, d) {
		return nil
	}
	if there != nil && !isStub(there) {
		return p.errOtherBytes(there.Name)
	}
	for _, file := range p.layout.assets {
		if file.Same(d) && address == p.api.downloadURL(p.tag, file.name) {
			p.lacking = append(p.lacking, file)
			return nil
		}
	}
	p.Release.Warn("host-files-gone", "%s has been removed from GitHub, and is not here to be put back", address)
	return nil
}

func (p *Publisher) errOtherBytes(name string) error {
	return fmt.Errorf("version %s is published already, with different content or files (%s differs); raise the version, since players may have that one", p.Release.Version, name)
}

// checkReplaceable refuses to replace what players may have downloaded.
func (p *Publisher) checkReplaceable(there *hostedAsset) error {
	if there == nil || isStub(there) || !p.isPublic() || isList(there.Name) {
		return nil
	}
	return p.errOtherBytes(there.Name)
}

func isList(name string) bool {
	return name == index.FileName || name == index.SignatureName || name == index.SumsName
}

// makeLists returns the checksums, the signature and the index, in that order.
func (p *Publisher) makeLists(ctx context.Context) ([]*asset, error) {
	x, err := p.history(ctx)
	if err != nil {
		return nil, err
	}
	entry := p.layout.entry.Clone()
	for _, d := range entry.Downloads() {
		d.URL = p.api.downloadURL(p.tag, d.URL)
	}
	*x.Ensure(entry.Version) = *entry
	contents := map[string][]byte{index.SumsName: p.layout.sums(), index.FileName: x.Marshal()}
	if p.Key != nil {
		contents[index.SignatureName] = p.Key.Sign(index.FileName, contents[index.FileName])
	}
	var lists []*asset
	for _, name := range []string{index.SumsName, index.SignatureName, index.FileName} {
		if contents[name] == nil {
			continue
		}
		list, err := newAsset(ctx, p.Release, name, contents[name])
		if err != nil {
			return nil, err
		}
		lists = append(lists, list)
	}
	return lists, nil
}

// Publish implements [host.Host].
func (p *Publisher) Publish(ctx context.Context) (*host.Outcome, error) {
	var err error
	if p.finished {
		err = p.putAll(ctx, p.lacking)
	} else {
		err = p.publishNew(ctx)
	}
	if err != nil {
		return nil, err
	}
	return p.outcome(p.uploads), nil
}

func (p *Publisher) publishNew(ctx context.Context) error {
	if err := p.ensureRelease(ctx); err != nil {
		return err
	}
	if err := p.putFiles(ctx); err != nil {
		return err
	}
	if err := p.putNotes(ctx); err != nil {
		return err
	}
	// Uploads can take long enough for another version to be published meanwhile.
	if err := p.do(ctx, "listing the releases", p.lookAtOthers); err != nil {
		return err
	}
	lists, err := p.makeLists(ctx)
	if err != nil {
		return err
	}
	if err := p.dropStaleSignature(ctx); err != nil {
		return err
	}
	if err := p.putAll(ctx, lists); err != nil {
		return err
	}
	if err := p.checkComplete(ctx, slices.Concat(p.layout.assets, lists)); err != nil {
		return err
	}
	if p.Draft || p.isPublic() {
		return nil
	}
	return p.makePublic(ctx)
}

func (p *Publisher) lookAtOthers(ctx context.Context) (err error) {
	p.releases, err = p.api.listReleases(ctx)
	return err
}

func (p *Publisher) lookAtAssets(ctx context.Context) (err error) {
	p.own.Assets, err = p.api.listAssets(ctx, p.own)
	return err
}

// do repeats a step while that is worth it, and explains its failure.
func (p *Publisher) do(ctx context.Context, what string, step func(context.Context) error) error {
	err := p.api.policy.Do(ctx, "GitHub", func() error { return step(ctx) })
	switch {
	case err == nil:
		return nil
	case human.HasAdvice(err):
		return fmt.Errorf("%s: %w", what, err)
	case hasStatus(err, http.StatusUnauthorized):
		return fmt.Errorf("%s: %w; the token is wrong or has expired, so %s", what, err, p.Settings.Entrance().HowToReplace("github"))
	case hasStatus(err, http.StatusForbidden), hasStatus(err, http.StatusNotFound):
		return fmt.Errorf("%s: %w; check the name %s and, if the token may not write its contents, %s", what, err, p.Repository, p.Settings.Entrance().HowToReplace("github"))
	}
	return fmt.Errorf("%s: %w", what, err)
}

func asUploads(files []*asset) (uploads []host.Upload) {
	for _, file := range files {
		uploads = append(uploads, host.Upload{Name: file.name, Size: file.Size})
	}
	return uploads
}

func (p *Publisher) outcome(uploads []host.Upload) *host.Outcome {
	outcome := &host.Outcome{State: host.Published, URL: p.api.releasesURL("tag/" + index.URLFor(p.tag)), Uploads: uploads}
	switch {
	case p.finished && len(uploads) == 0:
		outcome.State = host.Current
	case p.Draft && !p.finished:
		outcome.State = host.Draft
		outcome.URL = p.api.Server + "/" + p.Repository.String() + "/releases"
	}
	// A draft's page has a temporary address, which publishing ends.
	if p.own.orNone().HTMLURL != "" && p.own.Draft == (outcome.State == host.Draft) {
		outcome.URL = p.own.HTMLURL
	}
	return outcome
}
