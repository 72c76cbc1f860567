package github

// A release on GitHub has no folders, and GitHub rewrites file names. A game finds a
// MIX or an .archive by its name, so such a file is put in a zip whenever its name
// would change, and so is a folder. Nothing depends on the name of a zip, a package
// or a delta. Those get a safe name, with their own as the label on the release's page.

import (
	"archive/zip"
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/sys/sorting"
	"github.com/r3build/r3build/internal/text/human"
)

// GitHub's limits on a release.
const (
	maxAssets    = 1000
	maxAssetSize = 2<<30 - 1
)

// An asset is a file to upload.
type asset struct {
	name, label string
	disk        string
	index.Download
}

// A layout is a release as it is on GitHub.
type layout struct {
	// entry is for the index. Its URLs are still the assets' bare names.
	entry  *index.Release
	assets []*asset
	// announcements are the assets that lead a launcher to the others. No index lists them.
	announcements []*asset
}

// layOut names a release's assets, and makes the zips that they need.
func layOut(ctx context.Context, r *host.Release, unsafe *regexp.Regexp) (*layout, error) {
	l := &layout{entry: r.Clone()}
	l.entry.Files = nil
	names := newNamer(unsafe)
	if err := reserveAnnouncements(r, names); err != nil {
		return nil, err
	}
	// Those that can keep their names choose first.
	var renamed []index.File
	wrapped := make(map[string][]index.File)
	for _, f := range r.Files {
		name := ownPath(r, &f.Download)
		switch {
		case !f.IsLoose() && names.take(path.Base(name)):
			l.addFile(f, &asset{name: path.Base(name), disk: r.DiskPath(&f.Download), Download: f.Download})
		case f.ID != "" || f.IsZip():
			renamed = append(renamed, f)
		default:
			wrapped[f.Target] = append(wrapped[f.Target], f)
		}
	}
	for _, d := range l.entry.Downloads()[len(l.entry.Files):] {
		a := underSafeName(r, names, d)
		l.assets = append(l.assets, a)
		d.URL = a.name
	}
	for _, f := range renamed {
		l.addFile(f, underSafeName(r, names, &f.Download))
	}
	for _, target := range slices.Sorted(maps.Keys(wrapped)) {
		if err := l.addWrapper(ctx, r, names, wrapped[target]); err != nil {
			return nil, err
		}
	}
	if err := l.addAnnouncements(ctx, r); err != nil {
		return nil, err
	}
	return l, l.checkLimits()
}

// ownPath returns a download's path without the folder that keeps it apart from an
// earlier version's.
func ownPath(r *host.Release, d *index.Download) string {
	name, _ := d.Path()
	return strings.TrimPrefix(name, r.Version+"/")
}

func underSafeName(r *host.Release, names *namer, d *index.Download) *asset {
	own := path.Base(ownPath(r, d))
	a := &asset{name: names.takeNear(own), disk: r.DiskPath(d), Download: *d}
	if a.name != own {
		// GitHub refuses a label with a character that takes four bytes.
		a.label = strings.Map(func(c rune) rune { return min(c, '\uFFFD') }, own)
	}
	return a
}

func (l *layout) addFile(f index.File, a *asset) {
	f.URL = a.name
	l.entry.Files = append(l.entry.Files, f)
	l.assets = append(l.assets, a)
}

// addWrapper puts one target's files in a zip.
func (l *layout) addWrapper(ctx context.Context, r *host.Release, names *namer, files []index.File) error {
	members := make(map[string]index.Download)
	for _, f := range files {
		members[ownPath(r, &f.Download)] = f.Download
	}
	own, _, _ := strings.Cut(ownPath(r, &files[0].Download), "/")
	a := &asset{name: names.takeNear(own + ".zip"), disk: safefile.TempName(r.TempDir)}
	if !files[0].IsLoose() {
		r.Note("upload-wrapped", "GitHub would rename %s, so it goes inside %s", own, a.name)
	}
	err := safefile.Write(a.disk, safefile.Quick, func(w io.Writer) error { return writeZip(ctx, w, r, members) })
	if err != nil {
		return err
	}
	if err := a.measure(ctx); err != nil {
		return err
	}
	l.addFile(index.File{
		Target: files[0].Target, Format: files[0].Format,
		Zipped: true, ContentsSHA256: index.SumOfListed(members), Download: a.Download,
	}, a)
	return nil
}

func (a *asset) measure(ctx context.Context) error {
	file, err := open.Open(ctx, nil, a.disk)
	if err != nil {
		return err
	}
	defer file.Close()
	a.Download, err = index.Describe(file, io.Discard)
	return err
}

// writeZip gives the same bytes for the same files, so that a second run finds its
// upload done.
func writeZip(ctx context.Context, w io.Writer, r *host.Release, members map[string]index.Download) error {
	var total int64
	for _, d := range members {
		total += d.Size
	}
	progress := work.Counter(r.Progress("zipping", total))
	archive := zip.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		d := members[name]
		if err := addMember(ctx, archive, name, r.DiskPath(&d), progress); err != nil {
			return err
		}
	}
	return archive.Close()
}

func addMember(ctx context.Context, archive *zip.Writer, name, disk string, progress io.Writer) error {
	file, err := os.Open(disk)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
	header.SetMode(0o644)
	if info.Mode()&0o100 != 0 {
		header.SetMode(0o755)
	}
	member, err := archive.CreateHeader(header)
	if err != nil {
		return err
	}
	_, err = io.Copy(io.MultiWriter(member, progress), content.WithContext(ctx, file))
	return err
}

func (l *layout) checkLimits() error {
	const lists = 3
	if len(l.assets)+lists > maxAssets {
		return fmt.Errorf("the release has %d files, and GitHub takes %d; release fewer targets or deltas", len(l.assets)+lists, maxAssets)
	}
	for _, a := range l.assets {
		if a.Size > maxAssetSize {
			return fmt.Errorf("%s is %s, and GitHub takes only files below 2 GiB; split the mod into several targets", a.name, human.Bytes(a.Size))
		}
	}
	return nil
}

// sums returns the text that sha256sum -c checks the assets by.
func (l *layout) sums() []byte {
	var text []byte
	for _, a := range sorting.Collect(slices.Values(l.assets), func(a, b *asset) int { return strings.Compare(a.name, b.name) }) {
		text = fmt.Appendf(text, "%s  %s\n", a.SHA256, a.name)
	}
	return text
}
