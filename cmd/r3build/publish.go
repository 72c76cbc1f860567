package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/internal/text/human"
)

const publishHelp = `Upload the newest version in releases to each host that r3build.toml names:

  [publish.github]
  repository = "owner/name"

  [publish.nexus]
  mod = "https://www.nexusmods.com/cyberpunk2077/mods/12345"

Give it your keys once, with r3build login github and r3build login nexus.
If it fails or is stopped, run it again, and it finishes the job.

It reads these environment variables. A key in one wins over that of login.

  GH_TOKEN or GITHUB_TOKEN   a token that may write the repository's contents
  NEXUSMODS_API_KEY          your key from Nexus Mods' settings
  R3BUILD_SIGNING_KEY        the secret key or its file, in place of --sign
  GITHUB_REPOSITORY          owner/name, if nothing else names the repository
  GITHUB_API_URL             replaces the address of GitHub's API
  GITHUB_SERVER_URL          replaces the address of GitHub's pages and downloads
  NEXUSMODS_API_BASE         replaces the address of Nexus Mods' API`

func (a *app) publishCommand() *cobra.Command {
	var opts build.PublishOptions
	command := &cobra.Command{
		Use:     "publish",
		Short:   "Upload a release to GitHub or Nexus Mods",
		Long:    publishHelp,
		Example: "  r3build publish --dry-run\n  r3build publish\n  r3build publish --to github --version 1.2.0 --notes notes.md",
		Args:    arguments(0),
		RunE: func(command *cobra.Command, _ []string) error {
			project, err := a.project()
			if err != nil {
				return err
			}
			opts.Common = a.common()
			publication, err := project.Publish(command.Context(), opts)
			if publication != nil {
				keep(a.terminal, publication)
				a.sayPublished(publication)
			}
			return err
		},
	}
	flags := command.Flags()
	flags.StringVar(&opts.Version, "version", "", "publish version `V`, not the highest")
	flags.StringSliceVar(&opts.To, "to", nil, "publish only to the host `NAME`: "+strings.Join(build.Hosts(), " or "))
	_ = command.RegisterFlagCompletionFunc("to", cobra.FixedCompletions(build.Hosts(), cobra.ShellCompDirectiveNoFileComp)) // it has just been defined
	flags.StringVar(&opts.NotesFile, "notes", "", "take the release notes from `FILE`, not from the changelog")
	flags.BoolVar(&opts.DryRun, "dry-run", false, "say what would be uploaded, and change nothing")
	flags.BoolVar(&opts.Draft, "draft", false, "leave a draft on GitHub, which players do not see")
	a.signFlag(command, &opts.Signing)
	flags.BoolVar(&opts.Unsigned, "unsigned", false, "publish with no signature, even though earlier releases were signed")
	flags.BoolVar(&opts.NewKey, "new-key", false, "sign even though earlier releases were signed with another key")
	flags.BoolVar(&opts.ResendNotes, "resend-notes", false, "send the notes to Nexus Mods, even if they may be there already")
	flags.BoolVar(&opts.AllowUncompressed, "allow-uncompressed", false, "publish an .archive even though it was made without a Kraken library")
	return command
}

func (a *app) sayPublished(publication *build.Publication) {
	say, uploaded, is := a.say, "uploaded", "is"
	if publication.DryRun {
		say, uploaded, is = a.print, "would upload", "would be"
	}
	if publication.Notes != "" {
		say("the notes are from %s", publication.Notes)
	}
	for _, hosted := range publication.Hosts {
		for _, file := range hosted.Uploads {
			say("%s: %s %s, %s", hosted.Title, uploaded, file.Name, human.Bytes(file.Size))
		}
	}
	for _, hosted := range publication.Hosts {
		state := map[string]string{"published": is + " published", "draft": is + " a draft", "current": "was published already"}[hosted.State]
		say("version %s %s on %s: %s", publication.Version, state, hosted.Title, hosted.URL)
	}
}
