package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) releaseCommand() *cobra.Command {
	var opts build.ReleaseOptions
	command := &cobra.Command{
		Use:   "release [TARGET...]",
		Short: "Make the download for a new version",
		Long: "Build the mod as small as it can be into the releases folder, and say which file to\n" +
			"upload. Where it can, it also makes small updates from the earlier versions there.\n" +
			"A version that has been released is not replaced, unless you use --force.",
		Example:           "  r3build release\n  r3build release --version v1.2.0 --from https://example.com/mod/releases.json\n  r3build release --from github:owner/name --sign r3build.key",
		ValidArgsFunction: a.completeTargets,
		RunE: func(command *cobra.Command, args []string) error {
			project, err := a.project()
			if err != nil {
				return err
			}
			opts.Common, opts.Targets, opts.HookOutput = a.common(), args, a.hookOutput()
			var found []diag.Diagnostic
			opts.Events = func(e build.Event) {
				a.event(e)
				found = append(found, e.New...)
			}
			release, err := project.Release(command.Context(), opts)
			if release != nil {
				a.remindOfWarnings(found)
				a.sayReleased(release)
			}
			return err
		},
	}
	flags := command.Flags()
	flags.StringVar(&opts.Version, "version", "", "release as `V`, a version or a tag such as v1.2.0")
	flags.StringArrayVar(&opts.From, "from", nil, "make deltas from `OLD`: a package, a glob, a releases.json or github:owner/name; may be repeated")
	flags.BoolVar(&opts.Force, "force", false, "replace a version that was released with different content")
	flags.BoolVar(&opts.Rehash, "rehash", false, "read every source file, even those that look unchanged")
	flags.BoolVar(&opts.NoCheck, "no-check", false, "release even if r3build check finds an error")
	a.signFlag(command, &opts.Signing)
	return command
}

func (a *app) sayReleased(release *build.Release) {
	state := "was released already, with the same bytes"
	for i := range release.Outputs {
		out := &release.Outputs[i]
		a.sayBuilt(out, false)
		if out.Zip != "" {
			a.say("%s: %s", out.Target, out.Zip)
		}
		out.Changes = nil
		if out.Written {
			state = "is released"
		}
	}
	for _, d := range release.Deltas {
		if d.Path != "" {
			a.say("delta from %s: %s, %s", d.From, d.Path, share(d.Size, d.Full))
		}
	}
	for _, patch := range release.Patches {
		a.say("patch from %s: %s, %s", patch.From, patch.Path, share(patch.Size, patch.Full))
	}
	a.say("version %s %s: %s", release.Version, state, release.Index)
	if len(release.ForUpdate) > 0 {
		a.say("to offer the patches, publish on GitHub, or copy the folder %s to a web server", filepath.Dir(release.Index))
	}
	if downloads := release.Downloads(); len(downloads) == 1 {
		a.say("the file to upload is %s", downloads[0])
	} else {
		a.say("the files to upload are %s", strings.Join(downloads, ", "))
	}
	keep(a.terminal, release)
}

// share gives a size against that of the full package, if it is less. With the index
// counted in, the update of a tiny mod can be more.
func share(size, full int64) string {
	if size >= full {
		return human.Bytes(size)
	}
	return fmt.Sprintf("%s, %.1f%% of the full package's %s", human.Bytes(size), 100*float64(size)/float64(full), human.Bytes(full))
}
