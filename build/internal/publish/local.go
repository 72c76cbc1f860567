package publish

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/r3build/r3build/build/internal/archive/open"
	"github.com/r3build/r3build/build/internal/index"
	"github.com/r3build/r3build/build/internal/index/sign"
	"github.com/r3build/r3build/build/internal/publish/host"
	"github.com/r3build/r3build/build/internal/publish/launcher"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// A local release is the version to publish, as the release folder has it.
type local struct {
	host.Release
	site *index.Site
	// packages are the release's Reloaded3 packages, and about is what the first says of itself.
	packages []*open.Release
	about    manifest.About
}

func openLocal(ctx context.Context, request *Request, scratch *work.Scratch) (*local, error) {
	dir := request.Config.Releases
	site, err := index.Open(ctx, nil, filepath.Join(dir, index.FileName))
	if filestat.Absent(err) {
		return nil, work.Misuse("run r3build release first", "there is no release in %s to publish", dir)
	}
	if err != nil {
		return nil, err
	}
	chosen, err := chooseVersion(site.Index, request.Version, dir)
	if err != nil {
		return nil, err
	}
	l := &local{site: site, Release: host.Release{
		Task: request.Task, Release: chosen, Dir: dir, Index: site.Index, Title: request.Config.Package.Name,
		DryRun: request.DryRun, Policy: request.Policy, TempDir: scratch.Dir,
	}}
	if err := l.checkFiles(ctx); err != nil {
		return nil, err
	}
	l.Mods, err = launcher.Find(request.Task, games.Named(request.Config.Game), dir, chosen)
	if err != nil {
		return nil, err
	}
	if len(l.Mods) > 0 {
		l.about.Repository = l.Mods[0].Repository()
	}
	if err := l.openPackages(ctx, open.Loader{Task: request.Task, Spool: scratch.Spool}); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// chooseVersion returns a release with only the downloads that are in the folder. The
// index also lists those on servers that release --from has read.
func chooseVersion(x *index.Index, wanted, dir string) (*index.Release, error) {
	var versions []string
	for _, listed := range slices.Backward(x.Releases) {
		r := listed.Clone()
		r.Prune(func(d *index.Download) bool {
			_, isLocal := d.Path()
			return isLocal
		})
		if len(r.Files) == 0 {
			continue
		}
		if wanted == "" || wanted == r.Version {
			return r, nil
		}
		versions = append(versions, r.Version)
	}
	if len(versions) == 0 {
		return nil, work.Misuse("run r3build release first", "there is no release in %s to publish", dir)
	}
	return nil, work.Misuse("release it first, or choose from "+human.Some(versions, 5), "version %s is not in %s", wanted, dir)
}

func (l *local) checkFiles(ctx context.Context) error {
	var total int64
	for _, d := range l.Downloads() {
		total += d.Size
	}
	progress := work.Counter(l.Progress("checking", total))
	for _, d := range l.Downloads() {
		if err := l.checkFile(ctx, d, progress); err != nil {
			return human.Advisef("%w; put back the released file, or release version %s again", err, l.Version)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (l *local) checkFile(ctx context.Context, d *index.Download, progress io.Writer) error {
	file, err := open.Open(ctx, nil, l.DiskPath(d))
	if err != nil {
		return err
	}
	defer file.Close()
	return d.Check(file, progress)
}

func (l *local) openPackages(ctx context.Context, loader open.Loader) error {
	for _, f := range l.Files {
		if f.ID == "" || f.Zipped {
			continue
		}
		pkg, err := loader.Load(ctx, l.DiskPath(&f.Download))
		if err != nil {
			return err
		}
		l.packages = append(l.packages, pkg)
		metadata, err := pkg.Metadata(ctx)
		if err != nil {
			return err
		}
		if metadata != nil && l.about.Repository == "" {
			l.about = metadata.About()
		}
	}
	if l.Title == "" {
		l.Title = l.about.Name
	}
	return nil
}

func (l *local) close() {
	for _, pkg := range l.packages {
		pkg.Close()
	}
}

func (l *local) isSigned() bool { return filestat.Exists(filepath.Join(l.Dir, index.SignatureName)) }

// checkSigning refuses to publish a signed release unsigned, or under another key,
// unless that is asked for.
func (l *local) checkSigning(ctx context.Context, request *Request) error {
	switch {
	case !l.isSigned() || request.Unsigned || request.NewKey && request.Key != nil:
		return nil
	case request.Key == nil:
		return fmt.Errorf("the releases in %s are signed, and the index for GitHub needs a signature of its own; use --sign KEYFILE or R3BUILD_SIGNING_KEY, or --unsigned to publish without one", l.Dir)
	}
	err := l.site.Verify(ctx, request.Key.Public())
	if errors.Is(err, sign.ErrWrongSignature) {
		return human.Advisef("%w; release again with this key or, if you have changed your key, use --new-key", err)
	}
	return err
}

// checkCompressed refuses a release whose archive is uncompressed only because the
// computer that made it had no library, as a pipeline's has not.
func (l *local) checkCompressed(request *Request) error {
	at := slices.IndexFunc(l.Files, func(f index.File) bool { return f.Lacks != "" })
	if at < 0 || request.AllowUncompressed {
		return nil
	}
	path, _ := l.Files[at].Path()
	library := games.Compressor(l.Files[at].Lacks)
	return fmt.Errorf("%s was released without a %s library, so its archive is uncompressed and the game may not load it; %s, and release again with --force; to publish it as it is, use --allow-uncompressed",
		path, library.Name, library.Advice)
}
