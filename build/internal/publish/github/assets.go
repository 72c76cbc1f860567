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
	"strings"

	gh "github.com/google/go-github/v93/github"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// isStub reports whether an asset is what a failed upload has left.
func isStub(there *gh.ReleaseAsset) bool { return there.GetState() != "uploaded" }

// mayHold reports whether all that GitHub says of an asset fits a download.
func mayHold(there *gh.ReleaseAsset, d *index.Download) bool {
	if there == nil || isStub(there) || int64(there.GetSize()) != d.Size {
		return false
	}
	sum, given := strings.CutPrefix(there.GetDigest(), "sha256:")
	return !given || strings.EqualFold(sum, d.SHA256)
}

// holds is mayHold for certain. It reads an asset that GitHub gives no digest of,
// and records the digest in it.
func (a *api) holds(ctx context.Context, there *gh.ReleaseAsset, d *index.Download) (bool, error) {
	if !mayHold(there, d) {
		return false, nil
	}
	if strings.HasPrefix(there.GetDigest(), "sha256:") {
		return true, nil
	}
	anonymous := host.NewHTTPClient(a.policy, nil, nil)
	body, _, err := a.client.Repositories.DownloadReleaseAsset(ctx, a.repo.Owner, a.repo.Name, there.GetID(), anonymous)
	if err != nil {
		return false, a.classify(responseOf(err), err)
	}
	defer body.Close()
	sum := sha256.New()
	if _, err := io.Copy(sum, io.LimitReader(body, d.Size+1)); err != nil {
		return false, retry.NoReply(err)
	}
	there.Digest = new("sha256:" + hex.EncodeToString(sum.Sum(nil)))
	return mayHold(there, d), nil
}

func responseOf(err error) *gh.Response {
	if refusal, ok := errors.AsType[*gh.ErrorResponse](err); ok {
		return &gh.Response{Response: refusal.Response}
	}
	return nil
}

func (a *api) listAssets(ctx context.Context, release *gh.RepositoryRelease) ([]*gh.ReleaseAsset, error) {
	return allPages(a, func(options *gh.ListOptions) ([]*gh.ReleaseAsset, *gh.Response, error) {
		return a.client.Repositories.ListReleaseAssets(ctx, a.repo.Owner, a.repo.Name, release.ID, options)
	})
}

func (a *api) deleteAsset(ctx context.Context, there *gh.ReleaseAsset) error {
	err := a.classify(a.client.Repositories.DeleteReleaseAsset(ctx, a.repo.Owner, a.repo.Name, there.GetID()))
	if hasStatus(err, http.StatusNotFound) {
		return nil
	}
	return err
}

// errRenamed means that GitHub did not keep a name that it was expected to.
var errRenamed = errors.New("GitHub changed its name")

// upload sends a file to a release that has none of that name, and takes it off
// again unless it has arrived as it is.
func (a *api) upload(ctx context.Context, release *gh.RepositoryRelease, file *asset, meter *host.Meter) (*gh.ReleaseAsset, error) {
	client, err := a.uploadClient(release)
	if err != nil {
		return nil, err
	}
	disk, err := filestat.Open(file.disk)
	if err != nil {
		return nil, err
	}
	defer disk.Close()
	options := &gh.UploadOptions{Name: file.name, Label: file.label, MediaType: "application/octet-stream"}
	there, response, err := client.Repositories.UploadReleaseAssetFromRelease(ctx, release, options, meter.Section(disk, 0, file.Size), file.Size)
	err = a.classify(response, err)
	if hasStatus(err, http.StatusUnprocessableEntity) && strings.Contains(err.Error(), "already_exists") {
		return nil, &retry.Temporary{Err: err} // an attempt that seemed to fail got there after all
	}
	if err != nil {
		return nil, err
	}
	if there.GetName() != file.name {
		return nil, a.withdraw(ctx, there, fmt.Errorf("%w to %s", errRenamed, there.GetName()))
	}
	intact, err := a.holds(ctx, there, &file.Download)
	if err == nil && !intact {
		err = a.withdraw(ctx, there, &retry.Temporary{Err: errors.New("it arrived damaged, with another size or SHA-256")})
	}
	return there, err
}

// withdraw deletes an upload, and returns the reason for that unless it fails.
func (a *api) withdraw(ctx context.Context, there *gh.ReleaseAsset, reason error) error {
	if err := a.policy.Do(ctx, "GitHub", func() error { return a.deleteAsset(ctx, there) }); err != nil {
		return err
	}
	return reason
}

// uploadClient returns a client whose token goes to the server that the API names
// for a release's uploads.
func (a *api) uploadClient(release *gh.RepositoryRelease) (*gh.Client, error) {
	address, _, _ := strings.Cut(release.UploadURL, "{")
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.Scheme != "https" && !strings.HasPrefix(a.API, u.Scheme+"://") {
		return nil, errors.New("GitHub named no safe address to upload to")
	}
	return a.newClient(u.Scheme + "://" + u.Host)
}
