package workflow

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/r3build/r3build/internal/text/textfile"
)

// These match the actions and the commands that make a release, or add to one.
var (
	releasingAction  = regexp.MustCompile(`(?i)^[^@]*(release($|@|r?-action|-asset|s@|\.ya?ml)|r3build)`)
	releasingCommand = regexp.MustCompile(`(?m)^[^#]*\b(gh release (create|upload)|hub release create|r3build(\.exe)? .*publish)\b`)
)

// findRival returns a workflow in dir that makes a release when a tag is pushed, or "".
func findRival(dir string) string {
	entries, _ := os.ReadDir(dir) // most projects have no such folder
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if extension := filepath.Ext(path); extension != ".yml" && extension != ".yaml" {
			continue
		}
		// GitHub does not run one that cannot be read.
		text, err := textfile.Read(path)
		var other existing
		if err == nil && yaml.Unmarshal([]byte(text), &other) == nil && other.runsOnTags() && other.releases() {
			return path
		}
	}
	return ""
}

// existing is a workflow that the repository has.
type existing struct {
	// On is a name, a list of names, or a table of their filters.
	On   any
	Jobs map[string]struct {
		Uses  string
		Steps []struct{ Uses, Run string }
	}
}

func (w *existing) runsOnTags() bool {
	isPush := func(event any) bool { return event == "push" || event == "create" }
	switch on := w.On.(type) {
	case []any:
		return slices.ContainsFunc(on, isPush)
	case map[string]any:
		push, onPush := on["push"]
		_, onCreate := on["create"]
		filters, _ := push.(map[string]any)
		// A filter for branches alone leaves tags out.
		forTags := filters["tags"] != nil || filters["tags-ignore"] != nil
		forBranches := filters["branches"] != nil || filters["branches-ignore"] != nil
		return onCreate || onPush && (forTags || !forBranches)
	}
	return isPush(w.On)
}

func (w *existing) releases() bool {
	for _, job := range w.Jobs {
		if releasingAction.MatchString(job.Uses) {
			return true
		}
		for _, step := range job.Steps {
			if releasingAction.MatchString(step.Uses) || releasingCommand.MatchString(step.Run) {
				return true
			}
		}
	}
	return false
}
