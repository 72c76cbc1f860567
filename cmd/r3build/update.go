package main

import (
	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

// methodWords describes each method of updating that fetches a part of the download.
var methodWords = map[string]string{"delta": "by delta", "ranges": "by ranges"}

func (a *app) updateCommand() *cobra.Command {
	var opts build.UpdateOptions
	command := &cobra.Command{
		Use:   "update OLD [SOURCE] (--replace | -o NEW)",
		Short: "Update an installed mod, downloading as little as possible",
		Long: "Get the newest version of the mod that is installed in the folder OLD. r3build\n" +
			"downloads a patch or delta if one fits, and otherwise the files that OLD lacks.\n\n" +
			"OLD is the folder that you unpacked the mod into, which may be the game's own. With\n" +
			"--replace, only the mod's files are changed there, and the old version is kept.\n\n" +
			"SOURCE is github:owner/name, or the web address or path of a releases.json or a\n" +
			"package. Without it, r3build uses the one that the mod's package.toml names.\n\n" +
			"For a private repository on GitHub, put a token in GH_TOKEN or GITHUB_TOKEN.\n" +
			"GITHUB_API_URL and GITHUB_SERVER_URL replace GitHub's addresses.",
		Example: "  r3build update \"C:\\Games\\Cyberpunk 2077\" github:owner/name --replace\n" +
			"  r3build update mod https://example.com/mod/releases.json --replace\n" +
			"  r3build update mod github:owner/name --replace --public-key author.pub",
		Args: arguments(1, "OLD"),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common = a.common()
			from := ""
			if len(args) > 1 {
				from = args[1]
			}
			result, err := build.Update(command.Context(), args[0], from, opts)
			if err != nil {
				return err
			}
			a.sayUpdated(args[0], result, opts.DryRun)
			switch words, isPartial := methodWords[result.Method]; {
			case isPartial:
				a.say("fetched %s: %s", words, share(result.Fetched, result.Full))
			case result.Method == "full":
				a.say("fetched as a whole: %s", human.Bytes(result.Fetched))
			}
			if result.Patches > 0 {
				a.say("compact patches applied: %d", result.Patches)
			}
			return nil
		},
	}
	destinationFlags(command, &opts)
	flags := command.Flags()
	flags.StringVar(&opts.Version, "version", "", "take version `V`, not the highest")
	flags.BoolVar(&opts.Stable, "stable", false, "take no pre-release")
	flags.StringVar(&opts.ID, "id", "", "the `NAME` of the download or package to update, if OLD does not tell")
	flags.BoolVar(&opts.Repair, "repair", false, "also replace the mod's files that you have changed")
	flags.Var(fileName{&opts.PublicKey}, "public-key", "accept only releases signed with the key in `FILE`")
	return a.withEncodingFlag(command)
}
