package update

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/r3build/r3build/build/internal/archive/unpack"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/index"
)

// A candidate is what one way of updating has made.
type candidate struct {
	method string
	// folder holds the new release. It is nil if the old folder is current and
	// stays where it is, and then kept lists the release's files in that folder.
	folder *unpack.Folder
	kept   []*content.File
	// patches counts the compact patches that were applied.
	patches int
	// isAllFetched is set if every byte is from a download that had its listed SHA-256.
	isAllFetched bool
	// files lists the folder, once the candidate has been checked.
	files []*content.File
}

func (c *candidate) discard() {
	if c.folder != nil {
		c.folder.Discard()
	}
}

// A way makes a candidate. It returns nil and no error if it does not apply.
type way func(ctx context.Context) (*candidate, error)

// A checked release is one that may be installed. Only attempt makes one.
type checked struct {
	target
	*candidate
}

// attempt runs a way of updating and checks what it has made. It returns nil and
// no error if the way does not apply.
func (u *updater) attempt(ctx context.Context, want target, try way) (*checked, error) {
	made, err := try(ctx)
	if made == nil || err != nil {
		return nil, err
	}
	if err := u.finish(ctx, want, made); err != nil {
		made.discard()
		return nil, err
	}
	return &checked{want, made}, nil
}

func (u *updater) finish(ctx context.Context, want target, made *candidate) error {
	if made.folder == nil {
		return u.checkContents(ctx, want, made, made.kept)
	}
	files, err := listFolder(made.folder.Dir)
	if err != nil {
		return err
	}
	if err := u.checkContents(ctx, want, made, files); err != nil {
		return err
	}
	if made.method != Current {
		if err := u.checkSameMod(ctx, want, files); err != nil {
			return err
		}
	}
	made.files = files
	return u.restoreExecutableBits(ctx, made.folder, files)
}

// errWrongContents means that files are not those that the index describes.
var errWrongContents = errors.New("the finished files do not have the SHA-256 that the index gives")

// checkContents holds a release's files against the index. All that went before
// relied on XXH3, which finds damage but can be forged.
func (u *updater) checkContents(ctx context.Context, want target, made *candidate, files []*content.File) error {
	if want.sha256 == "" {
		if u.PublicKey != nil && !made.isAllFetched {
			return fmt.Errorf("%s: the signed index gives no SHA-256 to check its files against", want.name)
		}
		return nil
	}
	found, err := index.ContentsSHA256(ctx, u.Task, files)
	if err == nil && found != want.sha256 {
		err = fmt.Errorf("%s: %w; the download is damaged or forged, so nothing was installed", want.name, errWrongContents)
	}
	return err
}

// listFolder returns every file of a finished folder, sorted and not hashed. It
// leaves out no name, because all of them are about to be installed.
func listFolder(dir string) ([]*content.File, error) {
	var files []*content.File
	err := filepath.WalkDir(dir, func(disk string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		file := &content.File{Path: filepath.ToSlash(disk[len(dir)+1:]), Disk: disk}
		file.Size = info.Size()
		files = append(files, file)
		return nil
	})
	content.Sort(files)
	return files, err
}
