package convert

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work/command"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/safefile"
	"github.com/r3build/r3build/internal/text/human"
)

// run converts one file, and stores the result.
func (c *Converter) run(ctx context.Context, j job) (result, error) {
	dir, err := c.tempFolder()
	if err != nil {
		return result{}, err
	}
	defer func() { _ = safefile.RemoveAll(dir) }() // a later run removes what is left
	out := filepath.Join(dir, path.Base(resultPath(j.tool.rule, j.input.Path)))
	cmd, err := command.Fill(j.tool.rule.Run, command.Files{"{in}": filepath.Clean(j.input.Disk), "{out}": out, "{outdir}": dir})
	if err != nil {
		return result{}, err
	}
	err = j.tool.runUnchanged(func() error {
		if err := safefile.RemoveAll(out); err != nil {
			return err
		}
		return cmd.Run(ctx, c.dir, nil, nil)
	})
	// Whatever the tool made of a file that was being saved, it does not count.
	if !isUnchanged(ctx, j.input) {
		return result{}, &content.ChangedError{File: j.input}
	}
	if err != nil {
		return result{}, err
	}
	toldName := slices.ContainsFunc(j.tool.rule.Run, func(arg string) bool { return strings.Contains(arg, "{out}") })
	made, err := findResult(out, toldName)
	if err != nil {
		return result{}, &command.Error{Args: cmd.Args, Err: err}
	}
	return c.store(j.key, made)
}

// runUnchanged runs the tool, and fails if one of its files was changed by anyone
// but the tool. A file that the run creates, or that two runs in a row change, is
// the tool's own.
func (t *tool) runUnchanged(run func() error) error {
	err := run()
	var suspects []toolFile
	for _, f := range t.changedSince(t.stamps) {
		if f.named && f.content == nil {
			t.logs.add(f)
		} else if f.named {
			suspects = append(suspects, f)
		}
	}
	if len(suspects) > 0 {
		between := t.stampFiles()
		err = run()
		for _, f := range t.changedSince(between) {
			if slices.Contains(suspects, f) {
				t.logs.add(f)
			}
		}
	}
	if changed := t.changedSince(t.stamps); len(changed) > 0 {
		return &content.ChangedError{File: &content.File{Disk: changed[0].disk}}
	}
	return err
}

// findResult returns the file that a tool made. One that was given only the folder
// may choose the name, though a log is no result.
func findResult(out string, toldName bool) (string, error) {
	if stamp, err := filestat.Stat(out); err == nil && stamp.Kind == filestat.Regular {
		return out, nil
	}
	entries, _ := os.ReadDir(filepath.Dir(out))
	var all, candidates []string
	for _, entry := range entries {
		all = append(all, entry.Name())
		extension := filepath.Ext(entry.Name())
		isLog := slices.Contains([]string{".log", ".err", ".txt", ".tmp"}, strings.ToLower(extension))
		stamp, _ := filestat.Stat(filepath.Join(filepath.Dir(out), entry.Name())) // the zero stamp is no file's
		if stamp.Kind == filestat.Regular && (!isLog || strings.EqualFold(extension, filepath.Ext(out))) {
			candidates = append(candidates, entry.Name())
		}
	}
	switch {
	case toldName && len(all) == 0:
		return "", errors.New("it reported success, but wrote no file at {out}")
	case toldName:
		return "", fmt.Errorf("it reported success, but wrote no file at {out}, only %s; for a tool that chooses the name itself, use {outdir}", human.Some(all, 3))
	case len(candidates) == 0:
		return "", errors.New("it reported success, but wrote no result in {outdir}")
	case len(candidates) > 1:
		return "", fmt.Errorf("it wrote %s in {outdir}, and must write one file there", human.Some(candidates, 3))
	}
	return filepath.Join(filepath.Dir(out), candidates[0]), nil
}

func (c *Converter) tempFolder() (string, error) {
	if dir, err := c.workspace.Cache().TempFolder(); err == nil {
		return dir, nil
	}
	return safefile.TempFolder(os.TempDir())
}

// store keeps a result in the cache or, failing that, in the temporary one.
func (c *Converter) store(key cache.Key, file string) (result, error) {
	r, err := storeIn(c.workspace.Cache(), key, file)
	if err == nil {
		return r, nil
	}
	c.workspace.WarnUnwritable(err)
	temporary, err := c.workspace.Temporary()
	if err != nil {
		return result{}, err
	}
	return storeIn(temporary, key, file)
}

func storeIn(c *cache.Cache, key cache.Key, file string) (result, error) {
	made, err := filestat.Open(file)
	if err != nil {
		return result{}, err
	}
	defer made.Close()
	r := result{cache: c}
	_, err = c.Put(key, func(w io.Writer) (note []byte, err error) {
		if r.Digest, err = cache.Sum(io.TeeReader(made, w)); err != nil {
			return nil, err
		}
		return r.AppendBinary(nil)
	})
	return r, err
}
