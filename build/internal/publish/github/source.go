package github

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/internal/text/version"
)

// SourcePrefix starts a location that names a repository, as in github:owner/name.
const SourcePrefix = "github:"

// IsSource reports whether a location names a repository.
func IsSource(location string) bool {
	return strings.HasPrefix(strings.ToLower(location), SourcePrefix)
}

// ErrNoRelease means that a repository has no published release with an index.
var ErrNoRelease = errors.New("has no release with a " + index.FileName + " yet")

// OpenIndex reads the index of the repository that a location names.
//
// The fullest index is in the release that was published last. That is not always
// the one that GitHub calls the latest: it may be a pre-release, or a patch for an
// old version. Only the API can tell, so the latest is just the fallback for when
// the API is out of reach, as it is after 60 calls in an hour with no token.
func OpenIndex(ctx context.Context, client *remote.Client, settings Settings, location string) (*index.Site, error) {
	repo, err := ParseRepository(location[len(SourcePrefix):])
	if err != nil {
		return nil, err
	}
	a, err := newAPI(settings, repo, client.Policy)
	if err != nil {
		return nil, err
	}
	releases, listErr := a.listReleases(ctx)
	if listErr != nil {
		site, err := index.Open(ctx, client, a.releasesURL("latest/download/"+index.FileName))
		if !remote.IsMissing(err) {
			return site, err
		}
		listErr = client.Do(ctx, "GitHub", func() (err error) {
			releases, err = a.listReleases(ctx)
			return err
		})
	}
	if hasStatus(listErr, http.StatusNotFound) {
		return nil, fmt.Errorf("GitHub has no repository %s; check the name, and set GH_TOKEN if it is private", repo)
	}
	if listErr != nil {
		return nil, fmt.Errorf("%s: %w", location, listErr)
	}
	last := lastWithIndex(releases)
	if last == nil {
		return nil, fmt.Errorf("%s %w", location, ErrNoRelease)
	}
	site, err := a.openIndex(ctx, client, releases, last)
	if err != nil {
		return nil, err
	}
	// A draft that was published by hand does not list what came out while it waited.
	if highest := highestWithIndex(releases); highest != nil && highest != last && site.Find(versionOf(highest)) == nil {
		return a.openIndex(ctx, client, releases, highest)
	}
	return site, nil
}

// highestWithIndex returns the stable release with an index and the highest version, or nil.
func highestWithIndex(releases []*hostedRelease) (highest *hostedRelease) {
	for _, r := range releases {
		if !r.Draft && !r.Prerelease && hasIndex(r) && (highest == nil || version.Compare(versionOf(r), versionOf(highest)) > 0) {
			highest = r
		}
	}
	return highest
}

// openIndex reads the index of one of the repository's published releases.
func (a *api) openIndex(ctx context.Context, client *remote.Client, releases []*hostedRelease, from *hostedRelease) (*index.Site, error) {
	for _, r := range releases {
		for _, asset := range r.Assets {
			a.allowPrivate(client, a.downloadURL(r.TagName, asset.Name), asset)
		}
	}
	site, err := index.Open(ctx, client, a.downloadURL(from.TagName, index.FileName))
	if err != nil {
		return nil, err
	}
	// The index may spell the repository's name in another case.
	for _, r := range site.Releases {
		for _, d := range r.Downloads() {
			if asset, _ := a.assetAt(releases, d.URL); asset != nil {
				a.allowPrivate(client, d.URL, asset)
			}
		}
	}
	return site, nil
}

// downloadURL returns the lasting address of an asset, which a draft's own is not.
func (a *api) downloadURL(tag, name string) string {
	return a.releasesURL("download/" + index.URLFor(tag+"/"+name))
}

func findAsset(assets []*hostedAsset, name string) *hostedAsset {
	for _, asset := range assets {
		if asset.Name == name {
			return asset
		}
	}
	return nil
}

func hasIndex(r *hostedRelease) bool {
	asset := findAsset(r.Assets, index.FileName)
	return asset != nil && !isStub(asset)
}

// lastWithIndex returns the release with an index that was published last, or nil.
func lastWithIndex(releases []*hostedRelease) *hostedRelease {
	indexed := slices.DeleteFunc(slices.Clone(releases), func(r *hostedRelease) bool {
		return r.Draft || !hasIndex(r)
	})
	if len(indexed) == 0 {
		return nil
	}
	return slices.MaxFunc(indexed, func(a, b *hostedRelease) int {
		// Times are in whole seconds. Within one, the later index has the higher ID.
		byIndex := cmp.Compare(findAsset(a.Assets, index.FileName).ID, findAsset(b.Assets, index.FileName).ID)
		return cmp.Or(a.PublishedAt.Compare(b.PublishedAt), byIndex)
	})
}
