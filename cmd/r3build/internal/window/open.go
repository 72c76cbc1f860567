package window

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"time"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/cmd/r3build/internal/window/folders"
	"github.com/r3build/r3build/cmd/r3build/internal/window/instance"
	"github.com/r3build/r3build/cmd/r3build/internal/window/settings"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/manifest"
)

// A mod is an open folder. What is still running for one that has been closed changes only
// its own state, which the page is no longer sent.
type mod struct {
	*window
	*modState
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
	// stopPhase ends what the present phase runs, and waits for it. Acting guards it.
	stopPhase func()
	// examineNow asks for doctor's checks.
	examineNow chan struct{}
	baseline   baseline
}

// projectFolder returns the project that a folder is in, or else the folder itself.
func projectFolder(folder string) string {
	if config, err := manifest.Find(folder); err == nil {
		return filepath.Dir(config)
	}
	return folder
}

// firstFolder returns "" if the program was started where there is no mod.
func (w *window) firstFolder() string {
	folder := projectFolder(w.Start)
	if w.IsChosen || folders.IsProject(folder) {
		return folder
	}
	if folders.IsUsualPlace(folder) {
		return "" // it may hold mods that were downloaded, and much else
	}
	if survey, err := build.Survey(folder, build.InitOptions{Common: w.Common}); err != nil || survey.IsGameGuessed {
		return ""
	}
	return folder
}

// open shows a folder or, for "", the choice of one.
func (w *window) open(folder string) error {
	if w.claim != nil && w.folder() == folder {
		return nil
	}
	claim, err := instance.Take(filepath.Join(w.SettingsDir, "windows"), folder, w.address)
	if _, isTaken := errors.AsType[*instance.TakenError](err); isTaken && folder == "" && w.mod != nil {
		err = nil // two windows may both be choosing
	}
	if err != nil {
		return err
	}
	w.mod.close()
	w.claim.Release()
	w.claim, w.mod = claim, nil
	if folder == "" {
		recent := w.recentMods()
		w.update(func() { w.state.Mod, w.state.Recent = nil, recent })
		return nil
	}
	m := &mod{window: w, stopPhase: func() {}, examineNow: make(chan struct{}, 1)}
	m.modState = &modState{Folder: folder, Phase: looking, Jobs: make(map[string]*job), With: w.store.Mod(folder).With}
	m.ctx, m.cancel = context.WithCancel(w.ctx)
	w.mod = m
	w.update(func() { w.state.Mod = m.modState })
	m.later(m.settle)
	return nil
}

func (w *window) folder() string {
	if w.mod == nil {
		return ""
	}
	return w.mod.Folder
}

func (w *window) recentMods() (recent []recentMod) {
	for _, known := range w.store.Mods() {
		if len(recent) < 8 && folders.IsProject(known.Folder) {
			recent = append(recent, recentMod{Folder: known.Folder, Name: known.Name, Game: known.Game})
		}
	}
	return recent
}

func (m *mod) close() {
	if m != nil {
		m.cancel()
		m.running.Wait()
	}
}

// later takes a turn among the page's requests, unless the mod is closed by then.
func (m *mod) later(act func()) {
	go func() {
		m.acting.Lock()
		defer m.acting.Unlock()
		if m.ctx.Err() == nil {
			act()
		}
	}()
}

// during runs something until the phase ends.
func (m *mod) during(run func(context.Context)) {
	ctx, cancel := context.WithCancel(m.ctx)
	done, stopOthers := make(chan struct{}), m.stopPhase
	m.running.Go(func() {
		defer close(done)
		run(ctx)
	})
	m.stopPhase = func() {
		cancel()
		stopOthers()
		<-done
	}
}

func (m *mod) endPhase() {
	m.stopPhase()
	m.stopPhase = func() {}
}

// settle looks at the folder afresh, and enters the phase that fits.
func (m *mod) settle() {
	m.endPhase()
	if !folders.IsProject(m.Folder) {
		m.survey(answers{})
		return
	}
	project, err := m.load()
	if err != nil {
		m.fail(err)
		return
	}
	about := project.Describe()
	if asked := m.unapproved(project); len(asked) > 0 {
		m.update(func() { m.Phase, m.Permissions, m.About = approving, asked, about })
		m.settleAfterSave()
		return
	}
	m.update(func() { m.Phase, m.About, m.CanPlay = ready, about, project.CanPlay() })
	m.remember(about)
	m.watch(project)
}

func (m *mod) fail(err error) {
	m.update(func() { m.Phase, m.Fault = broken, m.diagnose(err) })
	m.settleAfterSave()
}

// settleAfterSave tries again once the user has changed the configuration.
func (m *mod) settleAfterSave() {
	stamps := func() (both [2]filestat.Stamp) {
		for i, name := range []string{manifest.FileName, manifest.LocalFileName} {
			both[i], _ = filestat.Stat(filepath.Join(m.Folder, name)) // being absent is a state too
		}
		return both
	}
	before := stamps()
	m.during(func(ctx context.Context) {
		for stamps() == before {
			if !sleep(ctx, 300*time.Millisecond) {
				return
			}
		}
		m.later(m.settle)
	})
}

// sleep reports whether ctx has outlasted the wait.
func sleep(ctx context.Context, wait time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(wait):
		return true
	}
}

func (m *mod) remember(about *build.Description) {
	// A list of recent mods that cannot be kept is no reason to stop.
	_ = m.store.Update(m.Folder, func(known *settings.Mod) {
		known.Name, known.Opened = about.Name, time.Now()
		m.read(func() { known.With = m.With })
		if about.Game != nil {
			known.Game = about.Game.Title
		}
	})
}
