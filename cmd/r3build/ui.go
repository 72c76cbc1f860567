package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/r3build/r3build/cmd/r3build/internal/window"
	"github.com/r3build/r3build/cmd/r3build/internal/window/desktop"
	"github.com/r3build/r3build/cmd/r3build/internal/window/folders"
	"github.com/r3build/r3build/manifest"
)

func (a *app) uiCommand() *cobra.Command {
	var noOpen bool
	command := &cobra.Command{
		Use:   "ui [FOLDER]",
		Short: "Open the window, as a double-click does",
		Long: "Open a page in your browser that sets the mod up, puts it into the game each time you\n" +
			"save, and shows its problems and its download. Only this computer can reach the page.\n" +
			"Double-clicking r3build, or dropping a mod's folder on it, does the same.",
		Example: "  r3build ui\n  r3build ui C:\\Mods\\Coat\n  r3build ui --no-open",
		Args:    arguments(1),
		RunE: func(command *cobra.Command, args []string) error {
			opts := window.Options{Common: a.common(), Start: a.here, Reveal: desktop.Reveal, Explain: explain}
			if a.config != "" && filepath.Base(a.config) != manifest.FileName {
				return &manifest.Error{Message: "the window opens only a file called " + manifest.FileName, Hint: "leave out --config, or use r3build watch"}
			}
			if named := cmp.Or(append(args, a.config)...); named != "" {
				path, err := filepath.Abs(named)
				if err != nil {
					return err
				}
				if opts.Start, err = folders.Find(path); err != nil {
					return &manifest.Error{Message: err.Error()}
				}
				opts.IsChosen = true
			}
			dir, err := os.UserConfigDir()
			if err != nil {
				return fmt.Errorf("there is no folder for the window's settings: %w", err)
			}
			opts.SettingsDir = filepath.Join(dir, "r3build")
			var hasServed atomic.Bool
			opts.Show = func(address string, isOther bool) {
				hasServed.CompareAndSwap(false, !isOther)
				a.showAddress(address, isOther, !noOpen)
			}
			err = window.Run(command.Context(), opts)
			// A start that only joins another ends before the browser has followed its link.
			if hasServed.Load() && !noOpen {
				desktop.RemoveLink()
			}
			return err
		},
	}
	command.Flags().BoolVar(&noOpen, "no-open", false, "only print the address, and open no browser")
	return command
}

func (a *app) showAddress(address string, isOther, opensBrowser bool) {
	if a.json {
		_, _ = a.out.Write(marshal(map[string]any{"address": address, "joined": isOther})) // Flush reports a failure
	} else {
		fmt.Fprintln(a.out, address)
	}
	a.out.Flush()
	switch {
	case a.quiet || a.json:
	case isOther:
		fmt.Fprintln(os.Stderr, "r3build has this open already, at the address above.")
	default:
		fmt.Fprintln(os.Stderr, "r3build is running. Its page is at the address above, which holds a key: keep it to yourself.\n"+
			"Leave this window open while you work. To stop, press Quit on the page, or Ctrl+C here.")
	}
	if !opensBrowser {
		return
	}
	// A browser that was not running yet may keep its starter waiting until it is closed.
	failed := make(chan error, 1)
	go func() { failed <- desktop.OpenPage(address) }()
	select {
	case err := <-failed:
		if err != nil {
			fmt.Fprintf(os.Stderr, "No browser could be opened (%v). Copy the address into one.\n", err)
		}
	case <-time.After(3 * time.Second):
	}
}

// argumentsForIcon turns a start by the program's icon into the ui command. A folder that is
// dropped on the icon comes as the only argument.
func argumentsForIcon(args []string, byIcon bool) []string {
	switch {
	case len(args) == 0 && byIcon:
		if program, err := os.Executable(); err == nil {
			return []string{"ui", "--directory", filepath.Dir(program)}
		}
		return []string{"ui"}
	case len(args) == 0 || !filepath.IsAbs(args[0]):
		return args
	}
	// A folder that is dropped on a terminal looks the same.
	if info, err := os.Stat(args[0]); err == nil && (byIcon || len(args) == 1 && info.IsDir()) {
		return []string{"ui", args[0]}
	}
	return args
}
