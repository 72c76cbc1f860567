package nexus

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/r3build/r3build/build/internal/archive/retry"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/internal/fs/filestat"
)

// upload sends the zip, and returns the ID that a version can be made from. Players
// see nothing of an upload, so one that is abandoned does no harm.
func (p *Publisher) upload(ctx context.Context, zip *index.File) (string, error) {
	var u upload
	err := p.do(ctx, "starting the upload", func() (err error) {
		u, err = p.api.startUpload(ctx, p.fileName(zip), zip.Size)
		return err
	})
	if err != nil {
		return "", err
	}
	etags, err := p.putParts(ctx, zip, &u)
	if err != nil {
		return "", err
	}
	if err := p.doOnce(ctx, "joining the parts", func() error { return p.api.joinParts(ctx, &u, p.fileName(zip), etags) }); err != nil {
		return "", err
	}
	err = p.doOnce(ctx, "closing the upload", func() error {
		_, err := p.api.finaliseUpload(ctx, u.ID)
		return err
	})
	if err != nil {
		return "", err
	}
	return u.ID, p.awaitUpload(ctx, u.ID)
}

func (p *Publisher) putParts(ctx context.Context, zip *index.File, u *upload) (etags []string, err error) {
	file, err := filestat.Open(p.Release.DiskPath(&zip.Download))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	meter := host.NewMeter(p.Release.Progress("uploading to Nexus Mods", zip.Size))
	for offset := int64(0); offset < zip.Size; offset += u.PartSize {
		part := meter.Section(file, offset, min(u.PartSize, zip.Size-offset))
		var etag string
		err := p.Release.Policy.Do(ctx, "Nexus Mods", func() (err error) {
			etag, err = p.api.putPart(ctx, u.PartURLs[len(etags)], p.fileName(zip), part)
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("uploading %s: %w", p.fileName(zip), err)
		}
		etags = append(etags, etag)
	}
	return etags, nil
}

// doOnce is for a step that is refused if it has been done before, as it may have been
// by an attempt whose reply was lost. If it was not, the upload never becomes available.
func (p *Publisher) doOnce(ctx context.Context, what string, step func() error) error {
	mayBeDone := false
	return p.do(ctx, what, func() error {
		err := step()
		switch statusOf(err) {
		case http.StatusBadRequest, http.StatusNotFound, http.StatusConflict, http.StatusUnprocessableEntity:
			if mayBeDone {
				return nil
			}
		}
		mayBeDone = mayBeDone || !hadNoEffect(err)
		return err
	})
}

// awaitUpload waits for the site to take the file in, for about half an hour.
func (p *Publisher) awaitUpload(ctx context.Context, id string) error {
	const looks = 60
	first := 4 * p.Release.Policy.FirstPause()
	pause := first
	strange := 0
	for look := range looks {
		var u upload
		err := p.do(ctx, "waiting for the upload", func() (err error) {
			u, err = p.api.getUpload(ctx, id)
			return err
		})
		if err != nil || u.State == uploadAvailable {
			return err
		}
		// A state that the API's description lacks may be a passing one.
		strange++
		if u.State == uploadCreated {
			strange = 0
		}
		if u.State == uploadFailed || strange == 3 {
			return fmt.Errorf("the site gives the upload's state as %q, so no version was made; run publish again, or upload the zip on the site to see why", host.Scrub(u.State, p.Settings.Key))
		}
		if look == 1 {
			p.Release.Note("waiting", "waiting for Nexus Mods to take the file in")
		}
		if err := retry.Sleep(ctx, pause); err != nil {
			return err
		}
		pause = min(pause*3/2, 30*first)
	}
	return errors.New("the site has not finished with the upload, so no version was made; try again later")
}
