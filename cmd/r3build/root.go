package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/formats/rdar"
	"github.com/r3build/r3build/internal/game/games"
	"github.com/r3build/r3build/internal/text/codepage"
)

// version is set by the linker in a released binary.
var version string

func versionText() string {
	text := version
	if info, ok := debug.ReadBuildInfo(); ok && text == "" && info.Main.Version != "(devel)" {
		text = info.Main.Version
	}
	encoder, _ := formats.Encoder()
	return fmt.Sprintf("%s (%s, %s/%s)", cmp.Or(text, "development build"), encoder, runtime.GOOS, runtime.GOARCH)
}

// An app holds the flags that every command takes.
type app struct {
	*terminal
	dir, config, kraken string
	jobs                int
	// encoding and with are flags of only some commands.
	encoding encodingValue
	with     []string
	// started is set once the command line has been accepted.
	started bool
}

func (a *app) rootCommand() *cobra.Command {
	cobra.EnableCommandSorting, cobra.MousetrapHelpText = false, ""
	root := &cobra.Command{
		Use:           "r3build",
		Short:         "r3build puts your mod into the game each time you save, and makes its download.",
		Example:       "  r3build init      # once, in the mod's folder\n  r3build watch     # while you work\n  r3build release   # for each new version\n  r3build publish   # to upload it",
		SilenceErrors: true, SilenceUsage: true, DisableFlagsInUseLine: true,
		PersistentPreRunE: a.start,
	}
	// Cobra's own flag needs a template for these words, and executing a template
	// keeps the linker from dropping unused methods, which are a quarter of the program.
	wantsVersion := root.Flags().BoolP("version", "v", false, "version for r3build")
	root.RunE = func(command *cobra.Command, _ []string) error {
		if !*wantsVersion {
			return command.Help()
		}
		_, err := fmt.Fprintln(command.OutOrStdout(), "r3build", versionText())
		return err
	}
	flags := root.PersistentFlags()
	flags.StringVarP(&a.dir, "directory", "C", "", "work in `DIR`")
	flags.StringVar(&a.config, "config", "", "read this `FILE`, not the nearest r3build.toml")
	flags.IntVarP(&a.jobs, "jobs", "j", 0, "use `N` cores (default all)")
	flags.BoolVar(&a.json, "json", false, "print the result as JSON")
	flags.Var(&a.form, "diagnostics", "write warnings and errors as text, or for msbuild or github")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "print only warnings, errors and what was asked for")
	flags.StringVar(&a.kraken, "kraken", "", "the Kraken `LIBRARY` for .archive files (or R3BUILD_KRAKEN)")
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Projects:", []*cobra.Command{a.uiCommand(), a.initCommand(), a.buildCommand(), a.watchCommand(), a.playCommand(), a.releaseCommand(), a.publishCommand(), a.loginCommand(), a.logoutCommand(), a.keygenCommand(), a.copyBackCommand(), a.cleanCommand()}},
		{"When a mod does not show up:", []*cobra.Command{a.checkCommand(), a.doctorCommand(), a.logsCommand(), a.conflictsCommand()}},
		{"Archives:", []*cobra.Command{a.packCommand(), a.listCommand(), a.infoCommand(), a.extractCommand(), a.verifyCommand()}},
		{"Updates:", []*cobra.Command{a.diffCommand(), a.applyCommand(), a.updateCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, command := range group.commands {
			command.GroupID = group.title
			root.AddCommand(command)
		}
	}
	return root
}

func (a *app) start(command *cobra.Command, _ []string) error {
	if err := command.ValidateRequiredFlags(); err != nil {
		return err
	}
	if a.jobs < 0 || a.jobs > 4096 {
		return fmt.Errorf("--jobs cannot be %d; give a number of cores, such as 2", a.jobs)
	}
	if a.jobs > 0 && a.jobs < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(a.jobs) // the compressor goes by this when it looks for an idle core
	}
	if a.dir != "" {
		if err := os.Chdir(a.dir); err != nil {
			return err
		}
	}
	a.here, _ = os.Getwd()
	a.started = true
	// A project finds the game's library by its game key. These commands have no project.
	if slices.Contains([]string{"pack", "extract", "verify", "list", "info"}, command.Name()) && a.kraken == "" && os.Getenv("R3BUILD_KRAKEN") == "" {
		a.kraken = games.FindCompressor(rdar.SettingKraken)
	}
	return nil
}

func (a *app) common() build.Common {
	common := build.Common{Jobs: a.jobs, Events: a.event, Settings: make(map[string]string)}
	if library := cmp.Or(a.kraken, os.Getenv("R3BUILD_KRAKEN")); library != "" {
		common.Settings[rdar.SettingKraken], _ = filepath.Abs(library)
	}
	if a.encoding != "" {
		common.Settings[codepage.Setting] = string(a.encoding)
	}
	return common
}

func (a *app) project() (*build.Project, error) {
	project, err := build.Load(cmp.Or(a.config, "."))
	if err != nil {
		return nil, err
	}
	return project.With(a.with...)
}

// withFlag is for the commands that work on the mod as one player has it.
func (a *app) withFlag(command *cobra.Command) {
	command.Flags().StringSliceVar(&a.with, "with", nil, "use the variant or add-on `NAME` in place of the default; may be repeated")
	complete := func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
		if project, err := build.Load(filepath.Join(a.dir, cmp.Or(a.config, "."))); err == nil {
			for _, choice := range project.Config().Choices {
				names = append(names, choice.Name)
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
	_ = command.RegisterFlagCompletionFunc("with", complete) // it has just been defined
}

func (a *app) hookOutput() io.Writer {
	if a.quiet {
		return nil
	}
	return os.Stderr
}

// arguments accepts the named arguments, and up to more further ones.
func arguments(more int, names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s is missing: r3build %s", names[len(args)], command.Use)
		case len(args)-len(names) > more:
			return fmt.Errorf("%q is one argument too many; put quotes around a path with spaces", args[len(names)+more])
		}
		return nil
	}
}

// many is as many further arguments as anyone gives.
const many = 1 << 30

func outputFlag(command *cobra.Command, value *string, usage string) {
	command.Flags().StringVarP(value, "output", "o", "", usage)
	_ = command.MarkFlagRequired("output") // it has just been defined
}

func choiceFlag(command *cobra.Command, value *string, name, initial, usage string, choices ...string) {
	command.Flags().StringVar(value, name, initial, usage)
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // as above
}

func profileFlag(command *cobra.Command, value *string, initial string) {
	choiceFlag(command, value, "profile", initial, "the `NAME` of a profile: dev is fast, and release is small", "dev", "release")
}

func (a *app) completeTargets(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
	if project, err := build.Load(filepath.Join(a.dir, cmp.Or(a.config, "."))); err == nil {
		for _, target := range project.Config().Targets {
			names = append(names, target.Name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
