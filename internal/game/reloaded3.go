package game

import (
	"path"
	"slices"
)

// Reloaded3's specification does not yet say where packages are installed, so it
// has no folder to find.
var reloaded3 = &Game{
	Name:      "reloaded3",
	Title:     "Reloaded3",
	Recognize: recognizeReloaded3,
	Start:     func(project *Project) *Mod { return StartPackage(project, "r3pk") },
}

func recognizeReloaded3(project *Project) *Mod {
	const deepest = 2
	files := slices.DeleteFunc(project.named("package.toml"), func(file string) bool { return depth(file) > deepest })
	if len(files) == 0 {
		return nil
	}
	source := path.Dir(files[0])
	mod := &Mod{
		Found:     "a Reloaded3 package",
		IsCertain: true,
		ID:        project.Slug(),
		Package:   &Package{Format: "r3pk", Source: source, HasMetadata: true},
	}
	// Further down, a hidden file may be the mod's own.
	if slices.ContainsFunc(project.children(source), isHidden) {
		mod.Package.Exclude = []string{"/.*"}
	}
	mod.settlePackage(project)
	return mod
}
