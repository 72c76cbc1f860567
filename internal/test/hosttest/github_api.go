package hosttest

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

func hasToken(r *http.Request) bool { return r.Header.Get("Authorization") == "Bearer "+Secret }

// hasUnknownToken allows for the token "reader", which is valid and has no rights.
func hasUnknownToken(r *http.Request) bool {
	_, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return !slices.Contains([]string{"", Secret, "reader"}, token)
}

func isOurs(r *http.Request) bool {
	return strings.EqualFold(r.PathValue("owner")+"/"+r.PathValue("name"), Repository)
}

func notFound(w http.ResponseWriter) { reply(w, http.StatusNotFound, object{"message": "Not Found"}) }

func badCredentials(w http.ResponseWriter) {
	reply(w, http.StatusUnauthorized, object{"message": "Bad credentials"})
}

func invalid(w http.ResponseWriter, message, code string) {
	reply(w, http.StatusUnprocessableEntity, object{"message": message, "documentation_url": "", "errors": []object{{"code": code, "field": "name"}}})
}

func (g *GitHub) guard(handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch {
		case hasUnknownToken(r):
			badCredentials(w)
		case !isOurs(r) || !hasToken(r) && (g.Private || r.Method != http.MethodGet):
			notFound(w)
		default:
			handler(w, r)
		}
	}
}

func (g *GitHub) getUser(w http.ResponseWriter, r *http.Request) {
	if !hasToken(r) {
		badCredentials(w)
		return
	}
	user := g.userJSON()
	for name := range strings.FieldsSeq("bio blog company email hireable location name") {
		user[name] = nil
	}
	for name := range strings.FieldsSeq("followers following public_gists public_repos") {
		user[name] = 0
	}
	user["user_view_type"] = "public"
	user["created_at"], user["updated_at"] = timestamp(0), timestamp(0)
	reply(w, http.StatusOK, user)
}

func (g *GitHub) getTag(w http.ResponseWriter, r *http.Request) {
	commit, found := g.Tags[r.PathValue("tag")]
	if !found {
		notFound(w)
		return
	}
	reply(w, http.StatusOK, object{"ref": "refs/tags/" + r.PathValue("tag"), "node_id": "T", "url": g.API, "object": object{"type": "commit", "sha": commit, "url": g.API}})
}

func (g *GitHub) visible(r *http.Request) []*Release {
	return slices.DeleteFunc(slices.Clone(g.Releases), func(release *Release) bool { return release.Draft && !hasToken(r) })
}

func (g *GitHub) releaseByID(r *http.Request, id string) *Release {
	return find(g.visible(r), func(release *Release) bool { return fmt.Sprint(release.id) == id })
}

func (g *GitHub) published(tag string) *Release {
	return find(g.Releases, func(r *Release) bool { return r.Tag == tag && !r.Draft })
}

func (g *GitHub) assetByID(id string) (*Release, *Asset) {
	for _, release := range g.Releases {
		if a := find(release.Assets, func(a *Asset) bool { return fmt.Sprint(a.id) == id }); a != nil {
			return release, a
		}
	}
	return nil, nil
}

func (g *GitHub) replyPage(w http.ResponseWriter, r *http.Request, items []object) {
	number := func(name string, fallback int) int {
		if n, err := strconv.Atoi(r.URL.Query().Get(name)); err == nil {
			return n
		}
		return fallback
	}
	page, size := number("page", 1), min(number("per_page", 30), g.PageSize)
	if page*size < len(items) {
		w.Header().Set("Link", fmt.Sprintf(`<%s%s?per_page=%d&page=%d>; rel="next"`, g.API, r.URL.Path, size, page+1))
	}
	reply(w, http.StatusOK, items[min((page-1)*size, len(items)):min(page*size, len(items))])
}

func (g *GitHub) listReleases(w http.ResponseWriter, r *http.Request) {
	items := []object{}
	for _, release := range slices.Backward(g.visible(r)) {
		items = append(items, g.releaseJSON(release))
	}
	g.replyPage(w, r, items)
}

// createRelease allows any number of drafts with one tag, as GitHub does.
func (g *GitHub) createRelease(w http.ResponseWriter, r *http.Request) {
	release := decode[*Release](r)
	if !release.Draft && g.published(release.Tag) != nil {
		invalid(w, "Validation Failed", "already_exists")
		return
	}
	reply(w, http.StatusCreated, g.releaseJSON(g.Add(release)))
}

func (g *GitHub) replyRelease(w http.ResponseWriter, release *Release) {
	if release == nil {
		notFound(w)
		return
	}
	reply(w, http.StatusOK, g.releaseJSON(release))
}

func (g *GitHub) editRelease(w http.ResponseWriter, r *http.Request) {
	release := g.releaseByID(r, r.PathValue("id"))
	if release == nil {
		notFound(w)
		return
	}
	edit := decode[struct {
		Body              *string
		Draft, Prerelease *bool
		MakeLatest        string `json:"make_latest"`
	}](r)
	if g.isFixed(release) && edit.Draft != nil {
		invalid(w, "Only the title and notes of an immutable release can change", "custom")
		return
	}
	if edit.Body != nil {
		release.Body = *edit.Body
	}
	if edit.Prerelease != nil {
		release.Prerelease = *edit.Prerelease
	}
	if release.Draft && edit.Draft != nil && !*edit.Draft {
		release.MakeLatest = edit.MakeLatest
		g.Publish(release)
	}
	g.replyRelease(w, release)
}

// getBelowReleases serves three paths that a ServeMux cannot tell apart.
func (g *GitHub) getBelowReleases(w http.ResponseWriter, r *http.Request) {
	first, second := r.PathValue("first"), r.PathValue("second")
	release := g.releaseByID(r, first)
	switch {
	case first == "tags":
		g.replyRelease(w, g.published(second))
	case first == "assets":
		g.getAsset(w, r, second)
	case release != nil && second == "assets":
		g.replyPage(w, r, g.assetsJSON(release))
	default:
		notFound(w)
	}
}

func (g *GitHub) getAsset(w http.ResponseWriter, r *http.Request, id string) {
	release, a := g.assetByID(id)
	switch {
	case a == nil || release.Draft && !hasToken(r):
		notFound(w)
	case r.Header.Get("Accept") == "application/octet-stream":
		g.redirectToStored(w, a)
	default:
		reply(w, http.StatusOK, g.assetJSON(release, a))
	}
}

func (g *GitHub) isFixed(r *Release) bool { return g.Immutable && !r.Draft }

func (g *GitHub) deleteAsset(w http.ResponseWriter, r *http.Request) {
	release, a := g.assetByID(r.PathValue("id"))
	switch {
	case a == nil:
		notFound(w)
	case g.isFixed(release):
		invalid(w, "Cannot delete asset from an immutable release", "custom")
	default:
		release.Remove(a.Name)
		w.WriteHeader(http.StatusNoContent)
	}
}

func (g *GitHub) upload(w http.ResponseWriter, r *http.Request) {
	release := g.releaseByID(r, r.PathValue("id"))
	name := strings.Trim(g.Rewritten.ReplaceAllString(r.URL.Query().Get("name"), "."), ".")
	switch {
	case release == nil:
		notFound(w)
	case r.ContentLength <= 0:
		invalid(w, "Bad Content-Length", "invalid")
	case g.isFixed(release):
		invalid(w, "Cannot upload assets to an immutable release", "custom")
	case release.Find(name) != nil:
		invalid(w, "Validation Failed", "already_exists")
	default:
		data, _ := io.ReadAll(r.Body) // it is in memory
		a := &Asset{Name: name, Label: r.URL.Query().Get("label"), Data: string(data), id: g.nextID()}
		if g.OnUpload != nil {
			g.OnUpload(a)
		}
		release.Assets = append(release.Assets, a)
		reply(w, http.StatusCreated, g.assetJSON(release, a))
	}
}

func (g *GitHub) download(w http.ResponseWriter, r *http.Request) {
	release := g.published(r.PathValue("tag"))
	if g.Private || !isOurs(r) || release == nil || release.Find(r.PathValue("asset")) == nil {
		http.NotFound(w, r)
		return
	}
	g.redirectToStored(w, release.Find(r.PathValue("asset")))
}

func (g *GitHub) downloadLatest(w http.ResponseWriter, r *http.Request) {
	if g.Private || !isOurs(r) || g.Latest == nil {
		http.NotFound(w, r)
		return
	}
	http.Redirect(w, r, g.pageURL("download", g.Latest)+"/"+url.PathEscape(r.PathValue("asset")), http.StatusFound)
}

func (g *GitHub) redirectToStored(w http.ResponseWriter, a *Asset) {
	w.Header().Set("Location", fmt.Sprintf("%s/%d?signed-for=%[2]d", g.storage, a.id))
	w.WriteHeader(http.StatusFound)
}

func (g *GitHub) serveStored(w http.ResponseWriter, r *http.Request) {
	id := r.URL.Path[1:]
	_, a := g.assetByID(id)
	if a == nil || r.URL.Query().Get("signed-for") != id {
		w.WriteHeader(http.StatusForbidden)
		return
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	http.ServeContent(w, r, "", time.Time{}, strings.NewReader(a.Data))
}
