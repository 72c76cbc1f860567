package hosttest

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

func timestamp(seconds int64) time.Time { return time.Unix(1_800_000_000+seconds, 0).UTC() }

// pageURL returns an address that has the release's tag, which a draft's does not.
func (g *GitHub) pageURL(kind string, r *Release) string {
	tag := url.PathEscape(r.Tag)
	if r.Draft {
		tag = fmt.Sprintf("untagged-%x", r.id)
	}
	return g.Server + "/" + Repository + "/releases/" + kind + "/" + tag
}

func (g *GitHub) userJSON() object {
	user := object{"login": "owner", "id": 1, "node_id": "U1", "gravatar_id": "", "type": "User", "site_admin": false, "url": g.API}
	for name := range strings.FieldsSeq("avatar events followers following gists html organizations received_events repos starred subscriptions") {
		user[name+"_url"] = g.API
	}
	return user
}

func (g *GitHub) releaseJSON(r *Release) object {
	path := fmt.Sprintf("/repos/%s/releases/%d", Repository, r.id)
	release := object{
		"id": r.id, "node_id": fmt.Sprint("R", r.id), "author": g.userJSON(),
		"tag_name": r.Tag, "target_commitish": r.Commit, "name": r.Name, "body": r.Body,
		"draft": r.Draft, "prerelease": r.Prerelease, "immutable": g.isFixed(r),
		"created_at": timestamp(r.id), "published_at": nil, "assets": g.assetsJSON(r),
		"url": g.API + path, "assets_url": g.API + path + "/assets", "upload_url": g.uploads + path + "/assets{?name,label}",
		"html_url": g.pageURL("tag", r), "tarball_url": nil, "zipball_url": nil,
	}
	if !r.Draft {
		release["published_at"] = timestamp(r.publishedAt)
	}
	return release
}

func (g *GitHub) assetsJSON(r *Release) []object {
	assets := []object{}
	for _, a := range r.Assets {
		assets = append(assets, g.assetJSON(r, a))
	}
	return assets
}

func (g *GitHub) assetJSON(r *Release, a *Asset) object {
	asset := object{
		"id": a.id, "node_id": fmt.Sprint("A", a.id), "uploader": nil,
		"name": a.Name, "label": a.Label, "content_type": "application/octet-stream",
		"state": "uploaded", "size": len(a.Data), "digest": nil, "download_count": 0,
		"created_at": timestamp(a.id), "updated_at": timestamp(a.id),
		"url":                  fmt.Sprintf("%s/repos/%s/releases/assets/%d", g.API, Repository, a.id),
		"browser_download_url": g.pageURL("download", r) + "/" + url.PathEscape(a.Name),
	}
	if a.Stub {
		asset["state"] = "starter"
	} else if !g.NoDigests {
		asset["digest"] = fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(a.Data)))
	}
	return asset
}

// answerGraphQL answers the two queries that gh makes: for the list of releases, and
// for a draft by its tag.
func (g *GitHub) answerGraphQL(w http.ResponseWriter, r *http.Request) {
	repository := object{"release": nil}
	if strings.Contains(decode[struct{ Query string }](r).Query, "releases(") {
		nodes := []object{}
		for _, release := range slices.Backward(g.visible(r)) {
			nodes = append(nodes, object{
				"name": release.Name, "tagName": release.Tag, "isDraft": release.Draft, "isPrerelease": release.Prerelease,
				"isLatest": release == g.Latest, "createdAt": timestamp(release.id), "publishedAt": timestamp(release.publishedAt),
			})
		}
		repository = object{"releases": object{"nodes": nodes, "pageInfo": object{"hasNextPage": false}}}
	}
	reply(w, http.StatusOK, object{"data": object{"repository": repository}})
}
