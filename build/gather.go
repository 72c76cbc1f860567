package build

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/manifest"
)

// folderFor returns the prefix of the files in an added folder of some name.
func folderFor(add manifest.Add, name string) string {
	switch add.To {
	case "":
		return name + "/"
	case "/":
		return ""
	}
	return strings.TrimSuffix(add.To, "/") + "/"
}

// pathFor returns the path of an added file of some name.
func pathFor(add manifest.Add, name string) string {
	if add.To == "" || strings.HasSuffix(add.To, "/") {
		return strings.TrimPrefix(add.To, "/") + name
	}
	return add.To
}

func under(prefix string, files []*content.File) []*content.File {
	if prefix == "" {
		return files
	}
	moved := make([]*content.File, len(files))
	for i, f := range files {
		moved[i] = f.At(prefix + f.Path)
	}
	return moved
}

// filesOf returns a view's files, and notes that the target depends on them.
func (t *target) filesOf(ctx context.Context, view scan.View) ([]*content.File, error) {
	files, err := view.Files(ctx, t.task)
	t.seen[view.Tree] = view.Changes()
	return files, err
}

// fileAt returns a single file that the target depends on.
func (s *session) fileAt(ctx context.Context, t *target, disk string) (*content.File, error) {
	if stamp, err := filestat.Stat(disk); err == nil && stamp.Kind == filestat.Folder {
		return nil, fmt.Errorf("%s is a folder, and a file is needed here", disk)
	}
	files, err := t.filesOf(ctx, s.sources.Whole(disk))
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, &content.ChangedError{File: &content.File{Disk: disk}}
	}
	return files[0], nil
}

// gather returns the target's files in order, and settles its package and name.
func (s *session) gather(ctx context.Context, t *target) (files []*content.File, err error) {
	for _, in := range t.inputs {
		if in.inner != nil {
			continue
		}
		found, err := t.filesOf(ctx, in.view)
		if err != nil {
			return nil, err
		}
		for _, pattern := range in.view.Unmatched(found) {
			if pattern != metadataRule || t.format.Name != packageFormat {
				t.task.Warn("include %q of target %s matches nothing in %s", pattern, t.Name, in.From)
			}
		}
		if name := filepath.Base(in.From); in.view.IsFile() {
			files = append(files, found[0].At(pathFor(in.Add, name)))
		} else if files == nil {
			files = under(folderFor(in.Add, name), found)
		} else {
			files = append(files, under(folderFor(in.Add, name), found)...)
		}
	}
	switch t.converter.Cache = s.cache; {
	case len(t.Convert) == 0:
	case s.opts.DryRun:
		files = t.converter.Preview(files)
	default:
		if files, err = t.converter.Apply(ctx, t.task, files); err != nil {
			return nil, err
		}
	}
	for _, in := range t.inputs {
		if in.inner != nil {
			held, err := s.contentOf(ctx, in)
			if err != nil {
				return nil, err
			}
			files = append(files, held...)
		}
	}
	if len(t.inputs) > 1 || len(t.Convert) > 0 {
		content.Sort(files)
	}
	if t.format.Name != packageFormat {
		t.pkg = s.peekPackage(ctx, t)
		s.stampLooseMetadata(ctx, t, files)
	} else if files, err = s.addMetadata(ctx, t, files); err != nil {
		return nil, err
	}
	if t.name, err = s.outputName(t, t.pkg); err != nil {
		return nil, err
	}
	return files, s.checkOutputFree(t)
}

// contentOf returns another target's output as files of this one.
func (s *session) contentOf(ctx context.Context, in input) ([]*content.File, error) {
	inner, name := in.inner, path.Base(in.inner.name)
	if inner.isDir() {
		return under(folderFor(in.Add, name), inner.files), nil
	}
	if inner.asFile == nil {
		f := &content.File{Disk: s.outputPath(inner.name), From: "target " + inner.Name}
		if !s.opts.DryRun {
			// A hook may have changed it, and then it is no longer what the sources give.
			if !s.out.Holds(inner.name, inner.image.ID) {
				if err := s.make(ctx, inner, &Output{}); err != nil {
					return nil, err
				}
			}
			if err := s.measureOutput(ctx, inner, f); err != nil {
				return nil, err
			}
		}
		inner.asFile = f
	}
	return []*content.File{inner.asFile.At(pathFor(in.Add, name))}, nil
}
