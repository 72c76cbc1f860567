package release

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/index/sign"
)

// CheckKeyNotPacked refuses to release a file that holds the key, which may be nil.
func CheckKeyNotPacked(ctx context.Context, key *sign.SecretKey, files []*content.File) error {
	const smallest, largest = 200, 1000 // as a key's file is, even in UTF-16
	for _, f := range files {
		if key == nil || f.Size < smallest || f.Size > largest {
			continue
		}
		data, err := f.Bytes(ctx)
		if err != nil {
			return err
		}
		if key.IsIn(data) {
			return fmt.Errorf("%s holds your secret key, and would be released with the mod; move it out of the mod's folder", f.Source())
		}
	}
	return nil
}

// checkStaysSigned refuses to change a signed index without a key, since players
// who have the public key would then refuse every release.
func (p *Publisher) checkStaysSigned() error {
	signature := p.diskPath(index.SignatureName)
	if _, err := os.Stat(signature); err != nil || p.Key != nil {
		return nil //nolint:nilerr // there is no signature to spoil
	}
	if old, err := os.ReadFile(p.diskPath(index.FileName)); err == nil && bytes.Equal(old, p.index.Marshal()) {
		return nil
	}
	return fmt.Errorf("the releases in %s are signed, and no key was given; use --sign KEYFILE or %s, or delete %s to stop signing",
		p.Dir, sign.KeyVariable, signature)
}

// checkCarriedSignature keeps what someone else has put in an index from being
// signed along with the new release.
func (p *Publisher) checkCarriedSignature(ctx context.Context, site *index.Site) error {
	if p.Key == nil {
		return nil
	}
	err := site.Verify(ctx, p.Key.Public())
	switch {
	case errors.Is(err, index.ErrUnsigned):
		p.Warn("earlier-unsigned", "%s has no signature, and the releases that it lists are now signed as yours", site.Name)
	case err != nil && p.Force && ctx.Err() == nil:
		p.Warn("earlier-signature-wrong", "%v; its releases are signed as yours all the same", err)
	case err != nil:
		return fmt.Errorf("%w; if you have changed your key, check its releases and use --force", err)
	}
	return nil
}

// writeIndex writes the index and, if there is a key, its signature. The signature
// goes first, so that a killed run cannot leave a folder that looks unsigned.
func (p *Publisher) writeIndex(x *index.Index) error {
	data := x.Marshal()
	if p.Key != nil {
		if err := p.writeIfChanged(index.SignatureName, p.Key.Sign(index.FileName, data)); err != nil {
			return err
		}
	}
	return p.writeIfChanged(index.FileName, data)
}
