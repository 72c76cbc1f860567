// Package convert runs the user's tools on source files, and caches the results.
//
// A result's key covers everything that the tool is given: the input's content,
// the command, the program, each file that an argument names, and the rule's
// inputs. A result is stored only if none of those changed while the tool ran,
// because one that was stored under the wrong key would be used for ever.
package convert

import (
	"context"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/build/internal/work/workspace"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/sys/parallel"
	"github.com/r3build/r3build/manifest"
)

// A ReadFunc returns the file at a path, or the files of the folder there.
type ReadFunc func(path string) ([]*content.File, error)

// A Converter applies one target's rules.
type Converter struct {
	dir       string // where tools run
	rules     []manifest.Convert
	workspace *workspace.Workspace
	// results holds what the last Apply used, so that a save need not look them all up.
	results map[cache.Key]result
}

// A result is a converted file in a cache.
type result struct {
	cache.Digest
	cache *cache.Cache
}

// New returns a converter whose tools run in dir.
func New(dir string, rules []manifest.Convert, w *workspace.Workspace) *Converter {
	return &Converter{dir: dir, rules: rules, workspace: w}
}

// A job is one file that a rule takes.
type job struct {
	tool  *tool
	input *content.File
	key   cache.Key
}

// Apply returns files with each that a rule matches replaced by its result, and
// the paths that a tool had to be run for. The order of the files is lost.
func (c *Converter) Apply(ctx context.Context, task work.Task, files []*content.File, read ReadFunc) (_ []*content.File, ran []string, _ error) {
	matched, rest := match(c.rules, files)
	logs := loadLogs(c.workspace)
	var jobs []job
	for i, inputs := range matched {
		if len(inputs) == 0 {
			continue
		}
		tool, err := newTool(c.dir, &c.rules[i], read, logs)
		if err != nil {
			return nil, nil, fmt.Errorf("converting %s: %w", inputs[0].Source(), err)
		}
		for _, input := range inputs {
			jobs = append(jobs, job{tool, input, tool.key(input)})
		}
	}
	results, missing := c.lookUp(jobs)
	made, err := c.runAll(ctx, task, missing, logs)
	if err != nil {
		return nil, nil, err
	}
	for i, j := range missing {
		results[j.key] = made[i]
		ran = append(ran, j.input.Path)
	}
	c.results = results
	for _, j := range jobs {
		r := results[j.key]
		rest = append(rest, &content.File{
			Path: resultPath(j.tool.rule, j.input.Path), Digest: r.Digest, Executable: j.input.Executable,
			Disk: r.cache.Path(j.key), From: j.input.Source(),
		})
	}
	slices.Sort(ran)
	return rest, ran, nil
}

// match returns the files that each rule takes, and the rest. The first rule that
// matches a file counts.
func match(rules []manifest.Convert, files []*content.File) (matched [][]*content.File, rest []*content.File) {
	matchers := make([]pattern.List, len(rules))
	for i := range rules {
		matchers[i], _ = pattern.Compile(rules[i].Match) // the configuration has been checked
	}
	matched = make([][]*content.File, len(rules))
	for _, f := range files {
		if i := slices.IndexFunc(matchers, func(m pattern.List) bool { return m.Selects(f.Path) }); i >= 0 {
			matched[i] = append(matched[i], f)
		} else {
			rest = append(rest, f)
		}
	}
	return matched, rest
}

func resultPath(rule *manifest.Convert, input string) string {
	if rule.Extension == "" {
		return input
	}
	return strings.TrimSuffix(input, path.Ext(input)) + "." + rule.Extension
}

// lookUp returns the results that exist, and one job for each that does not.
func (c *Converter) lookUp(jobs []job) (results map[cache.Key]result, missing []job) {
	results = make(map[cache.Key]result, len(jobs))
	for _, j := range jobs {
		if _, repeated := results[j.key]; repeated {
			continue
		}
		r, found := c.results[j.key]
		if !found {
			r.cache = c.workspace.Cache()
			blob, _ := r.cache.Stat(j.key)
			r.Digest, found = cache.ParseDigest(blob.Note)
		}
		results[j.key] = r
		if !found {
			missing = append(missing, j)
		}
	}
	return results, missing
}

func (c *Converter) runAll(ctx context.Context, task work.Task, jobs []job, logs *logs) ([]result, error) {
	if len(jobs) == 0 {
		return nil, nil
	}
	var total int64
	for _, j := range jobs {
		total += j.input.Size
		if err := j.tool.prepare(ctx); err != nil {
			return nil, err
		}
	}
	defer logs.save()
	results, advance := make([]result, len(jobs)), task.Progress("converting", total)
	return results, parallel.Do(ctx, task.Jobs, len(jobs), func(i int) (err error) {
		defer advance(jobs[i].input.Size)
		if results[i], err = c.run(ctx, jobs[i]); err != nil {
			return fmt.Errorf("converting %s: %w", jobs[i].input.Source(), err)
		}
		return nil
	})
}

// Invalidate checks all the results again, if the file at disk is one of them.
func (c *Converter) Invalidate(disk string) {
	damaged := false
	for key, r := range c.results {
		damaged = damaged || r.cache.Path(key) == disk
	}
	if !damaged {
		return
	}
	for key, r := range c.results {
		if r.cache.Copy(io.Discard, key, cache.Blob{Size: r.Size, Sum: r.Hash}) != nil {
			r.cache.Remove(key)
			delete(c.results, key)
		}
	}
}

// A Preview stands in for a Converter where no tool may run.
type Preview []manifest.Convert

// Apply renames files as a Converter would. A result has the size of its input,
// and a hash that is the same just when the input and the command are.
func (rules Preview) Apply(_ context.Context, _ work.Task, files []*content.File, _ ReadFunc) (_ []*content.File, ran []string, _ error) {
	matched, rest := match(rules, files)
	for i, inputs := range matched {
		for _, input := range inputs {
			f := *input
			f.Path = resultPath(&rules[i], f.Path)
			f.Hash = xxh3.HashStringSeed(fmt.Sprintf("%q", rules[i].Run), f.Hash)
			rest = append(rest, &f)
		}
	}
	return rest, nil, nil
}
