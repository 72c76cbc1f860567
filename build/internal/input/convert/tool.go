package convert

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/work/command"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/manifest"
)

// A tool is a rule's command, with the files that its results depend on.
type tool struct {
	rule *manifest.Convert
	// recipe stands for the command and for those files.
	recipe string
	files  []toolFile
	logs   *logs
	// stamps are those of the files when they were known to match the recipe.
	stamps []filestat.Stamp
}

// A toolFile is a file that a tool is given.
type toolFile struct {
	disk string
	// content is nil for a file that an argument names, and that does not exist.
	content *content.File
	// named is set if an argument names it. The tool may then be what writes it.
	named     bool
	isProgram bool
}

func newTool(dir string, rule *manifest.Convert, read ReadFunc, logs *logs) (*tool, error) {
	t := &tool{rule: rule, logs: logs, recipe: fmt.Sprintf("convert 2 %q %q", rule.Run, rule.Extension)}
	program, err := command.Find(dir, rule.Run[0])
	if err != nil {
		return nil, errors.New(err.Error()) // no tool has run, so it is worth trying again
	}
	inputs := rule.Inputs
	if target, isAlias := command.ReadAlias(program); isAlias {
		t.recipe += fmt.Sprintf(" %x", xxh3.Hash(target))
	} else {
		inputs = slices.Concat([]string{program}, inputs)
	}
	for _, input := range inputs {
		files, err := read(input)
		if err != nil {
			return nil, err
		}
		t.recipe += fmt.Sprintf(" %x", content.Fingerprint(files))
		for _, f := range files {
			t.files = append(t.files, toolFile{disk: f.Disk, content: f, isProgram: input == program})
		}
	}
	for _, disk := range NamedFiles(dir, rule) {
		named := toolFile{disk: disk, named: true}
		// Asking for a file that is absent has it watched for.
		files, err := read(disk)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if len(files) == 1 {
			named.content = files[0]
		}
		if hash := logs.hashOf(named); hash != 0 {
			t.recipe += fmt.Sprintf(" %x", hash)
		}
		t.files = append(t.files, named)
	}
	return t, nil
}

// key holds the input's extension, because tools go by it.
func (t *tool) key(input *content.File) cache.Key {
	return xxh3.HashString128(fmt.Sprintf("%s %q %x %d", t.recipe, path.Ext(input.Path), input.Hash, input.Size)).Bytes()
}

// NamedFiles returns the files that a rule's arguments name, and those that they
// would name if they existed.
func NamedFiles(dir string, rule *manifest.Convert) (files []string) {
	for _, arg := range rule.Run[1:] {
		if strings.Contains(arg, "{in}") || strings.Contains(arg, "{out}") || strings.Contains(arg, "{outdir}") {
			continue
		}
		for _, name := range possibleNames(arg) {
			disk := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
			if !filepath.IsAbs(disk) {
				disk = filepath.Join(dir, disk)
			}
			stamp, err := filestat.Stat(disk)
			isFile := err == nil && stamp.Kind == filestat.Regular
			mayAppear := filestat.Absent(err) && names.Within(disk, dir) && names.CheckName(filepath.Base(disk)) == nil
			if isFile || mayAppear {
				files = append(files, filepath.Clean(disk))
			}
		}
	}
	return files
}

// possibleNames returns what in an argument may be a path: all of it, or the value
// in such forms as --palette=FILE, /config:FILE, -IFILE and @FILE.
func possibleNames(arg string) []string {
	candidates := []string{arg}
	if at := strings.IndexAny(arg, "=:@ \t\n"); at >= 0 && strings.ContainsAny(arg[at:at+1], "=:@") {
		candidates = append(candidates, arg[at+1:])
	}
	if len(arg) > 2 && arg[0] == '-' && arg[1] != '-' {
		candidates = append(candidates, arg[2:])
	}
	return candidates
}

// prepare takes the stamps of the tool's files, once, after checking that they
// still match the recipe. The program is too large to read again for each save.
func (t *tool) prepare(ctx context.Context) error {
	if t.stamps != nil {
		return nil
	}
	t.stamps = t.stampFiles()
	for i, f := range t.files {
		if f.isProgram || t.logs.has(f.disk) {
			continue
		}
		if f.content == nil && t.stamps[i].Kind == filestat.Regular || f.content != nil && !isUnchanged(ctx, f.content) {
			return &content.ChangedError{File: &content.File{Disk: f.disk}}
		}
	}
	return nil
}

func (t *tool) stampFiles() []filestat.Stamp {
	stamps := make([]filestat.Stamp, len(t.files))
	for i, f := range t.files {
		stamps[i], _ = filestat.Stat(f.disk) // an absent file has the zero stamp
	}
	return stamps
}

// changedSince returns the files, other than logs, that no longer have some stamps.
func (t *tool) changedSince(stamps []filestat.Stamp) (changed []toolFile) {
	for i, now := range t.stampFiles() {
		if now != stamps[i] && !t.logs.has(t.files[i].disk) {
			changed = append(changed, t.files[i])
		}
	}
	return changed
}

func isUnchanged(ctx context.Context, f *content.File) bool {
	now := content.File{Disk: f.Disk}
	return now.Measure(ctx) == nil && now.Same(f)
}
