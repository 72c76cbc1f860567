package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/r3build/r3build/build"
	"github.com/r3build/r3build/diag"
	"github.com/r3build/r3build/internal/text/human"
)

func (a *app) watchCommand() *cobra.Command {
	var opts build.Options
	var recap bool
	command := &cobra.Command{
		Use:   "watch [TARGET...]",
		Short: "Put the mod into the game, and again each time you save",
		Long: "Build the mod and copy it into the game, and do that again each time you save a\n" +
			"file. Leave it running while you work, and press Ctrl+C to stop it.\n" +
			"A TARGET is one of the things that r3build.toml lists. Without any, all are built.",
		Example:           "  r3build watch\n  r3build watch mod --poll",
		ValidArgsFunction: a.completeTargets,
		RunE: func(command *cobra.Command, args []string) error {
			project, err := a.projectWithGame(command.Context())
			if err != nil {
				return err
			}
			opts.Common, opts.Targets, opts.HookOutput = a.common(), args, a.hookOutput()
			opts.Events = (&watchLog{app: a, recap: recap}).event
			return project.Watch(command.Context(), opts)
		},
	}
	a.withFlag(command)
	profileFlag(command, &opts.Profile, "dev")
	command.Flags().BoolVar(&recap, "recap", false, "list all the problems again whenever they change, for an editor that shows them")
	command.Flags().BoolVar(&opts.Poll, "poll", false, "keep looking for changes, for a network drive or WSL, which do not announce them")
	command.Flags().BoolVar(&opts.Rehash, "rehash", false, "read every source file at the start, even those that look unchanged")
	return command
}

// A watchLog shows a watch's events.
type watchLog struct {
	*app
	recap    bool
	watching bool // the first pass is over
	// told lists the targets whose saves were shown as they reached the game.
	told []string
}

func (w *watchLog) event(e build.Event) {
	if e.Err != nil {
		e.Message = explain(e.Err)
	}
	if w.json {
		e.Message = human.Redact(e.Message)
		if e.Kind != build.Progress {
			_, _ = w.out.Write(marshal(e)) // the last Flush reports a failure
			w.out.Flush()
		}
		return
	}
	switch e.Kind {
	case build.Deployed:
		out := *e.Output
		out.Written = true // to the user, the save is done
		w.sayRebuilt(e.Time, &out)
		w.told = append(w.told, e.Target)
	case build.Built:
		if !w.watching {
			w.sayBuilt(e.Output, false)
		} else if !slices.Contains(w.told, e.Target) {
			w.sayRebuilt(e.Time, e.Output)
		}
		w.told = slices.DeleteFunc(w.told, func(target string) bool { return target == e.Target })
	case build.Failed:
		w.fail(e.Time.Format(time.TimeOnly)+" error:", e.Err)
	case build.Checked:
		w.sayChecked(e)
	case build.Logged:
		w.sayLogged(e)
	case build.Recovered:
		w.line(e.Time, paint(os.Stdout, green, "fixed: the errors are gone"))
	case build.Idle:
		if !w.watching {
			w.say("watching for changes; Ctrl-C stops")
		}
		w.watching, w.told = true, nil
	default:
		w.app.event(e)
		w.warnings, w.diagnostics = nil, nil
	}
}

func (w *watchLog) sayChecked(e build.Event) {
	if w.recap && e.Kind == build.Checked {
		w.print("the problems are now:")
		for _, d := range e.Diagnostics {
			w.printDiagnostic(os.Stdout, d)
		}
		w.print("end of the problems")
		w.out.Flush()
		return
	}
	for _, d := range e.Gone {
		if d.Severity != diag.Note {
			text := strings.TrimPrefix(w.tidy(d.File)+": ", ": ") + w.oneLine(d.Message)
			w.line(e.Time, paint(os.Stdout, green, "fixed:")+" "+text)
		}
	}
	for _, d := range e.New {
		w.printDiagnostic(os.Stderr, d)
	}
}

// sayLogged does not call what is gone fixed, since the game's new run may yet come to it.
func (w *watchLog) sayLogged(e build.Event) {
	if len(e.Diagnostics) == 0 {
		w.line(e.Time, "the game is loading the mod, and has logged no problem so far")
	}
	for _, d := range e.New {
		w.printDiagnostic(os.Stderr, d)
	}
}

// line takes text that is fit to show already.
func (w *watchLog) line(at time.Time, text string) {
	if !w.quiet {
		w.progress.end()
		fmt.Fprintln(w.out, paint(os.Stdout, faint, at.Format(time.TimeOnly)), text)
		w.out.Flush()
	}
}

func (w *watchLog) sayRebuilt(at time.Time, out *build.Output) {
	verb, path, end := "rebuilt", filepath.Base(out.Path), ""
	if len(out.Changes) > 0 {
		verb, path = out.Changes[0].Kind, out.Changes[0].Path
	} else if !out.Written {
		verb = "kept"
	}
	if len(out.Changes) > 1 {
		end = fmt.Sprintf(" and %d more", len(out.Changes)-1)
	}
	if d := out.Deployed; d != nil && len(d.Written)+len(d.Removed) > 0 {
		if out.Written {
			end += ", deployed"
		} else {
			verb = "deployed"
		}
		end += reloading(d)
	}
	start, path := w.tidy(out.Target)+": "+verb+" ", w.tidy(path)
	end += " (" + seconds(out.Seconds) + ")"
	// In a narrow window the path gives way, from its start.
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 {
		room := max(12, width-len(time.TimeOnly)-2-human.Columns(start+end))
		path = human.Tail(path, room)
	}
	w.line(at, start+path+end)
}
