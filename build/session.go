package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/mirror"
	"github.com/r3build/r3build/build/internal/scan"
	"github.com/r3build/r3build/cache"
	"github.com/r3build/r3build/internal/filestat"
	"github.com/r3build/r3build/internal/names"
	"github.com/r3build/r3build/internal/safefile"
	"github.com/r3build/r3build/manifest"
)

// A session is one run of the engine over one configuration and profile. Build
// and Release use it once, and Watch for as long as the configuration holds.
type session struct {
	config  *manifest.Config
	opts    Options
	profile manifest.Profile
	report  *reporter
	// stamp holds what a release puts in each package.toml.
	stamp               manifest.Stamp
	watching, releasing bool

	targets []*target // those to build, in order
	sources *scan.SourceSet
	out     *mirror.Mirror
	deploys map[string]*mirror.Mirror

	cache     *cache.Cache
	tempCache string // the stand-in for a cache that cannot be written
	held      *cache.Lock
}

// recordsFolder lists what was written in the output folder for each profile.
func recordsFolder(config *manifest.Config) string {
	return filepath.Join(config.Out, ".r3build", ownName(config))
}

// ownName keeps apart the records of several configurations in one folder, so
// that one does not remove the files of another. It is empty for the usual one.
func ownName(config *manifest.Config) string {
	if name := names.Fold(filepath.Base(config.Path)); name != manifest.FileName {
		return name
	}
	return ""
}

func outMirror(config *manifest.Config, profile string) *mirror.Mirror {
	return mirror.New(filepath.Join(config.Out, profile), filepath.Join(recordsFolder(config), profile+".jsonl"), profile)
}

// newSession touches nothing on disk.
func newSession(config *manifest.Config, opts Options, report *reporter) (*session, error) {
	profile, err := config.Profile(cmp.Or(opts.Profile, "dev"))
	if err != nil {
		return nil, err
	}
	s := &session{
		config: config, opts: opts, profile: profile, report: report,
		sources: &scan.SourceSet{}, out: outMirror(config, profile.Name), deploys: make(map[string]*mirror.Mirror),
	}
	s.out.Exists = s.configured
	s.sources.Exclude(config.Out, config.Releases, config.Cache)
	if depfile, err := filepath.Abs(opts.Depfile); err == nil && opts.Depfile != "" {
		s.sources.Exclude(depfile)
	}
	for name := range config.Profiles {
		s.sources.Exclude(filepath.Join(config.Out, name))
	}
	// Every target gets its views, so that building one forgets no other's hashes.
	var all []*target
	for _, spec := range config.Targets {
		t, err := s.newTarget(spec, all)
		if err != nil {
			return nil, err
		}
		all = append(all, t)
	}
	wanted := make(map[*manifest.Target]bool)
	for _, name := range opts.Targets {
		spec, err := config.Target(name)
		if err != nil {
			return nil, err
		}
		wanted[spec] = true
	}
	for _, t := range slices.Backward(all) {
		if len(opts.Targets) == 0 || wanted[t.Target] {
			s.targets = slices.Insert(s.targets, 0, t)
			for _, inner := range t.inners() {
				wanted[inner.Target], inner.nested = true, true
			}
		}
	}
	return s, nil
}

// configured tells a mirror whose files may stay.
func (s *session) configured(owner string) bool {
	name, isZip := strings.CutSuffix(owner, zipOwner)
	return slices.ContainsFunc(s.config.Targets, func(t *manifest.Target) bool { return t.Name == name && (t.Zip || !isZip) })
}

// lockedVariable tells a hook which project is locked while it runs.
const lockedVariable = "R3BUILD_LOCKED"

// lock opens the cache if need be, and keeps other runs out of the project.
func (s *session) lock(ctx context.Context) (err error) {
	if s.cache == nil {
		if s.cache, err = cache.Open(s.config.Cache); err != nil {
			return s.lockWithoutCache(ctx, err)
		}
		s.useCache()
	}
	project := filestat.Resolve(s.config.Dir())
	s.held, err = s.cache.Lock(ctx, project, func() error {
		if os.Getenv(lockedVariable) == project {
			return errReentered
		}
		s.report.send(Event{Kind: Note, Message: "waiting for another r3build in this project to finish"})
		s.sources.Invalidate() // or an older scan could undo what that one builds
		return nil
	})
	if err != nil && ctx.Err() == nil && !errors.Is(err, errReentered) {
		return s.lockWithoutCache(ctx, err)
	}
	return err
}

var errReentered = errors.New("a hook runs r3build in its own project, and so would wait for itself; add the other target with [[target.NAME.add]] instead")

func (s *session) lockWithoutCache(ctx context.Context, cause error) (err error) {
	if s.tempCache != "" {
		return cause
	}
	s.report.task("").Warn("the cache cannot be used, so this build is slower: %v", cause)
	if s.tempCache, err = safefile.TempFolder(os.TempDir()); err != nil {
		return err
	}
	if s.cache, err = cache.Open(s.tempCache); err != nil {
		return err
	}
	s.useCache()
	return s.lock(ctx)
}

func (s *session) useCache() {
	if !s.opts.Rehash {
		s.sources.Cache = s.cache
	}
}

func (s *session) unlock() {
	if s.held != nil {
		s.held.Unlock()
		s.held = nil
	}
}

// save keeps what the next run can use. Failing to costs only time.
func (s *session) save() {
	if s.cache == nil {
		return
	}
	errs := []error{s.sources.SaveHashes(s.cache)}
	for _, t := range s.targets {
		errs = append(errs, s.saveRecord(t))
	}
	if err := cmp.Or(append(errs, s.cache.Trim(s.config.CacheSize))...); err != nil {
		s.warnOfCache(err)
	}
}

func (s *session) warnOfCache(err error) {
	s.report.task("").Warn("the cache in %s cannot be written (%v), so the next build will be slower", s.config.Cache, cmp.Or(errors.Unwrap(err), err))
}

func (s *session) close() {
	for _, t := range s.targets {
		t.live.Close()
	}
	s.unlock()
	if s.tempCache != "" {
		_ = safefile.RemoveAll(s.tempCache) // what is left, a sweep clears
	}
}

// doubt forgets what was known of a file that turned out to differ.
func (s *session) doubt(f *content.File) {
	s.sources.Doubt(f.Disk)
	for _, t := range s.targets {
		t.converter.Doubt(f)
		if t.asFile != nil && t.asFile.Disk == f.Disk {
			t.asFile, t.outputDoubted = nil, true
		}
	}
}

// checkOutputFree refuses a name that another target's output has or is in, or that
// the target's own source has.
func (s *session) checkOutputFree(t *target) error {
	for _, in := range t.inputs {
		if in.inner == nil && names.Within(in.From, s.outputPath(t.name)) {
			return &manifest.Error{
				File: s.config.Path, Message: fmt.Sprintf("target %s would write over its own source, %s", t.Name, in.From),
				Hint: "set out in [build] to another folder",
			}
		}
	}
	for _, other := range s.targets {
		if other != t && other.name != "" && overlaps(t, other) {
			return &manifest.Error{
				File: s.config.Path, Message: fmt.Sprintf("targets %s and %s would both write %s", other.Name, t.Name, t.name),
				Hint: `give one of them another name, with output = "..."`,
			}
		}
	}
	return nil
}
