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
	"github.com/r3build/r3build/internal/text/human"
)

// checkKeyNotPacked refuses to release a file that holds the key, which may be nil.
func checkKeyNotPacked(ctx context.Context, key *sign.SecretKey, files []*content.File) error {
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
func (folder *Folder) checkStaysSigned() error {
	signature := folder.diskPath(index.SignatureName)
	if _, err := os.Stat(signature); err != nil || folder.Key != nil {
		return nil //nolint:nilerr // there is no signature to spoil
	}
	if old, err := os.ReadFile(folder.diskPath(index.FileName)); err == nil && bytes.Equal(old, folder.index.Marshal()) {
		return nil
	}
	return fmt.Errorf("the releases in %s are signed, and no key was given; use --sign KEYFILE or %s, or delete %s to stop signing",
		folder.Dir, sign.KeyVariable, signature)
}

// checkCarriedSignature keeps what someone else has put in an index from being
// signed along with the new release.
func (folder *Folder) checkCarriedSignature(ctx context.Context, site *index.Site) error {
	if folder.Key == nil {
		return nil
	}
	err := site.Verify(ctx, folder.Key.Public())
	switch {
	case errors.Is(err, index.ErrUnsigned):
		folder.Warn("earlier-unsigned", "%s has no signature, and the releases that it lists are now signed as yours", site.Name)
	case err != nil && folder.Force && ctx.Err() == nil:
		folder.Warn("earlier-signature-wrong", "%v; its releases are signed as yours all the same", err)
	case err != nil:
		return human.Advisef("%w; if you have changed your key, check its releases and use --force", err)
	}
	return nil
}

// writeIndex writes the index and, if there is a key, its signature. The signature
// goes first, so that a killed run cannot leave a folder that looks unsigned.
func (folder *Folder) writeIndex(x *index.Index) error {
	data := x.Marshal()
	if folder.Key != nil {
		if err := folder.writeIfChanged(index.SignatureName, folder.Key.Sign(index.FileName, data)); err != nil {
			return err
		}
	}
	return folder.writeIfChanged(index.FileName, data)
}
