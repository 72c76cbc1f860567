package reloaded2

// The project template comes with a script, Publish.ps1. These do for a release what that
// does, for any hook that runs dotnet, so they reach configurations of any age.

import (
	"cmp"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/relpath"
	"github.com/r3build/r3build/internal/text/textfile"
)

// ownOutput is the folder, beside the C# project, that init has dotnet build into.
const ownOutput = "bin/r3build"

var toolchain = &game.Toolchain{
	Adapt:     adaptHook,
	Output:    dotnetOutput,
	Sift:      siftCompiled,
	HowToKeep: `to release such a file, add its name to IncludeRegexes in ` + modConfigName + `, as in "Data\\.json"`,
}

func adaptHook(request game.HookRequest) game.Hook {
	// The template stops the build if the variable is empty, whatever the output is.
	hook := game.Hook{Args: request.Args, Env: []string{variable + "=" + cmp.Or(request.Folder, request.Scratch)}}
	output := dotnetOutput(request.Args)
	if !request.ForRelease || output == "" {
		return hook
	}
	// dotnet leaves what the project no longer makes, and does not replace a newer file.
	if filepath.IsLocal(output) && strings.HasSuffix("/"+output, "/"+ownOutput) {
		hook.Stale = filepath.Join(request.Dir, output)
	}
	if request.Args[1] == "build" && asksForTrimming(request.Dir, request.Args) {
		// Only publish trims. Without OutputPath it would also build into the launcher's mods.
		built := strings.NewReplacer("%", "%25", ",", "%2C", ";", "%3B").Replace(request.Scratch)
		hook.Args = slices.Concat(request.Args[:1], []string{"publish"}, request.Args[2:], []string{"--self-contained", "false", "-p:OutputPath=" + built + "/"})
	}
	return hook
}

// dotnetOutput returns the folder that a dotnet command builds into, with slashes, or "".
func dotnetOutput(args []string) string {
	if len(args) < 2 || !strings.EqualFold(relpath.Stem(relpath.WithSlashes(args[0])), "dotnet") || args[1] != "build" && args[1] != "publish" {
		return ""
	}
	at := slices.IndexFunc(args, func(arg string) bool { return arg == "--output" || arg == "-o" })
	if at < 0 || at+1 == len(args) {
		return ""
	}
	return path.Clean(relpath.WithSlashes(args[at+1]))
}

var (
	xmlComment = regexp.MustCompile(`(?s)<!--.*?-->`)
	trimSwitch = regexp.MustCompile(`(?i)<ReloadedILLink\b[^>]*>\s*true\s*<`)
)

// asksForTrimming looks in the project, and in the files of properties above it. A
// condition needs no reading, as dotnet itself goes by that.
func asksForTrimming(dir string, args []string) bool {
	files, _ := filepath.Glob(filepath.Join(dir, "*.csproj")) // dotnet's own default
	if at := slices.IndexFunc(args, func(arg string) bool { return relpath.HasExtension(arg, ".csproj") }); at >= 0 {
		files = []string{filepath.Join(dir, relpath.WithSlashes(args[at]))}
	}
	if len(files) == 0 {
		return false
	}
	for above := filepath.Dir(files[0]); above != filepath.Dir(above); above = filepath.Dir(above) {
		files = append(files, filepath.Join(above, "Directory.Build.props"))
	}
	return slices.ContainsFunc(files, func(file string) bool {
		text, _ := textfile.Read(file) // most of them do not exist
		return trimSwitch.MatchString(xmlComment.ReplaceAllString(text, ""))
	})
}

// siftCompiled leaves out what Publish.ps1 does. IncludeRegexes can keep any file.
func siftCompiled(paths []string, settings []byte) (byproducts, others []string) {
	u, err := readUpdates(settings)
	if err != nil {
		u, _ = readUpdates([]byte("{}")) // the defaults always read
	}
	ignored, _ := compileAll(u.IgnoreRegexes)
	included, isWhole := compileAll(u.IncludeRegexes)
	for _, file := range paths {
		matches := func(pattern *regexp.Regexp) bool { return pattern.MatchString(windowsPath(file)) }
		isLibrarys := slices.Contains(paths, strings.TrimSuffix(file, path.Ext(file))+".dll")
		switch {
		case slices.ContainsFunc(included, matches) || isNeededToLoad(file):
		case relpath.HasExtension(file, ".pdb", ".nuspec") || relpath.HasExtension(file, ".xml", ".exe") && isLibrarys:
			byproducts = append(byproducts, file)
		case !isWhole: // a pattern that only .NET can read may be meant to keep it
		case relpath.HasExtension(file, ".xml", ".exe") || slices.ContainsFunc(ignored, matches):
			others = append(others, file)
		}
	}
	return byproducts, others
}

// isNeededToLoad is for the files that the launcher's own publisher keeps, whatever the lists say.
func isNeededToLoad(file string) bool {
	file = strings.ToLower(file)
	return file == strings.ToLower(modConfigName) || strings.HasSuffix(file, ".deps.json") || strings.HasSuffix(file, ".runtimeconfig.json")
}

// compileAll also reports whether it could read every pattern.
func compileAll(patterns []string) (compiled []*regexp.Regexp, isWhole bool) {
	for _, pattern := range patterns {
		if one, err := regexp.Compile(pattern); err == nil {
			compiled = append(compiled, one)
		}
	}
	return compiled, len(compiled) == len(patterns)
}
