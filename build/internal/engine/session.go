// Package engine takes a project's targets through the stages, which pipeline.go lists.
//
// No stage asks which command it serves. The commands differ only in how they open a
// [Session] and in which stages they run: [Build], [Preview] and [Clean] are here, and
// watching and releasing are packages of their own.
package engine

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/r3build/r3build/build/internal/content"
	"github.com/r3build/r3build/build/internal/guard"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/build/internal/output"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/build/internal/work/workspace"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/manifest"
)

// A Reporter is told what a run does.
type Reporter interface {
	// Task returns where the work on a target, or with "" on none, reports to.
	Task(target string) work.Task
	// Say reports something even if it has been said before.
	Say(target string, d diag.Diagnostic)
	// Built says that a target's output is in place.
	Built(Result)
}

// Options steer a session.
type Options struct {
	Reporter Reporter
	// Targets are built with those that they add. None means all.
	Targets []string
	// Profile is "dev" if empty.
	Profile string
	// Settings holds values for formats' keys, for the targets that set none.
	Settings map[string]string
	// Stamp holds what a release puts in each package.toml.
	Stamp manifest.Stamp
	// Finish is set for a release. It returns the files that players get, of those gathered.
	Finish func(context.Context, *Target, gather.Inputs) ([]*content.File, error)
	// HookOutput receives what hooks print. If nil, it only appears in errors.
	HookOutput io.Writer
	// Rehash reads every source file, whatever the cache says of it.
	Rehash bool
	// Deploy delivers each output to its deploy folder.
	Deploy bool
	// Depfile, if set, is the file that Build lists the inputs in.
	Depfile string
}

// A Session is one run over one configuration and profile. It is for one goroutine.
type Session struct {
	Config  *manifest.Config
	Sources *scan.SourceSet
	// Targets are those to build, each after the ones that it adds.
	Targets []*Target
	// Scratch is nil unless the outputs are built in a temporary folder.
	Scratch *work.Scratch

	opts    Options
	task    work.Task
	profile manifest.Profile
	// all has the targets that are not built too, whose files must be respected.
	all       []*Target
	workspace *workspace.Workspace
	guard     *guard.Guard
	// destinations is nil unless the session deploys.
	destinations *output.Destinations
	// speller gives deploy folders the case that they have on the disk.
	speller filestat.Speller
	// finalFolder is where the outputs end up, which hooks are told.
	finalFolder string
	// listingTime is what Lock spent on the sources, which counts towards the first target.
	listingTime time.Duration
}

// Open returns a session that writes in the project's output folder, with
// archives written by the given policy. It checks every place that the session
// may write to, and touches nothing.
func Open(config *manifest.Config, opts Options, policy output.Policy) (*Session, error) {
	s, err := newSession(config, opts, writesOutputs)
	if err != nil {
		return nil, err
	}
	s.writeIn(output.ProfileFolder(config, s.profile.Name, s.guard), policy)
	return s, nil
}

// OpenStaged returns a locked session for outputs that the caller will move to the release
// folder. They are built in a temporary folder there.
func OpenStaged(ctx context.Context, config *manifest.Config, opts Options) (*Session, error) {
	return openScratch(ctx, config, opts, writesReleases, config.Releases)
}

func openScratch(ctx context.Context, config *manifest.Config, opts Options, writes area, dir string) (*Session, error) {
	s, err := newSession(config, opts, writes)
	if err != nil {
		return nil, err
	}
	if err = s.Lock(ctx); err == nil {
		s.Scratch, err = work.NewScratch(dir)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	s.writeIn(output.TemporaryFolder(s.Scratch.Dir, s.guard), output.Once)
	return s, nil
}

func newSession(config *manifest.Config, opts Options, writes area) (*Session, error) {
	profile, err := config.Profile(cmp.Or(opts.Profile, "dev"))
	if err != nil {
		return nil, err
	}
	finalFolder := filepath.Join(config.Out, profile.Name)
	if writes == writesReleases {
		finalFolder = config.Releases
	}
	// A stale stamp would put an old file in a release.
	sources := &scan.SourceSet{ExactStamps: writes == writesReleases}
	s := &Session{Config: config, Sources: sources, opts: opts, task: opts.Reporter.Task(""), profile: profile, finalFolder: finalFolder}
	s.workspace = workspace.New(config.Dir(), config.Cache, s.task)
	run := &gather.Run{Config: config, Profile: profile, Settings: opts.Settings, Stamp: opts.Stamp, Sources: s.Sources}
	// Every target gets its views, so that building one forgets no other's hashes.
	for _, spec := range config.Targets {
		t, err := s.newTarget(run, spec)
		if err != nil {
			return nil, err
		}
		s.all = append(s.all, t)
	}
	if err := s.selectTargets(); err != nil {
		return nil, err
	}
	if err := s.checkPlaces(writes); err != nil {
		return nil, err
	}
	if opts.Deploy {
		s.openDestinations()
	}
	return s, s.checkFixedNames()
}

func (s *Session) selectTargets() error {
	wanted := make(map[string]bool)
	for _, name := range s.opts.Targets {
		found := false
		for _, t := range s.all {
			if strings.EqualFold(name, t.Name) || strings.EqualFold(name, t.ConfiguredName()) {
				wanted[t.Name], found = true, true
			}
		}
		if !found {
			_, err := s.Config.Target(name)
			return err
		}
	}
	for _, t := range slices.Backward(s.all) {
		if len(s.opts.Targets) > 0 && !wanted[t.Name] {
			continue
		}
		s.Targets = slices.Insert(s.Targets, 0, t)
		for _, inner := range t.Inner {
			wanted[inner.Name] = true
		}
	}
	return nil
}

// writeIn gives each target its writer.
func (s *Session) writeIn(folder *output.Folder, policy output.Policy) {
	if policy == output.Amending && s.profile.Name != "dev" {
		policy = output.Buffered // other profiles must give the usual bytes
	}
	for _, t := range s.Targets {
		t.writer = folder.NewWriter(output.Owner{
			Name: t.Name, Task: t.Task, Workspace: s.workspace,
			HistoryKey: fmt.Sprintf("%q %q %q", s.Config.Path, s.profile.Name, t.Name),
		}, policy)
	}
}

// Lock keeps other runs out of the project, and must come before any step. It lists
// the sources, so that the guard knows where their links lead before the first write.
func (s *Session) Lock(ctx context.Context) error {
	err := s.workspace.Lock(ctx, func() {
		s.opts.Reporter.Say("", diag.Notef("waiting", "waiting for another r3build in this project to finish"))
		s.Sources.InvalidateAll() // or an older scan could undo what that one builds
	})
	if err != nil {
		return err
	}
	if !s.opts.Rehash {
		s.Sources.Cache = s.workspace.Cache()
	}
	start := time.Now()
	defer func() { s.listingTime = time.Since(start) }()
	for _, t := range s.all {
		for _, view := range t.Views() {
			if err := view.List(ctx, s.task.Jobs); err != nil {
				return err
			}
		}
	}
	return nil
}

// Guard returns what must be asked before each write or removal.
func (s *Session) Guard() *guard.Guard { return s.guard }

// Coverage returns what tells why a file is not in the mod. It counts the targets that are not built too.
func (s *Session) Coverage() *gather.Coverage {
	var gatherers []*gather.Gatherer
	for _, t := range s.all {
		gatherers = append(gatherers, t.Gatherer)
	}
	return gather.NewCoverage(s.Config, gatherers, s.deployFolders())
}

// Unlock lets other runs in until the next Lock.
func (s *Session) Unlock() { s.workspace.Unlock() }

// Prepare gets the spare copies ready for the next save, and those in the game first.
func (s *Session) Prepare(ctx context.Context) {
	for _, t := range s.Targets {
		if t.deployment != nil {
			t.deployment.Prepare(ctx)
		}
	}
	for _, t := range s.Targets {
		t.writer.Prepare(ctx)
	}
}

// Save keeps what the next run can use. Failing to costs only time.
func (s *Session) Save() {
	cache := s.workspace.Cache()
	if cache == nil {
		return
	}
	errs := []error{s.Sources.SaveHashes(cache)}
	for _, t := range s.Targets {
		errs = append(errs, t.writer.Save())
	}
	errs = append(errs, cache.Trim(s.Config.CacheSize))
	if err := cmp.Or(errs...); err != nil {
		s.workspace.WarnUnwritable(err)
	}
}

// Close removes the spare copies and the temporary folder, and releases the lock.
func (s *Session) Close() {
	for _, t := range s.Targets {
		if t.writer != nil {
			t.writer.Close()
		}
		if t.deployment != nil {
			t.deployment.Close()
		}
	}
	if s.Scratch != nil {
		s.Scratch.Close()
	}
	s.workspace.Close()
}
