package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/formats"
	"github.com/r3build/r3build/internal/fs/wildcard"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) packCommand() *cobra.Command {
	var opts build.PackOptions
	var output string
	settings := make(map[string]*string)
	command := &cobra.Command{
		Use:   "pack SOURCE... -o FILE",
		Short: "Write one archive from folders or other archives",
		Long: "Write one archive from folders or other archives. This needs no r3build.toml. If two\n" +
			"sources hold the same path, the later one wins. A SOURCE may hold * and ?. Files that\n" +
			"systems leave behind, such as Thumbs.db and __MACOSX, are left out.",
		Example: "  r3build pack mod -o mod.nx\n  r3build pack a.nx b.nx overrides -o all.nx\n  r3build pack map.zip -o map.mix",
		Args:    arguments(many, "SOURCE"),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common = a.common()
			for key, value := range settings {
				opts.Settings[key] = *value
			}
			sources, err := wildcard.Expand(args)
			if err != nil {
				return err
			}
			result, err := build.Pack(command.Context(), sources, output, opts)
			if err != nil {
				return err
			}
			keep(a.terminal, result)
			for _, o := range result.Overridden {
				a.say("%s is overridden by %s", o.From, o.By)
			}
			a.say("%s: %s, %s, %s, %s", result.Path, result.Format, human.Bytes(result.Size), human.Count(result.Files, "file"), seconds(result.Seconds))
			return nil
		},
	}
	outputFlag(command, &output, "the `FILE` to write")
	choiceFlag(command, &opts.Format, "format", "", "the `FORMAT`, if not the extension's: "+strings.Join(build.Formats(), ", "), build.Formats()...)
	profileFlag(command, &opts.Profile, "release")
	settingFlags(command, settings)
	flags := command.Flags()
	flags.StringArrayVar(&opts.Include, "include", nil, "take only what matches `PATTERN`; may be repeated")
	flags.StringArrayVar(&opts.Exclude, "exclude", nil, "leave out what matches `PATTERN`; may be repeated")
	flags.BoolVar(&opts.Recompress, "recompress", false, "compress again what could be copied from an archive as it is")
	flags.BoolVar(&opts.Force, "force", false, "replace a source, a release or a file that is not an archive, keeping a backup; with --format dir, overwrite files")
	return a.withEncodingFlag(command)
}

// settingFlags adds a flag for each of the formats' own keys, and puts its value in
// settings. A key that names a library has a flag that every command takes.
func settingFlags(command *cobra.Command, settings map[string]*string) {
	for _, format := range formats.All() {
		for _, setting := range format.Settings {
			if setting.IsPath || settings[setting.Key] != nil {
				continue
			}
			initial, usage := "", "for "+format.Name+": "+cmp.Or(setting.Usage, "its "+setting.Key)
			if len(setting.Choices) > 0 {
				initial = setting.Choices[0]
				usage += ", " + human.Either(setting.Choices)
			}
			settings[setting.Key] = new(string)
			choiceFlag(command, settings[setting.Key], setting.Key, initial, usage, setting.Choices...)
		}
	}
}
