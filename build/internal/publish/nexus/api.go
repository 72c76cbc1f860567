package nexus

// Every call to Nexus Mods is in this file, because all but the uploads are marked
// experimental and have changed before. Each method makes one attempt, and returns a
// [*retry.Temporary] if another is worth making.

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"runtime/debug"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/archive/remote"
	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/publish/host"
)

// maxReply is far more than any reply takes.
const maxReply = 16 << 20

type api struct {
	Settings
	// client has the key. The presigned addresses of an upload are reached without it.
	client, storage *http.Client
}

func newAPI(settings Settings, policy retry.Policy) (*api, error) {
	origin, err := url.Parse(settings.API)
	if err != nil || !remote.IsURL(settings.API) {
		return nil, fmt.Errorf("%q is not an address for the API of Nexus Mods; correct NEXUSMODS_API_BASE", remote.Show(settings.API))
	}
	return &api{
		Settings: settings,
		client:   host.NewHTTPClient(policy, origin, http.Header{"Apikey": {settings.Key}}),
		storage:  host.NewHTTPClient(policy, nil, nil),
	}, nil
}

// A modFile is an entry on the Files tab.
type modFile struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	IsActive bool   `json:"is_active"`
}

// A fileVersion is one upload to an entry.
type fileVersion struct {
	Version    string `json:"version"`
	Category   string `json:"category"`
	UploadedAt string `json:"uploaded_at"`
}

type upload struct {
	ID          string   `json:"id"`
	State       string   `json:"state"`
	PartSize    int64    `json:"part_size_bytes"`
	PartURLs    []string `json:"part_presigned_urls"`
	CompleteURL string   `json:"complete_presigned_url"`
}

func (u *upload) isAvailable() bool { return u.State == "available" }

// A newVersion makes a version of an entry or, with ModID, a new entry.
type newVersion struct {
	UploadID         string `json:"upload_id"`
	ModID            string `json:"mod_id,omitempty"`
	Name             string `json:"name"`
	Version          string `json:"version"`
	Category         string `json:"file_category"`
	UpdateModVersion bool   `json:"update_mod_version"`
}

// findUser returns the name of the key's owner. Only version 1 of the API tells that.
func (a *api) findUser(ctx context.Context) (string, error) {
	address := strings.TrimSuffix(a.API, "/v3") + "/v1/users/validate.json"
	_, data, err := a.send(ctx, a.client, http.MethodGet, address, "", section(nil))
	if err != nil {
		return "", err
	}
	var user struct{ Name string }
	if json.Unmarshal(data, &user) != nil || user.Name == "" {
		return "", errChanged
	}
	return host.Scrub(user.Name, a.Key), nil
}

// findMod returns the API's ID for the mod whose page has a number.
func (a *api) findMod(ctx context.Context, game, number string) (string, error) {
	mod, err := call[modFile](ctx, a, http.MethodGet, nil, "games", game, "mods", number)
	if err == nil && mod.ID == "" {
		err = errChanged
	}
	return mod.ID, err
}

func (a *api) listFiles(ctx context.Context, modID string) ([]modFile, error) {
	reply, err := call[struct {
		Files []modFile `json:"mod_files"`
	}](ctx, a, http.MethodGet, nil, "mods", modID, "files")
	if err == nil && reply.Files == nil {
		err = errChanged // to take it for an empty list would make a second entry
	}
	return reply.Files, err
}

func (a *api) listVersions(ctx context.Context, fileID string) ([]fileVersion, error) {
	reply, err := call[struct {
		Versions []fileVersion `json:"versions"`
	}](ctx, a, http.MethodGet, nil, "mod-files", fileID, "versions")
	if err == nil && reply.Versions == nil {
		err = errChanged
	}
	return reply.Versions, err
}

func (a *api) startUpload(ctx context.Context, name string, size int64) (upload, error) {
	body := encode(struct {
		Name string `json:"filename"`
		Size int64  `json:"size_bytes"`
	}{name, size})
	u, err := call[upload](ctx, a, http.MethodPost, body, "uploads", "multipart")
	if err == nil && (u.PartSize <= 0 || (size-1)/u.PartSize >= int64(len(u.PartURLs))) {
		err = errChanged
	}
	return u, err
}

// putPart returns the part's ETag.
func (a *api) putPart(ctx context.Context, address string, part *io.SectionReader) (string, error) {
	header, _, err := a.send(ctx, a.storage, http.MethodPut, address, "application/octet-stream", part)
	etag := strings.Trim(header.Get("ETag"), `"`)
	if err == nil && etag == "" {
		err = errChanged
	}
	return etag, err
}

func (a *api) joinParts(ctx context.Context, u *upload, etags []string) error {
	type part struct {
		PartNumber int
		ETag       string
	}
	var list struct {
		XMLName xml.Name `xml:"CompleteMultipartUpload"`
		Part    []part
	}
	for i, etag := range etags {
		list.Part = append(list.Part, part{i + 1, etag})
	}
	body, _ := xml.Marshal(list) // these types always encode
	_, reply, err := a.send(ctx, a.storage, http.MethodPost, u.CompleteURL, "application/xml", section(body))
	// S3 sends its status before it starts, and tells of a failure in the body.
	if err == nil && bytes.Contains(reply, []byte("<Error>")) {
		return &retry.Temporary{Err: fmt.Errorf("the parts could not be joined: %s", host.Scrub(messageOf(reply), a.Key))}
	}
	return err
}

func (a *api) finaliseUpload(ctx context.Context, id string) (upload, error) {
	return call[upload](ctx, a, http.MethodPost, nil, "uploads", id, "finalise")
}

func (a *api) getUpload(ctx context.Context, id string) (upload, error) {
	return call[upload](ctx, a, http.MethodGet, nil, "uploads", id)
}

func (a *api) addVersion(ctx context.Context, fileID string, v newVersion) error {
	_, err := call[struct{}](ctx, a, http.MethodPost, encode(v), "mod-files", fileID, "versions")
	return err
}

func (a *api) addFile(ctx context.Context, modID string, v newVersion) error {
	v.ModID = modID
	_, err := call[struct{}](ctx, a, http.MethodPost, encode(v), "mod-files")
	return err
}

// addChangelog appends. No call reads a changelog or takes one back.
func (a *api) addChangelog(ctx context.Context, modID, version, text string) error {
	body := encode(map[string]string{"version": version, "changelog": text})
	_, err := call[struct{}](ctx, a, http.MethodPost, body, "mods", modID, "changelogs")
	return err
}

var errChanged = errors.New("the answer is not as r3build knows it, so the API may have changed; look for a newer r3build, or upload on the site")

func encode[T any](value T) []byte {
	data, _ := json.Marshal(value) // these types always encode
	return data
}

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// call makes a request of the API, and returns the data in its reply.
func call[T any](ctx context.Context, a *api, method string, body []byte, path ...string) (T, error) {
	address := a.API
	for _, part := range path {
		address += "/" + url.PathEscape(part)
	}
	var reply struct {
		Data *T `json:"data"`
	}
	var none T
	_, data, err := a.send(ctx, a.client, method, address, "application/json", section(body))
	if err != nil {
		return none, err
	}
	if json.Unmarshal(data, &reply) != nil || reply.Data == nil {
		return none, errChanged
	}
	return *reply.Data, nil
}

func (a *api) send(ctx context.Context, client *http.Client, method, address, contentType string, body *io.SectionReader) (http.Header, []byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, address, http.NoBody)
	if err != nil || !remote.IsURL(address) {
		return nil, nil, errChanged
	}
	if body.Size() > 0 {
		request.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(body, 0, body.Size())), nil }
		request.Body, _ = request.GetBody()
		request.ContentLength = body.Size()
		request.Header.Set("Content-Type", contentType)
	}
	request.Header.Set("User-Agent", "r3build")
	if client == a.client {
		request.Header.Set("Application-Name", "r3build")
		request.Header.Set("Application-Version", programVersion())
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, nil, retry.NoReply(err)
	}
	defer response.Body.Close()
	data, err := io.ReadAll(io.LimitReader(response.Body, maxReply))
	if response.StatusCode >= 300 {
		return nil, nil, a.refusal(response, data)
	}
	if err != nil {
		return nil, nil, retry.NoReply(err)
	}
	return response.Header, data, nil
}

// programVersion is for the header that Nexus's policy asks of every application.
func programVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "0.0.0"
}

// An apiError is the site's refusal of a call.
type apiError struct {
	status  int
	message string
}

func (e *apiError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("Nexus Mods answered %d %s: %s", e.status, http.StatusText(e.status), e.message), ": ")
}

// statusOf returns the status of a refusal, or 0 for any other error.
func statusOf(err error) int {
	if refusal, ok := errors.AsType[*apiError](err); ok {
		return refusal.status
	}
	return 0
}

// hadNoEffect reports whether a failed call is known to have changed nothing. After
// no reply, or one from a gateway, the call may have gone through.
func hadNoEffect(err error) bool {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return true
	}
	status := statusOf(err)
	return status >= 400 && status < 500 || status == http.StatusServiceUnavailable
}

func (a *api) refusal(response *http.Response, body []byte) error {
	err := &apiError{status: response.StatusCode, message: host.Scrub(messageOf(body), a.Key)}
	if !retry.IsTemporary(err.status) {
		return err
	}
	wait := retry.After(response.Header)
	reset, badTime := time.Parse(time.RFC3339, response.Header.Get("X-Rl-Hourly-Reset"))
	if wait == 0 && badTime == nil && err.status == http.StatusTooManyRequests && response.Header.Get("X-Rl-Hourly-Remaining") == "0" {
		wait = retry.Until(reset, response.Header)
	}
	return &retry.Temporary{Err: err, After: wait}
}

// messageOf reads an error from the API, which is JSON, or from S3, which is XML.
func messageOf(body []byte) string {
	var problem struct {
		Title, Detail, Message string
		Errors                 []struct{ Detail string }
	}
	if json.Unmarshal(body, &problem) != nil {
		_ = xml.Unmarshal(body, &problem) // anything else has no message
	}
	message := cmp.Or(problem.Detail, problem.Message, problem.Title)
	for _, more := range problem.Errors {
		message += ", " + more.Detail
	}
	return message
}
