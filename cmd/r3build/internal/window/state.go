package window

import (
	"errors"
	"time"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// A state is all that the page shows. page/types.js describes it for the other side.
type state struct {
	// Serial grows with each change.
	Serial    int               `json:"serial"`
	Games     []*build.GameInfo `json:"games"`
	StartedIn string            `json:"started_in"`
	Separator string            `json:"separator"`
	Recent    []recentMod       `json:"recent"`
	// Mod is nil while a folder is being chosen.
	Mod *modState `json:"mod"`
}

type recentMod struct {
	Folder string `json:"folder"`
	Name   string `json:"name"`
	Game   string `json:"game"`
}

// A phase is how far a folder is from being watched.
type phase string

const (
	looking   phase = "looking"
	settingUp phase = "setup"
	// A folder is broken if it can be neither loaded nor surveyed.
	broken    phase = "broken"
	approving phase = "approve"
	ready     phase = "ready"
)

// A modState is what is shown of the open folder.
type modState struct {
	Folder string `json:"folder"`
	Phase  phase  `json:"phase"`
	// These three belong to the phases settingUp, broken and approving.
	SetUp       *setUp             `json:"setup"`
	Fault       *diag.Diagnostic   `json:"fault"`
	Permissions []build.Permission `json:"permissions"`

	About   *build.Description `json:"about"`
	CanPlay bool               `json:"can_play"`
	// With names the variant and the add-ons that the user has chosen.
	With []string `json:"with"`
	// Revision grows whenever the download may have changed.
	Revision int `json:"revision"`

	Watch    watchState `json:"watch"`
	Problems problems   `json:"problems"`

	// Jobs holds the latest of each kind.
	Jobs map[string]*job `json:"jobs"`
	// Edit is the last change that the page made to the configuration.
	Edit *build.Edit `json:"edit"`
}

// A watchState says whether the game has the latest save.
type watchState struct {
	// IsPaused is set once the user has taken the mod out of the game.
	IsPaused bool `json:"paused"`
	// IsBusy is set from the start of a pass to its end, and HasStarted after the first.
	IsBusy     bool     `json:"busy"`
	HasStarted bool     `json:"started"`
	Progress   progress `json:"progress"`
	// Failures and Held have targets as their keys. Held lists the files in use.
	Failures map[string]diag.Diagnostic `json:"failures"`
	Held     map[string][]string        `json:"held"`
	// Saves has the latest first.
	Saves []save `json:"saves"`
}

// A save is one line of what has happened lately.
type save struct {
	Time time.Time `json:"time"`
	// Note is set for a line that tells of no build.
	Note    string `json:"note,omitempty"`
	IsFirst bool   `json:"first,omitempty"`
	Failed  bool   `json:"failed,omitempty"`
	// Changes holds the first few of Count.
	Changes  []build.Change `json:"changes,omitempty"`
	Count    int            `json:"count"`
	Seconds  float64        `json:"seconds"`
	Deployed bool           `json:"deployed"`
	Reloaded []string       `json:"reloaded,omitempty"`
}

type progress struct {
	Stage string `json:"stage"`
	Done  int64  `json:"done"`
	Total int64  `json:"total"`
}

// problems keeps each source's diagnostics apart, since each replaces its own.
type problems struct {
	// Build has targets as its keys.
	Build  map[string][]diag.Diagnostic `json:"build"`
	Checks []diag.Diagnostic            `json:"checks"`
	Logs   []diag.Diagnostic            `json:"logs"`
	Doctor []diag.Diagnostic            `json:"doctor"`
	// Passed says what doctor found to be in order.
	Passed      []string `json:"passed"`
	Rivals      []rival  `json:"rivals"`
	IsExamining bool     `json:"examining"`
}

// A rival has only the first few of its Count files.
type rival struct {
	build.Rival
	Count int `json:"count"`
}

// The state is sent whole on every save, so its lists are kept short.
const (
	mostSaves       = 30
	mostDiagnostics = 300
	mostPaths       = 50
)

func first[T any](list []T, most int) []T { return list[:min(len(list), most)] }

// shortened returns as much of some diagnostics as is worth sending.
func shortened(all []diag.Diagnostic) (few []diag.Diagnostic) {
	for _, d := range first(all, mostDiagnostics) {
		d.Paths = first(d.Paths, mostPaths)
		d.Message = human.Redact(d.Message)
		few = append(few, d)
	}
	if rest := len(all) - len(few); rest > 0 {
		few = append(few, diag.Notef("more", "%d more are not shown here", rest).WithFix("mend these first, or list them all in a terminal"))
	}
	return few
}

// diagnose returns an error as the page shows it.
func (w *window) diagnose(err error) *diag.Diagnostic {
	d := build.Diagnose(err)
	if _, isMistake := errors.AsType[*manifest.Error](err); !isMistake && w.Explain != nil {
		d.Message = w.Explain(err)
	}
	d.Message = human.Redact(d.Message)
	return &d
}

func describeGames() (games []*build.GameInfo) {
	for _, name := range build.Games() {
		games = append(games, build.DescribeGame(name))
	}
	return games
}
