package hosttest

import (
	"crypto/md5"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"html"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// NexusPage is the one mod that the stand-in for Nexus Mods has.
const NexusPage = "https://www.nexusmods.com/cyberpunk2077/mods/12345"

const (
	nexusBase = "/v3"
	// The description does not cover version 1 of the API.
	nexusV1    = "/v1/"
	nexusModID = "9001"
	partSize   = 64 << 10
)

// A Nexus has an API, and a store that works as S3 does. It refuses to repeat a step
// of an upload, and does repeat a version or a changelog. Use its fields only while no
// request is running.
type Nexus struct {
	site
	API     string
	storage string

	Files []*ModFile
	// ModVersion is the version on the mod's page.
	ModVersion string
	// Primary is the page's default download. It moves only when a version claims it.
	Primary *FileVersion
	// Signed names the headers that the addresses of parts are signed over, besides host.
	Signed []string
	// Changelog holds the entries of each version.
	Changelog map[string][]string

	uploads map[string]*upload
}

// A ModFile is an entry on the Files tab. Its ID is its place in the list.
type ModFile struct {
	Name     string
	Inactive bool
	Versions []*FileVersion
}

// A FileVersion is one upload to an entry.
type FileVersion struct{ Name, Version, Category, Description, Filename, Data string }

// Offered returns what a mod manager offers to those who have any of the entry's
// versions: the end of its chain, whatever its version or category.
func (f *ModFile) Offered() *FileVersion {
	for _, v := range slices.Backward(f.Versions) {
		if v.Category != "removed" && v.Category != "archived" {
			return v
		}
	}
	return nil
}

// Find returns the entry with a name, or nil.
func (n *Nexus) Find(name string) *ModFile {
	return find(n.Files, func(f *ModFile) bool { return f.Name == name })
}

// versionsPerFile makes a version's number on the site from its entry's and its own.
const versionsPerFile = 1000

// getOldFile gives a description as the site stores it, which is as HTML.
func (n *Nexus) getOldFile(w http.ResponseWriter, r *http.Request) {
	number, err := strconv.Atoi(strings.TrimSuffix(r.PathValue("name"), ".json"))
	file, version := number/versionsPerFile, number%versionsPerFile
	if err != nil || r.Header.Get("Apikey") != Secret || file >= len(n.Files) || version >= len(n.Files[file].Versions) {
		notFound(w)
		return
	}
	description := html.EscapeString(n.Files[file].Versions[version].Description)
	reply(w, http.StatusOK, object{"file_id": number, "description": strings.ReplaceAll(description, "\n", "\n<br />")})
}

type upload struct {
	filename string
	size     int
	parts    map[int]string
	data     string
	// These are its stages, in order.
	joined, finalised, available, used bool
}

// NewNexus starts a stand-in whose mod has entries with the given names.
func NewNexus(t testing.TB, files ...string) *Nexus {
	t.Helper()
	n := &Nexus{site: site{t: t}, Changelog: make(map[string][]string), uploads: make(map[string]*upload)}
	for _, name := range files {
		n.Files = append(n.Files, &ModFile{Name: name})
	}
	api := http.NewServeMux()
	for pattern, handler := range map[string]nexusHandler{
		"GET /v3/games/cyberpunk2077/mods/12345":      n.getMod,
		"GET /v3/mods/" + nexusModID + "/files":       n.listFiles,
		"POST /v3/mods/" + nexusModID + "/changelogs": n.addChangelog,
		"POST /v3/mod-files":                          n.addFile,
		"GET /v3/mod-files/{id}/versions":             n.listVersions,
		"POST /v3/mod-files/{id}/versions":            n.addVersion,
		"POST /v3/uploads/multipart":                  n.startUpload,
		"POST /v3/uploads/{id}/finalise":              n.finalise,
		"GET /v3/uploads/{id}":                        n.getUpload,
	} {
		api.Handle(pattern, handler)
	}
	api.HandleFunc("GET /v1/users/validate.json", validateKey)
	api.HandleFunc("GET /v1/games/cyberpunk2077/mods/12345/files/{name}", n.getOldFile)
	storage := http.NewServeMux()
	storage.HandleFunc("PUT /{id}", n.putPart)
	storage.HandleFunc("POST /{id}", n.join)
	n.API = n.listen(api, describe(t, nexusRouter)) + nexusBase
	n.storage = n.listen(storage, nil)
	return n
}

// A nexusHandler returns a status, and the reply's data unless that is an error.
type nexusHandler func(*http.Request) (int, object)

func (h nexusHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	status, data := http.StatusForbidden, object(nil)
	if r.Header.Get("Apikey") == Secret && r.Header.Get("Application-Name") != "" && r.Header.Get("Application-Version") != "" {
		status, data = h(r)
	}
	if data != nil {
		reply(w, status, object{"data": data})
		return
	}
	w.Header().Set("Content-Type", "application/problem+json")
	reply(w, status, object{"type": "about:blank", "title": http.StatusText(status), "status": status, "detail": "It cannot be done.", "instance": "about:blank", "errors": []object{}})
}

func validateKey(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Apikey") != Secret {
		reply(w, http.StatusUnauthorized, object{"message": "Please provide a valid API Key"})
		return
	}
	reply(w, http.StatusOK, object{"user_id": 1, "key": Secret, "name": "owner"})
}

func (n *Nexus) getMod(*http.Request) (int, object) {
	return http.StatusOK, object{"id": nexusModID, "game_scoped_id": "12345", "game_id": "3333"}
}

func (n *Nexus) listFiles(*http.Request) (int, object) {
	files := []object{}
	for i, f := range n.Files {
		files = append(files, object{
			"id": strconv.Itoa(i), "name": f.Name, "is_active": !f.Inactive, "last_file_uploaded_at": nil,
			"versions_count": len(f.Versions), "archived_count": 0, "removed_count": 0,
		})
	}
	return http.StatusOK, object{"mod_files": files}
}

func (n *Nexus) file(r *http.Request) *ModFile {
	i, err := strconv.Atoi(r.PathValue("id"))
	if err != nil || i >= len(n.Files) {
		return nil
	}
	return n.Files[i]
}

func (n *Nexus) listVersions(r *http.Request) (int, object) {
	f := n.file(r)
	if f == nil {
		return http.StatusNotFound, nil
	}
	versions := []object{}
	for i, v := range f.Versions {
		number := strconv.Itoa(i)
		versions = append(versions, object{
			"game_scoped_id": strconv.Itoa(slices.Index(n.Files, f)*versionsPerFile + i), "is_primary": v == n.Primary,
			"id": number, "position": number, "file": object{"id": r.PathValue("id"), "name": f.Name},
			"name": v.Name, "version": v.Version, "category": v.Category, "uploaded_at": timestamp(int64(i)),
		})
	}
	return http.StatusOK, object{"versions": versions}
}

// useUpload returns the version that a request makes, or nil.
func (n *Nexus) useUpload(r *http.Request) *FileVersion {
	request := decode[struct {
		Name, Version, Description string
		IsPrimary                  bool   `json:"primary_mod_manager_download"`
		UploadID                   string `json:"upload_id"`
		Category                   string `json:"file_category"`
		UpdateModVersion           bool   `json:"update_mod_version"`
	}](r)
	u := n.uploads[request.UploadID]
	if u == nil || !u.available || u.used {
		return nil
	}
	u.used = true
	if request.UpdateModVersion {
		n.ModVersion = request.Version
	}
	v := &FileVersion{Name: request.Name, Version: request.Version, Category: request.Category, Description: request.Description, Filename: u.filename, Data: u.data}
	if request.IsPrimary {
		n.Primary = v
	}
	return v
}

func fileJSON(id string, v *FileVersion) object {
	return object{"id": id, "game_scoped_id": id, "name": v.Name, "file_category": v.Category}
}

func (n *Nexus) addVersion(r *http.Request) (int, object) {
	f, v := n.file(r), n.useUpload(r)
	if f == nil || v == nil {
		return http.StatusUnprocessableEntity, nil
	}
	number := strconv.Itoa(len(f.Versions))
	if last := f.Offered(); last != nil {
		last.Category = "old_version"
	}
	f.Versions = append(f.Versions, v)
	return http.StatusCreated, object{"file": fileJSON(r.PathValue("id"), v), "version": object{"id": number, "position": number}}
}

func (n *Nexus) addFile(r *http.Request) (int, object) {
	v := n.useUpload(r)
	if v == nil {
		return http.StatusUnprocessableEntity, nil
	}
	n.Files = append(n.Files, &ModFile{Name: v.Name, Versions: []*FileVersion{v}})
	return http.StatusCreated, fileJSON(strconv.Itoa(len(n.Files)-1), v)
}

func (n *Nexus) addChangelog(r *http.Request) (int, object) {
	entry := decode[struct{ Version, Changelog string }](r)
	n.Changelog[entry.Version] = append(n.Changelog[entry.Version], entry.Changelog)
	return http.StatusCreated, object{"version": entry.Version, "changelog": entry.Changelog}
}

func uploadJSON(id string, u *upload) object {
	state := "created"
	if u.available {
		state = "available"
	}
	return object{"id": id, "state": state, "user": object{"id": "1"}}
}

func (n *Nexus) startUpload(r *http.Request) (int, object) {
	request := decode[struct {
		Filename string
		Size     int `json:"size_bytes"`
	}](r)
	id := fmt.Sprintf("00000000-0000-4000-8000-%012d", len(n.uploads))
	n.uploads[id] = &upload{filename: request.Filename, size: request.Size, parts: make(map[int]string)}
	var parts []string
	signed := strings.Join(append(slices.Clone(n.Signed), "host"), "%3B")
	for len(parts)*partSize < request.Size {
		parts = append(parts, fmt.Sprintf("%s/%s?partNumber=%d&X-Amz-SignedHeaders=%s", n.storage, id, len(parts)+1, signed))
	}
	data := uploadJSON(id, n.uploads[id])
	data["part_size_bytes"] = partSize
	data["part_presigned_urls"] = parts
	data["complete_presigned_url"] = n.storage + "/" + id
	return http.StatusCreated, data
}

func (n *Nexus) finalise(r *http.Request) (int, object) {
	u := n.uploads[r.PathValue("id")]
	if u == nil || u.finalised || len(u.data) != u.size {
		return http.StatusUnprocessableEntity, nil
	}
	u.finalised = true
	return http.StatusOK, uploadJSON(r.PathValue("id"), u)
}

// getUpload makes a client wait once.
func (n *Nexus) getUpload(r *http.Request) (int, object) {
	u := n.uploads[r.PathValue("id")]
	if u == nil {
		return http.StatusNotFound, nil
	}
	data := uploadJSON(r.PathValue("id"), u)
	u.available = u.finalised
	return http.StatusOK, data
}

func etag(data string) string { return fmt.Sprintf("%x", md5.Sum([]byte(data))) }

func storageError(w http.ResponseWriter, status int, code string) {
	http.Error(w, "<Error><Code>"+code+"</Code><Message>"+code+"</Message></Error>", status)
}

func (n *Nexus) putPart(w http.ResponseWriter, r *http.Request) {
	u := n.uploads[r.PathValue("id")]
	number, err := strconv.Atoi(r.URL.Query().Get("partNumber"))
	data, _ := io.ReadAll(r.Body) // it is in memory
	switch {
	case u == nil || u.joined || err != nil:
		storageError(w, http.StatusNotFound, "NoSuchUpload")
	case r.ContentLength < 0:
		storageError(w, http.StatusLengthRequired, "MissingContentLength")
	case !n.matchesSignature(r, u, data):
		storageError(w, http.StatusForbidden, "SignatureDoesNotMatch")
	default:
		u.parts[number] = string(data)
		w.Header().Set("ETag", `"`+etag(u.parts[number])+`"`)
	}
}

func (n *Nexus) matchesSignature(r *http.Request, u *upload, data []byte) bool {
	sum := md5.Sum(data)
	want := map[string]string{
		"content-type": "application/octet-stream", "content-disposition": `attachment; filename="` + u.filename + `"`,
		"content-md5": base64.StdEncoding.EncodeToString(sum[:]),
	}
	return !slices.ContainsFunc(n.Signed, func(name string) bool { return r.Header.Get(name) != want[name] })
}

func (n *Nexus) join(w http.ResponseWriter, r *http.Request) {
	u := n.uploads[r.PathValue("id")]
	if u == nil || u.joined {
		storageError(w, http.StatusNotFound, "NoSuchUpload")
		return
	}
	var list struct {
		XMLName xml.Name `xml:"CompleteMultipartUpload"`
		Part    []struct {
			PartNumber int
			ETag       string
		}
	}
	if xml.NewDecoder(r.Body).Decode(&list) != nil {
		storageError(w, http.StatusBadRequest, "MalformedXML")
		return
	}
	data := ""
	for i, part := range list.Part {
		if part.PartNumber != i+1 || part.ETag != etag(u.parts[i+1]) || len(data) != i*partSize {
			storageError(w, http.StatusBadRequest, "InvalidPart")
			return
		}
		data += u.parts[i+1]
	}
	u.data = data
	u.joined = true
	fmt.Fprint(w, "<CompleteMultipartUploadResult/>")
}
