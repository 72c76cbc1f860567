package open

import (
	"context"
	"fmt"

	"github.com/r3build/r3build/build/internal/content"
)

// Loose returns a release that is made of files from anywhere.
func (l Loader) Loose(ctx context.Context, name string, files []*content.File) (*Release, error) {
	content.Sort(files)
	r := &Release{Name: name, Files: files, spool: l.Spool}
	return r, r.readMetadata(ctx)
}

// Member opens one file of r as an archive. The result must be closed, and does not
// depend on r staying open.
func (l Loader) Member(ctx context.Context, r *Release, path string) (*Release, error) {
	at, found := content.Find(r.Files, path)
	if !found {
		return nil, fmt.Errorf("%s does not hold %s", r.Name, path)
	}
	// The stand-in keeps r from counting the member as its own, and so from closing it.
	standIn := *r
	standIn.inner = nil
	return l.loadInner(ctx, &standIn, r.Files[at])
}
