package workflow

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/internal/text/yamlcpp"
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
		text, _ := textfile.Read(path)
		other, err := yamlcpp.Parse(text)
		if err == nil && runsOnTags(other.Root.Get("on")) && releases(other.Root.Get("jobs")) {
			return path
		}
	}
	return ""
}

// runsOnTags takes a name, a list of names, or a table of their filters.
func runsOnTags(on *yamlcpp.Node) bool {
	if !on.Is(yamlcpp.Map) {
		isPush := func(event *yamlcpp.Node) bool { return textOf(event) == "push" || textOf(event) == "create" }
		return isPush(on) || slices.ContainsFunc(on.Elements(), isPush)
	}
	// A filter for branches alone leaves tags out.
	push := on.Get("push")
	forTags := push.Get("tags") != nil || push.Get("tags-ignore") != nil
	forBranches := push.Get("branches") != nil || push.Get("branches-ignore") != nil
	return on.Get("create") != nil || push != nil && (forTags || !forBranches)
}

func releases(jobs *yamlcpp.Node) bool {
	isReleasing := func(step *yamlcpp.Node) bool {
		return releasingAction.MatchString(textOf(step.Get("uses"))) || releasingCommand.MatchString(textOf(step.Get("run")))
	}
	return slices.ContainsFunc(jobs.Entries(), func(job yamlcpp.Pair) bool {
		return isReleasing(job.Value) || slices.ContainsFunc(job.Value.Get("steps").Elements(), isReleasing)
	})
}

func textOf(n *yamlcpp.Node) string {
	if n == nil {
		return ""
	}
	return n.Text
}
