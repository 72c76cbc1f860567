package nexus

// Every call to Nexus Mods is in this file, because all but the uploads are marked
// experimental and have changed before. Each method makes one attempt, and returns a
// [*retry.Temporary] if another is worth making.

import (
	"bytes"
	"cmp"
	"context"
	"crypto/md5"
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"regexp"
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
	// Number is the ID that version 1 of the API knows it by.
	Number     string `json:"game_scoped_id"`
	Position   string `json:"position"`
	IsPrimary  bool   `json:"is_primary"`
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

// The states of an upload. Only Nexus's own clients tell of the last.
const (
	uploadCreated   = "created"
	uploadAvailable = "available"
	uploadFailed    = "failed"
)

// A newVersion makes a version of an entry or, with ModID, a new entry.
type newVersion struct {
	UploadID         string `json:"upload_id"`
	ModID            string `json:"mod_id,omitempty"`
	Name             string `json:"name"`
	Version          string `json:"version"`
	Category         string `json:"file_category"`
	Description      string `json:"description,omitempty"`
	IsPrimary        bool   `json:"primary_mod_manager_download,omitempty"`
	UpdateModVersion bool   `json:"update_mod_version"`
}

// findUser returns the name of the key's owner.
func (a *api) findUser(ctx context.Context) (string, error) {
	user, err := callV1[struct{ Name string }](ctx, a, "users", "validate.json")
	if err == nil && user.Name == "" {
		err = errChanged
	}
	return host.Scrub(user.Name, a.Key), err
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

// lineBreak is how the site stores the end of a line.
var lineBreak = regexp.MustCompile(`\r?\n<br ?/?>|<br ?/?>(\r?\n)?`)

// getDescription returns a version's description, as its author typed it.
func (a *api) getDescription(ctx context.Context, game, mod, number string) (string, error) {
	file, err := callV1[struct{ Description string }](ctx, a, "games", game, "mods", mod, "files", number+".json")
	return html.UnescapeString(lineBreak.ReplaceAllString(file.Description, "\n")), err
}

// startUpload always asks for an upload in parts. Only the other kind needs an md5.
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
func (a *api) putPart(ctx context.Context, address, filename string, part *io.SectionReader) (string, error) {
	signed, err := signedHeaders(address, filename, "application/octet-stream", part)
	if err != nil {
		return "", err
	}
	header, _, err := a.send(ctx, a.storage, http.MethodPut, address, signed, part)
	etag := strings.Trim(header.Get("ETag"), `"`)
	if err == nil && etag == "" {
		err = errChanged
	}
	return etag, err
}

// signedHeaders returns what a presigned address says that its signature covers.
func signedHeaders(address, filename, contentType string, body *io.SectionReader) (http.Header, error) {
	parsed, err := url.Parse(address)
	if err != nil {
		return nil, errChanged
	}
	// The names may have bare semicolons between them, which Query would refuse.
	query, _ := url.ParseQuery(strings.ReplaceAll(parsed.RawQuery, ";", "%3B"))
	header := http.Header{"Content-Type": {contentType}}
	for name := range strings.SplitSeq(strings.ToLower(query.Get("X-Amz-SignedHeaders")), ";") {
		switch name {
		case "", "host", "content-length", "content-type":
		case "content-disposition":
			header.Set(name, `attachment; filename="`+filename+`"`)
		case "content-md5":
			sum := md5.New()
			if _, err := io.Copy(sum, io.NewSectionReader(body, 0, body.Size())); err != nil {
				return nil, err
			}
			header.Set(name, base64.StdEncoding.EncodeToString(sum.Sum(nil)))
		default:
			return nil, fmt.Errorf("the upload needs the header %q: %w", name, errChanged)
		}
	}
	return header, nil
}

func (a *api) joinParts(ctx context.Context, u *upload, filename string, etags []string) error {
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
	signed, err := signedHeaders(u.CompleteURL, filename, "application/xml", section(body))
	if err != nil {
		return err
	}
	_, reply, err := a.send(ctx, a.storage, http.MethodPost, u.CompleteURL, signed, section(body))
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
	var reply struct {
		Data *T `json:"data"`
	}
	var none T
	_, data, err := a.send(ctx, a.client, method, below(a.API, path), http.Header{"Content-Type": {"application/json"}}, section(body))
	if err != nil {
		return none, err
	}
	if json.Unmarshal(data, &reply) != nil || reply.Data == nil {
		return none, errChanged
	}
	return *reply.Data, nil
}

// callV1 reads from version 1 of the API, for what version 3 does not tell.
func callV1[T any](ctx context.Context, a *api, path ...string) (reply T, err error) {
	address := below(strings.TrimSuffix(a.API, "/v3")+"/v1", path)
	_, data, err := a.send(ctx, a.client, http.MethodGet, address, nil, section(nil))
	if err == nil && json.Unmarshal(data, &reply) != nil {
		err = errChanged
	}
	return reply, err
}

func below(address string, path []string) string {
	for _, part := range path {
		address += "/" + url.PathEscape(part)
	}
	return address
}

// send makes one request. The header describes the body, and goes only with one.
func (a *api) send(ctx context.Context, client *http.Client, method, address string, header http.Header, body *io.SectionReader) (http.Header, []byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, address, http.NoBody)
	if err != nil || !remote.IsURL(address) {
		return nil, nil, errChanged
	}
	if body.Size() > 0 {
		request.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(body, 0, body.Size())), nil }
		request.Body, _ = request.GetBody()
		request.ContentLength = body.Size()
		maps.Copy(request.Header, header)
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
	reset, isKnown := parseReset(response.Header.Get("X-Rl-Hourly-Reset"))
	if wait == 0 && isKnown && err.status == http.StatusTooManyRequests && response.Header.Get("X-Rl-Hourly-Remaining") == "0" {
		wait = retry.Until(reset, response.Header)
	}
	return &retry.Temporary{Err: err, After: wait}
}

// parseReset reads the time at which a rate limit ends, which comes in two forms.
func parseReset(text string) (time.Time, bool) {
	for _, layout := range []string{time.RFC3339, "2006-01-02 15:04:05 -0700"} {
		if reset, err := time.Parse(layout, text); err == nil {
			return reset, true
		}
	}
	return time.Time{}, false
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
