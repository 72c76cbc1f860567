package github

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/internal/text/human"
)

// putFiles uploads the release's files, under plainer names if GitHub changes one.
func (p *Publisher) putFiles(ctx context.Context) error {
	err := p.putAll(ctx, p.layout.assets)
	if !errors.Is(err, errRenamed) {
		return err
	}
	p.layout, err = layOut(ctx, p.Release, possiblyRewritten)
	if err != nil {
		return err
	}
	return p.putAll(ctx, p.layout.assets)
}

func (p *Publisher) putAll(ctx context.Context, files []*asset) error {
	files = slices.DeleteFunc(slices.Clone(files), func(file *asset) bool {
		there := findAsset(p.own.Assets, file.name)
		return mayHold(there, &file.Download) && there.Digest != ""
	})
	var total int64
	for _, file := range files {
		total += file.Size
	}
	advance := p.Release.Progress("uploading to GitHub", total)
	for _, file := range files {
		if err := p.put(ctx, file, host.NewMeter(advance)); err != nil {
			return err
		}
	}
	return nil
}

// put leaves the release with one asset of the file's name, which has its bytes.
func (p *Publisher) put(ctx context.Context, file *asset, meter *host.Meter) error {
	tries := 0
	err := p.do(ctx, "uploading "+file.name, func(ctx context.Context) error {
		tries++
		if tries > 1 {
			if err := p.lookAtAssets(ctx); err != nil {
				return err
			}
		}
		there := findAsset(p.own.Assets, file.name)
		same, err := p.api.holds(ctx, there, &file.Download)
		if same || err != nil {
			return err
		}
		if err := p.remove(ctx, there); err != nil {
			return err
		}
		there, err = p.api.upload(ctx, p.own, file, meter)
		if err == nil {
			p.own.Assets = append(p.own.Assets, there)
		}
		return err
	})
	if err == nil {
		p.uploads = append(p.uploads, host.Upload{Name: file.name, Size: file.Size})
	}
	return err
}

// remove deletes an asset that is in the way, which may be nil.
func (p *Publisher) remove(ctx context.Context, there *hostedAsset) error {
	if there == nil {
		return nil
	}
	if err := p.checkReplaceable(there); err != nil {
		return err
	}
	if !isStub(there) && !isList(there.Name) {
		p.Release.Warn("upload-replaced", "the draft had another %s, which is replaced", there.Name)
	}
	if err := p.api.deleteAsset(ctx, there); err != nil {
		return err
	}
	p.own.Assets = slices.DeleteFunc(p.own.Assets, func(other *hostedAsset) bool { return other.ID == there.ID })
	return nil
}

// dropStaleSignature deals with a draft that an earlier run signed, when this one has no key.
func (p *Publisher) dropStaleSignature(ctx context.Context) error {
	signature := findAsset(p.own.Assets, index.SignatureName)
	if p.Key != nil || signature == nil {
		return nil
	}
	if err := p.checkStaysSigned(p.own); err != nil {
		return err
	}
	return p.do(ctx, "removing the signature", func(ctx context.Context) error { return p.remove(ctx, signature) })
}

// checkComplete takes a last look at the assets, which may be fixed for ever next.
func (p *Publisher) checkComplete(ctx context.Context, files []*asset) error {
	if err := p.do(ctx, "listing the uploads", p.lookAtAssets); err != nil {
		return err
	}
	for _, file := range files {
		if !mayHold(findAsset(p.own.Assets, file.name), &file.Download) {
			return fmt.Errorf("%s was changed on GitHub during the upload; run publish again", file.name)
		}
	}
	var others []string
	for _, there := range slices.Clone(p.own.Assets) {
		switch {
		case isStub(there):
			if err := p.do(ctx, "removing a failed upload", func(ctx context.Context) error { return p.remove(ctx, there) }); err != nil {
				return err
			}
		case !slices.ContainsFunc(files, func(file *asset) bool { return file.name == there.Name }):
			others = append(others, there.Name)
		}
	}
	if len(others) > 0 {
		p.Release.Warn("host-has-more", "the release on GitHub also has %s, which is left as it is", human.Some(others, 5))
	}
	return nil
}
