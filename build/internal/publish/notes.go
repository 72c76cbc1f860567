package publish

import (
	"context"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/publish/notes"
	"github.com/r3build/r3build/diag"
)

// findNotes sets the release's notes, and returns the name of the file that they came
// from. With none, it returns "".
func (l *local) findNotes(ctx context.Context, request *Request) (from string, err error) {
	if request.NotesFile != "" {
		l.NotesAreExplicit = true
		l.Notes, err = notes.Read(request.NotesFile)
		return request.NotesFile, err
	}
	ownFile := notes.OwnFile(l.Version)
	// The package comes first, since the sources may have moved on.
	for _, pkg := range l.packages {
		l.Notes, err = readPackedNotes(ctx, pkg, ownFile)
		if l.Notes != "" || err != nil {
			return ownFile, err
		}
	}
	l.Notes, from, err = notes.Find(request.Config, l.Version)
	switch {
	case l.Notes != "" || err != nil:
		return from, err
	case from != "":
		l.Warn("no-release-notes", "%s has nothing under a heading such as \"## %s\", so this version has no notes", from, l.Version)
	default:
		l.Report(diag.Notef("no-release-notes", "this version has no notes").
			WithFix("they can come from --notes FILE, %s or %s", ownFile, notes.ChangelogName))
	}
	return "", nil
}

func readPackedNotes(ctx context.Context, pkg *open.Release, path string) (string, error) {
	at, found := content.Find(pkg.Files, path)
	if !found {
		return "", nil
	}
	if err := pkg.Decode(ctx, pkg.Files[at:at+1], 1); err != nil {
		return "", err
	}
	data, err := pkg.Files[at].Bytes(ctx)
	if err != nil {
		return "", err
	}
	return notes.Decode(path, data)
}
