package watch

// A save that changes nothing in the game looks like a fault, so it gets a line that
// says why. Such files are outside what the session scans, and they must stay so: they
// may be huge, and their links may lead anywhere. A goroutine therefore looks at their
// times alone, and judges them by the configuration, which never changes.

import (
	"context"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/r3build/r3build/build/internal/engine"
	"github.com/r3build/r3build/build/internal/input/gather"
	"github.com/r3build/r3build/build/internal/input/scan"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/fs/names"
	"github.com/r3build/r3build/internal/fs/pattern"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
)

const (
	leastLookInterval = 500 * time.Millisecond
	// The wait after a look is this many times as long as the look took.
	lookRest = 200
	// maxLookedAt bounds the time that a huge project takes.
	maxLookedAt = 50_000
)

// machineWritten are the files that tools and the game write by themselves.
var machineWritten, _ = pattern.Compile([]string{".*", "node_modules/", "obj/", "__pycache__/", "*.log", "*.pdb", "db.sqlite3*"})

// A lookout notices the saves in a project that no target takes.
type lookout struct {
	game     *game.Game
	project  string
	coverage *gather.Coverage
	// stamps is nil until the first look.
	stamps map[string]filestat.Stamp
}

// explainSaves starts a lookout for a project that names its game.
func explainSaves(s *engine.Session, report func(diag.Diagnostic)) (stop func()) {
	if s.Config.Game == "" {
		return func() {}
	}
	l := &lookout{game: games.Named(s.Config.Game), project: s.Config.Dir(), coverage: s.Coverage()}
	l.look()
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		l.run(ctx, report)
	}()
	return func() {
		cancel()
		<-stopped
	}
}

func (l *lookout) run(ctx context.Context, report func(diag.Diagnostic)) {
	var last string
	for wait := leastLookInterval; ; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		start := time.Now()
		message := l.explain(l.look())
		wait = max(leastLookInterval, lookRest*time.Since(start))
		// A long save is seen by several looks in a row, and still gets one line.
		if message != "" && message != last {
			report(diag.Notef("save-not-packed", "%s", message))
		}
		last = message
	}
}

// look returns the files that are new or changed since the last look, as paths in the project.
func (l *lookout) look() (saved []string) {
	stamps := make(map[string]filestat.Stamp, len(l.stamps))
	for queue := []string{"."}; len(queue) > 0 && len(stamps) < maxLookedAt; queue = queue[1:] {
		entries, _ := filestat.ReadDir(l.disk(queue[0])) // what cannot be read has no saves to tell of
		for _, entry := range entries {
			file := path.Join(queue[0], entry.Name)
			isFolder := entry.Kind == filestat.Folder
			switch {
			case scan.IsLitter(entry.Name, isFolder) || machineWritten.Match("", names.Fold(entry.Name), isFolder) != nil:
			case l.coverage.HasOtherUse(l.disk(file)):
			case isFolder && l.isCompilerOutput(file):
			case isFolder:
				queue = append(queue, file)
			case entry.Kind == filestat.Regular:
				stamps[file] = entry.Stamp
				if old := l.stamps[file]; l.stamps != nil && (old.Modified != entry.Modified || old.Size != entry.Size) {
					saved = append(saved, file)
				}
			}
		}
	}
	l.stamps = stamps
	slices.Sort(saved)
	return saved
}

// isCompilerOutput tells a .NET project's bin folder, which has obj beside it, from the game's.
func (l *lookout) isCompilerOutput(folder string) bool {
	return path.Base(folder) == "bin" && filestat.Exists(l.disk(path.Join(path.Dir(folder), "obj")))
}

func (l *lookout) disk(file string) string { return filepath.Join(l.project, filepath.FromSlash(file)) }

// explain returns one line for the saved files that are not packed, or "".
func (l *lookout) explain(saved []string) string {
	var unpacked, reasons []string
	for _, file := range saved {
		if why := l.whyNotPacked(file); why != "" {
			unpacked = append(unpacked, file)
			reasons = append(reasons, why)
		}
	}
	switch len(unpacked) {
	case 0:
		return ""
	case 1:
		return fmt.Sprintf("%s was saved, and is not packed: %s", unpacked[0], reasons[0])
	}
	return fmt.Sprintf("%s were saved, and are not packed; for the first: %s", human.Some(unpacked, 1), reasons[0])
}

func (l *lookout) whyNotPacked(file string) string {
	switch verdict := l.coverage.Explain(file); {
	case verdict.Cause == scan.Taken:
		return ""
	case verdict.Cause == scan.OtherChoice:
		return verdict.String()
	case l.game.NotPacked != nil && l.game.NotPacked(file) != "":
		return l.game.NotPacked(file)
	case verdict.Cause == scan.Excluded:
		return "it is left out by " + verdict.String()
	}
	return scan.Verdict{Cause: scan.Outside}.String()
}
