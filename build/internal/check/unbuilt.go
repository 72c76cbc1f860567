package check

import (
	"slices"

	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/manifest"
)

// WithoutUnbuilt returns a configuration that does without the sources which a hook has yet
// to make, and a note about those if there are any. Checking runs no hook, and the rest of
// the mod is worth checking before its code has ever been compiled.
func WithoutUnbuilt(config *manifest.Config) (*manifest.Config, []diag.Diagnostic) {
	if !slices.ContainsFunc(config.Targets, func(t *manifest.Target) bool { return len(t.Before) > 0 }) {
		return config, nil
	}
	var unbuilt []string
	isUnbuilt := func(path string, isOptional bool) bool {
		if path == "" || isOptional || filestat.Exists(path) {
			return false
		}
		unbuilt = append(unbuilt, path)
		return true
	}
	relaxed := *config
	relaxed.Targets = nil
	for _, written := range config.Targets {
		t := *written
		t.Optional = isUnbuilt(t.Source, t.Optional) || t.Optional
		t.Add = slices.Clone(t.Add)
		for i, add := range t.Add {
			t.Add[i].Optional = isUnbuilt(add.From, add.Optional) || add.Optional
		}
		relaxed.Targets = append(relaxed.Targets, &t)
	}
	if unbuilt == nil {
		return config, nil
	}
	slices.Sort(unbuilt)
	return &relaxed, []diag.Diagnostic{diag.Notef(uncheckedCode, "%s does not exist yet, so missing files were not looked for", human.Some(slices.Compact(unbuilt), 3)).
		WithFix("run r3build build, which runs the hooks, and then makes all the checks")}
}
