package build

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/encode"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/build/internal/source"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/r3pk"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/human"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/manifest"
)

// PackOptions steer [Pack].
type PackOptions struct {
	Common
	// Format follows the output's extension if empty. Then .nx gives a package if
	// there is a package.toml.
	Format string
	// Profile is "release" if empty, or else "dev".
	Profile string
	// Include and Exclude choose among the files of folders, as a target's do.
	Include, Exclude []string
	// Recompress decodes what could be copied from an archive as it is stored.
	Recompress bool
	// Force lets the dir format overwrite files, and an archive a source file
	// that is not one.
	Force bool
}

// A PackResult tells what Pack wrote.
type PackResult struct {
	Path       string     `json:"path"`
	Format     string     `json:"format"`
	Size       int64      `json:"size"`
	Files      int        `json:"files"`
	Overridden []Override `json:"overridden"`
	Seconds    float64    `json:"seconds"`
}

// An Override is a file that a later source took the place of.
type Override struct {
	Path string `json:"path"`
	From string `json:"from"`
	By   string `json:"by"`
}

// A packer is one Pack.
type packer struct {
	PackOptions
	task    work.Task
	format  formats.Format
	options formats.Options
	scratch *work.Scratch
	output  string
	open    []*opened
	result  PackResult
}

// Pack writes one archive, with no configuration and no cache. Each source is a
// folder or an archive, and where two hold the same path the later one wins.
func Pack(ctx context.Context, sources []string, output string, opts PackOptions) (_ *PackResult, err error) {
	start := time.Now()
	p := &packer{PackOptions: opts, task: newReporter(opts.Common).task("")}
	if p.output, err = filepath.Abs(output); err != nil {
		return nil, err
	}
	if err := p.chooseFormat(); err != nil {
		return nil, err
	}
	if p.scratch, err = work.NewScratch(filepath.Dir(p.output)); err != nil {
		return nil, err
	}
	defer p.scratch.Close()
	err = content.Retry(ctx, func(*content.File) {}, func() error {
		defer p.closeSources()
		files, err := p.merge(ctx, sources)
		if err != nil {
			return err
		}
		return p.write(ctx, files)
	})
	if err != nil {
		return nil, err
	}
	p.result.Path, p.result.Seconds = p.output, time.Since(start).Seconds()
	return &p.result, nil
}

func (p *packer) chooseFormat() (err error) {
	var known bool
	if p.Format != "" {
		if p.format, err = formatNamed(p.Format); err != nil {
			return err
		}
	} else if p.format, known = formats.ForFile(p.output); !known {
		return work.Misuse("end it in .nx, .mix, .archive or .zip, or use --format with one of: "+strings.Join(Formats(), ", "),
			"the name %s does not say which format to write", filepath.Base(p.output))
	}
	if p.format.Name != dirFormat && source.IsFolder(p.output) {
		return work.Misuse("name the file to write", "%s is a folder", p.output)
	}
	for _, setting := range p.format.Settings {
		value := p.Settings[setting.Key]
		if value != "" && len(setting.Choices) > 0 && !slices.ContainsFunc(setting.Choices, func(c string) bool { return strings.EqualFold(c, value) }) {
			return work.Misuse(human.Suggest(value, setting.Choices), "%s cannot be %q", setting.Key, value)
		}
	}
	p.options, err = builtInOptions(p.Profile, p.Settings)
	return err
}

func (p *packer) closeSources() {
	for _, a := range p.open {
		a.file.Close()
	}
	p.open = nil
}

// merge returns the sorted files of all the sources.
func (p *packer) merge(ctx context.Context, sources []string) (merged []*content.File, _ error) {
	key := func(f *content.File) string {
		if p.format.Key != nil {
			return p.format.Key(f.Path, p.options)
		}
		return names.Fold(f.Path)
	}
	p.result.Overridden = []Override{}
	for _, location := range sources {
		files, err := p.read(ctx, location)
		if err != nil {
			return nil, err
		}
		// A clash within one source is left for the checks to refuse.
		later := make(map[string]*content.File)
		for _, f := range files {
			later[key(f)] = f
		}
		merged = append(slices.DeleteFunc(merged, func(f *content.File) bool {
			winner := later[key(f)]
			if winner != nil {
				p.result.Overridden = append(p.result.Overridden, Override{winner.Path, f.Source(), winner.Source()})
			}
			return winner != nil
		}), files...)
	}
	content.Sort(merged)
	return merged, content.CheckPaths(merged, names.Set{FoldersMerge: len(sources) > 1 || len(p.open) > 0})
}

func (p *packer) read(ctx context.Context, location string) ([]*content.File, error) {
	if !source.IsFolder(location) {
		a, err := openArchive(ctx, location, p.Common)
		if err != nil {
			return nil, err
		}
		p.open = append(p.open, a)
		d := a.Describe()
		if d.Format == "r3dt" {
			return nil, fmt.Errorf("%s: %w", a.file.Name, source.ErrDelta)
		}
		for _, warning := range d.Warnings {
			p.task.Warn("%s: %s", a.file.Name, warning)
		}
		return content.FromArchive(a.Archive, a.file.Name), nil
	}
	filter, err := scan.NewFilter("", p.Include, p.Exclude)
	if err != nil {
		return nil, work.Misuse("", "%v", err)
	}
	files, err := scan.Once(ctx, p.task, location, filter)
	if err == nil && len(files) == 0 {
		p.task.Warn("there is no file to pack in %s", location)
	}
	// The last run's output may be among them.
	root, _ := filepath.Abs(location)
	own, _ := filepath.Rel(filestat.Resolve(root), filestat.Resolve(p.output))
	if at, found := content.Find(files, filepath.ToSlash(own)); found && files[at].Size > 0 && !p.Force {
		if _, err := Inspect(ctx, p.output, Common{}); errors.Is(err, formats.ErrUnknown) {
			return nil, work.Misuse("name another file, or use --force", "%s is one of the source files", p.output)
		}
	}
	return slices.DeleteFunc(files, func(f *content.File) bool { return names.Within(f.Path, filepath.ToSlash(own)) }), err
}

// decode takes out of their archives the files that the format cannot copy.
func (p *packer) decode(ctx context.Context, format formats.Format, files []*content.File) error {
	for _, a := range p.open {
		copies := false
		var err error
		if format.Merge != nil {
			copies, err = format.Merge(a.Archive, p.options)
		}
		if err == nil && (!copies || p.Recompress) {
			own := slices.DeleteFunc(slices.Clone(files), func(f *content.File) bool { return f.Origin == nil || f.Origin.Archive != a.Archive })
			if err = checkReadable(own); err == nil {
				err = p.scratch.Spool.Decode(ctx, own, p.Jobs)
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", a.file.Name, err)
		}
	}
	return nil
}

// nameIfPackage returns the format to write, which package.toml may decide.
func (p *packer) nameIfPackage(ctx context.Context, files []*content.File) (formats.Format, error) {
	at, found := content.Find(files, r3pk.MetadataPath)
	if p.format.Name != packageFormat && (p.Format != "" || p.format.Name != "nx" || !found) {
		return p.format, nil
	}
	if !found {
		return p.format, work.Misuse(metadataHint(files, "add one, or use --format nx"), "a Reloaded3 package needs a package.toml, and the sources have none")
	}
	if err := p.scratch.Spool.Decode(ctx, files[at:at+1], 1); err != nil {
		return p.format, fmt.Errorf("%s: %w", files[at].Source(), err)
	}
	data, err := source.ReadMetadata(ctx, files[at])
	if err != nil {
		return p.format, err
	}
	metadata, err := manifest.ParseMetadata(files[at].Source(), data, manifest.Stamp{})
	if err != nil {
		return p.format, err
	}
	files[at] = content.FromBytes(r3pk.MetadataPath, metadata.Data, files[at].Source())
	p.options.Package = formats.Package{ID: metadata.ID, Version: metadata.Version}
	warnOfMetadata(p.task, metadata, files)
	return r3pk.Format(), nil
}

func (p *packer) write(ctx context.Context, files []*content.File) error {
	format, err := p.nameIfPackage(ctx, files)
	if err != nil {
		return err
	}
	if p.result.Format, p.result.Files = format.Name, len(files); format.Name == dirFormat {
		if err := checkReadable(files); err != nil {
			return err
		}
		p.result.Size = content.TotalSize(files)
		return writeFolder(ctx, p.task, "copying", files, p.output, p.Force)
	}
	if err := p.decode(ctx, format, files); err != nil {
		return err
	}
	noteWeakEncoder(p.task, format.Name, p.options)
	job := encode.Job{Task: p.task, Files: files, Cache: p.scratch.Cache}
	blocks, err := encode.Archive(ctx, job, format, p.options, p.scratch.Spool)
	if err != nil {
		return err
	}
	image, err := blocks.Canonical()
	if err != nil {
		return err
	}
	file, err := image.Stage(ctx, p.scratch.Dir, p.output, p.Jobs)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := p.checkCopies(ctx, file.Name(), files); err != nil {
		return err
	}
	p.closeSources() // one of them may be the output
	p.result.Size = image.Size
	return file.Commit()
}

// checkCopies reads back an archive that holds copied blocks. Nothing has
// checked those, and damage in a source must not pass into a new file unseen.
func (p *packer) checkCopies(ctx context.Context, written string, files []*content.File) error {
	if !slices.ContainsFunc(files, func(f *content.File) bool { return f.Origin != nil }) {
		return nil
	}
	if _, err := Verify(ctx, written, Common{Jobs: p.Jobs}); err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	for _, a := range p.open {
		own := slices.DeleteFunc(slices.Clone(files), func(f *content.File) bool {
			return f.Origin == nil || f.Origin.Archive != a.Archive || checkReadable([]*content.File{f}) != nil
		})
		if err := p.scratch.Spool.Decode(ctx, own, p.Jobs); err != nil {
			return fmt.Errorf("%s: %w", a.file.Name, err)
		}
	}
	return nil
}
