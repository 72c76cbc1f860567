package workflow

import (
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/r3build/r3build/build/internal/catalog"
	"github.com/r3build/r3build/build/internal/work"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/fs/filestat"
	"github.com/r3build/r3build/internal/game"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/human"
	"github.com/r3build/r3build/internal/text/textfile"
	"github.com/r3build/r3build/manifest"
)

// needs are what a mod's build takes that a new runner lacks.
type needs struct {
	// dotnet is the version of the .NET SDK, or "". globalJSON is a file that names another.
	dotnet, globalJSON string
	// compressor has no Setting unless a format needs a library.
	compressor game.Compressor
	// tools are the programs that the workflow does not install.
	tools []string
}

// onRunner are programs that GitHub's runners for Linux have.
var onRunner = []string{"bash", "cargo", "cmake", "git", "go", "make", "node", "npm", "npx", "pwsh", "python", "python3", "r3build", "sh"}

func findNeeds(config *manifest.Config, root string) (n needs) {
	for _, target := range config.Targets {
		for _, format := range catalog.Writable() {
			if setting, needed := catalog.Compressor(format); needed && format.Name == target.Format {
				n.compressor = games.Compressor(setting.Key)
			}
		}
		commands := slices.Concat(target.Before, target.After)
		for _, convert := range target.Convert {
			commands = append(commands, convert.Run)
		}
		for _, args := range commands {
			switch program := path.Base(strings.ReplaceAll(args[0], `\`, "/")); {
			case strings.EqualFold(program, "dotnet"):
				n.addDotnet(config.Dir(), root, args)
			case !slices.Contains(onRunner, program) && path.Ext(program) != ".sh" && !slices.Contains(n.tools, program):
				n.tools = append(n.tools, program)
			}
		}
	}
	return n
}

var targetFramework = regexp.MustCompile(`<TargetFrameworks?>[^<]*?net(\d+)\.0`)

// addDotnet asks for an SDK that is as new as the project's framework.
func (n *needs) addDotnet(dir, root string, args []string) {
	major := 9 // that of Reloaded-II's template
	for _, arg := range args {
		if !strings.EqualFold(path.Ext(arg), ".csproj") {
			continue
		}
		project, _ := textfile.Read(filepath.Join(dir, arg)) // the build reports one that is missing
		if match := targetFramework.FindStringSubmatch(project); match != nil {
			wanted, _ := strconv.Atoi(match[1])
			major = max(major, wanted)
		}
	}
	n.dotnet = strconv.Itoa(major) + ".0.x"
	for _, folder := range []string{root, dir} {
		if file := filepath.Join(folder, "global.json"); filestat.Exists(file) {
			n.globalJSON = relative(root, file)
		}
	}
}

func (n *needs) report(task work.Task, workflow string) {
	if len(n.tools) > 0 {
		task.Report(diag.Warningf("workflow-lacks-tool", "the workflow runs on Linux, and does not install %s", human.Some(n.tools, 5)).
			WithFix("add a step for each to %s, before the one that uses r3build", workflow))
	}
	if name := n.compressor.Name; name != "" {
		task.Report(diag.Notef("workflow-needs-library", "GitHub's computers have no %s library, and publish refuses an archive that was made without one", name).
			WithFix("give the address and the SHA-256 of yours, as the top of the workflow says"))
	}
}
