package github

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// isStub reports whether an asset is what a failed upload has left.
func isStub(there *hostedAsset) bool { return there.State != "uploaded" }

// mayHold reports whether all that GitHub says of an asset fits a download.
func mayHold(there *hostedAsset, d *index.Download) bool {
	if there == nil || isStub(there) || there.Size != d.Size {
		return false
	}
	sum, given := strings.CutPrefix(there.Digest, "sha256:")
	return !given || strings.EqualFold(sum, d.SHA256)
}

// holds is mayHold for certain. It reads an asset that GitHub gives no digest of,
// and records the digest in it.
func (a *api) holds(ctx context.Context, there *hostedAsset, d *index.Download) (bool, error) {
	if !mayHold(there, d) {
		return false, nil
	}
	if strings.HasPrefix(there.Digest, "sha256:") {
		return true, nil
	}
	body, err := a.callAsset(ctx, http.MethodGet, there)
	if err != nil {
		return false, err
	}
	defer body.Close()
	sum := sha256.New()
	if _, err := io.Copy(sum, io.LimitReader(body, d.Size+1)); err != nil {
		return false, retry.NoReply(err)
	}
	there.Digest = "sha256:" + hex.EncodeToString(sum.Sum(nil))
	return mayHold(there, d), nil
}

func (a *api) deleteAsset(ctx context.Context, there *hostedAsset) error {
	body, err := a.callAsset(ctx, http.MethodDelete, there)
	switch {
	case err == nil:
		body.Close()
	case hasStatus(err, http.StatusNotFound):
		return nil
	}
	return err
}

// errRenamed means that GitHub did not keep a name that it was expected to.
var errRenamed = errors.New("GitHub changed its name")

// upload sends a file to a release that has none of that name, and takes it off
// again unless it has arrived as it is.
func (a *api) upload(ctx context.Context, release *hostedRelease, file *asset, meter *host.Meter) (*hostedAsset, error) {
	client, address, err := a.uploadClient(release)
	if err != nil {
		return nil, err
	}
	disk, err := filestat.Open(file.disk)
	if err != nil {
		return nil, err
	}
	defer disk.Close()
	query := url.Values{"name": {file.name}}
	if file.label != "" {
		query.Set("label", file.label)
	}
	request, err := newRequest(ctx, http.MethodPost, address+"?"+query.Encode(), meter.Section(disk, 0, file.Size))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", octetStream)
	if request.ContentLength = file.Size; file.Size == 0 {
		request.Body = http.NoBody // or its length would count as unknown
	}
	there, _, err := receive[hostedAsset](a, client, request)
	if refusal, ok := errors.AsType[*apiError](err); ok && slices.Contains(refusal.codes, "already_exists") {
		return nil, &retry.Temporary{Err: err} // an attempt that seemed to fail got there after all
	}
	if err != nil {
		return nil, err
	}
	if there.Name != file.name {
		return nil, a.withdraw(ctx, there, fmt.Errorf("%w to %s", errRenamed, there.Name))
	}
	intact, err := a.holds(ctx, there, &file.Download)
	if err == nil && !intact {
		err = a.withdraw(ctx, there, &retry.Temporary{Err: errors.New("it arrived damaged, with another size or SHA-256")})
	}
	return there, err
}

// withdraw deletes an upload, and returns the reason for that unless it fails.
func (a *api) withdraw(ctx context.Context, there *hostedAsset, reason error) error {
	if err := a.policy.Do(ctx, "GitHub", func() error { return a.deleteAsset(ctx, there) }); err != nil {
		return err
	}
	return reason
}

// uploadClient returns a client whose token goes to the server that the API names
// for a release's uploads, and their address there.
func (a *api) uploadClient(release *hostedRelease) (*http.Client, string, error) {
	address, _, _ := strings.Cut(release.UploadURL, "{")
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.Scheme != "https" && !strings.HasPrefix(a.API, u.Scheme+"://") {
		return nil, "", errors.New("GitHub named no safe address to upload to")
	}
	client, err := a.newClient(u.Scheme + "://" + u.Host)
	return client, address, err
}
