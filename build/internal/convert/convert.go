// Package convert runs the user's tools on source files, and caches the results
// by the input's content, the command and the tool's own files.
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

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/command"
	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/parallel"
	"github.com/r3build/r3build/internal/pattern"
	"github.com/r3build/r3build/internal/safefile"
	"github.com/r3build/r3build/manifest"
)

// A Converter applies one target's rules.
type Converter struct {
	Dir   string // where tools run
	Rules []manifest.Convert
	Cache *cache.Cache
	// Hash returns the hash of one of a tool's files.
	Hash func(ctx context.Context, disk string) (uint64, error)

	// Results holds what the last Apply used, and Made what it had to run for.
	Results map[cache.Key]cache.Digest
	Made    map[cache.Key]string
}

type job struct {
	rule  *manifest.Convert
	input *content.File
	path  string // of the result
	key   cache.Key
}

// Apply returns files with each that a rule matches replaced by its result. The
// first matching rule counts. The order of paths is lost.
func (c *Converter) Apply(ctx context.Context, task work.Task, files []*content.File) ([]*content.File, error) {
	jobs, files, err := c.match(ctx, files)
	if err != nil {
		return nil, err
	}
	results := make(map[cache.Key]cache.Digest, len(jobs))
	var missing []job
	var total int64
	for _, j := range jobs {
		if _, repeated := results[j.key]; repeated {
			continue
		}
		var known bool
		if results[j.key], known = c.lookUp(j.key); !known {
			missing, total = append(missing, j), total+j.input.Size
		}
	}
	c.Made = make(map[cache.Key]string)
	if len(missing) > 0 {
		digests, advance := make([]cache.Digest, len(missing)), task.Progress("converting", total)
		err := parallel.Do(ctx, task.Jobs, len(missing), func(i int) (err error) {
			defer advance(missing[i].input.Size)
			if digests[i], err = c.run(ctx, missing[i]); err != nil {
				return fmt.Errorf("converting %s: %w", missing[i].input.Source(), err)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		for i, j := range missing {
			results[j.key], c.Made[j.key] = digests[i], j.input.Path
		}
	}
	c.Results = results
	for _, j := range jobs {
		files = append(files, &content.File{Path: j.path, Digest: results[j.key], Disk: c.Cache.Path(j.key), From: j.input.Source()})
	}
	return files, nil
}

// match splits files into those that a rule takes and the rest.
func (c *Converter) match(ctx context.Context, files []*content.File) (jobs []job, rest []*content.File, err error) {
	for i := range c.Rules {
		rule, recipe := &c.Rules[i], ""
		matcher, err := pattern.Compile(rule.Match)
		if err != nil {
			return nil, nil, err
		}
		rest = make([]*content.File, 0, len(files))
		for _, f := range files {
			if !matcher.Selects(f.Path) {
				rest = append(rest, f)
				continue
			}
			if recipe == "" {
				if recipe, err = c.recipe(ctx, rule); err != nil {
					return nil, nil, fmt.Errorf("converting %s: %w", f.Source(), err)
				}
			}
			// Tools go by the input's extension, so it is part of the command.
			key := xxh3.HashString128(fmt.Sprintf("%s %q %x %d", recipe, path.Ext(f.Path), f.Hash, f.Size)).Bytes()
			jobs = append(jobs, job{rule, f, resultPath(rule, f.Path), key})
		}
		files = rest
	}
	return jobs, files, nil
}

func resultPath(rule *manifest.Convert, input string) string {
	if rule.Extension == "" {
		return input
	}
	return strings.TrimSuffix(input, path.Ext(input)) + "." + rule.Extension
}

// Preview renames files as Apply would, and runs nothing.
func (c *Converter) Preview(files []*content.File) []*content.File {
	renamed := slices.Clone(files)
	for i := range slices.Backward(c.Rules) {
		matcher, _ := pattern.Compile(c.Rules[i].Match) // the configuration has been checked
		for n, f := range files {
			if matcher.Selects(f.Path) {
				renamed[n] = f.At(resultPath(&c.Rules[i], f.Path))
			}
		}
	}
	return renamed
}

// scripts are the arguments that count as part of the tool. Any other file that
// is named might be a log that the tool writes.
var scripts = []string{".py", ".sh", ".js", ".mjs", ".ts", ".ps1", ".bat", ".cmd", ".rb", ".pl", ".lua", ".go", ".jar", ".exe", ".dll"}

func (c *Converter) recipe(ctx context.Context, rule *manifest.Convert) (string, error) {
	program, err := command.Find(c.Dir, rule.Run[0])
	if err != nil {
		return "", errors.New(err.Error()) // no tool has run, so it is worth trying again
	}
	tools := append([]string{program}, rule.Inputs...)
	for _, arg := range rule.Run[1:] {
		disk := filepath.FromSlash(strings.ReplaceAll(arg, `\`, "/"))
		if !filepath.IsAbs(disk) {
			disk = filepath.Join(c.Dir, disk)
		}
		if !slices.Contains(scripts, strings.ToLower(filepath.Ext(disk))) {
			continue
		}
		// Asking for one that is absent has it watched for.
		if _, err := c.Hash(ctx, disk); err == nil {
			tools = append(tools, disk)
		}
	}
	recipe := fmt.Sprintf("convert 1 %q %q", rule.Run, rule.Extension)
	for _, tool := range tools {
		hash, err := c.Hash(ctx, tool)
		if err != nil {
			return "", err
		}
		recipe += fmt.Sprintf(" %x", hash)
	}
	return recipe, nil
}

func (c *Converter) lookUp(key cache.Key) (cache.Digest, bool) {
	if digest, ok := c.Results[key]; ok {
		return digest, true
	}
	blob, _ := c.Cache.Stat(key)
	return cache.ParseDigest(blob.Note)
}

// Doubt forgets the results, and checks those in the cache, if f is one of them.
func (c *Converter) Doubt(f *content.File) {
	damaged := false
	for key := range c.Results {
		damaged = damaged || c.Cache.Path(key) == f.Disk
	}
	if !damaged {
		return
	}
	for key, digest := range c.Results {
		if c.Cache.Copy(io.Discard, key, cache.Blob{Size: digest.Size, Sum: digest.Hash}) != nil {
			c.Cache.Remove(key)
		}
	}
	c.Results = nil
}

func (c *Converter) run(ctx context.Context, j job) (digest cache.Digest, err error) {
	dir, err := c.Cache.TempFolder()
	if err != nil {
		return digest, err
	}
	defer func() { _ = safefile.RemoveAll(dir) }() // what is left, a sweep clears
	out := filepath.Join(dir, path.Base(j.path))
	// One pass, so that a name which holds "{out}" stays a name.
	fill := strings.NewReplacer("{in}", filepath.Clean(j.input.Disk), "{out}", out, "{outdir}", dir)
	args := slices.Clone(j.rule.Run)
	for i := range args {
		args[i] = fill.Replace(args[i])
	}
	err = command.Run(ctx, c.Dir, args, nil, nil)
	// Whatever the tool made of a file that was being saved, it does not count.
	if now := (content.File{Disk: j.input.Disk}); now.Measure(ctx) != nil || !now.Same(j.input) {
		return digest, &content.ChangedError{File: j.input}
	}
	if err != nil {
		return digest, err
	}
	if made, _ := os.ReadDir(dir); len(made) == 1 {
		out = filepath.Join(dir, made[0].Name()) // the tool may have chosen the name
	}
	result, err := os.Open(out)
	if err != nil {
		return digest, &command.Error{Args: args, Err: errors.New("it ended well, but wrote no file at {out}")}
	}
	defer result.Close()
	_, err = c.Cache.Put(j.key, func(w io.Writer) (note []byte, err error) {
		if digest, err = cache.Sum(io.TeeReader(result, w)); err != nil {
			return nil, err
		}
		return digest.AppendBinary(nil)
	})
	return digest, err
}
