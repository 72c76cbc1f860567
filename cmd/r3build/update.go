package main

import (
	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
)

// methodWords describes each method of updating that fetches anything.
var methodWords = map[string]string{"delta": "by delta", "ranges": "by ranges", "full": "as a whole"}

func (a *app) updateCommand() *cobra.Command {
	var opts build.UpdateOptions
	command := &cobra.Command{
		Use:   "update OLD SOURCE -o NEW",
		Short: "Make the newest release's folder, fetching as little as possible",
		Long: "Make the newest release's folder. SOURCE is the URL or path of a releases.json\n" +
			"or of a package. It uses deltas if they fit, else fetches the files that OLD lacks.",
		Example: "  r3build update mod https://example.com/mod/releases.json --replace",
		Args:    arguments(0, "OLD", "SOURCE"),
		RunE: func(command *cobra.Command, args []string) error {
			opts.Common = a.common()
			result, err := build.Update(command.Context(), args[0], args[1], opts)
			if err != nil {
				return err
			}
			a.sayUpdated(args[0], result)
			if words, fetched := methodWords[result.Method]; fetched {
				a.say("fetched %s: %s", words, share(result.Fetched, result.Full))
			}
			return nil
		},
	}
	destinationFlags(command, &opts)
	flags := command.Flags()
	flags.StringVar(&opts.Version, "version", "", "take version `V`, not the highest")
	flags.BoolVar(&opts.Stable, "stable", false, "take no pre-release")
	flags.StringVar(&opts.ID, "id", "", "the package's `ID`, if OLD has no package.toml")
	return command
}
