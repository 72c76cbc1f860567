package main

import (
	"github.com/spf13/cobra"

	"github.com/r3build/r3build/internal/text/codepage"
)

// encodingValue is a flag that holds the name of a code page.
type encodingValue string

func (e *encodingValue) String() string { return string(*e) }
func (e *encodingValue) Type() string   { return "string" }

func (e *encodingValue) Set(name string) error {
	_, err := codepage.Lookup(name)
	*e = encodingValue(name)
	return err
}

// withEncodingFlag is for the commands that read other people's archives.
func (a *app) withEncodingFlag(command *cobra.Command) *cobra.Command {
	command.Flags().Var(&a.encoding, "encoding", "the code `PAGE` of the names in an old zip or MIX, such as shift-jis, gbk or cp866")
	completions := cobra.FixedCompletions(codepage.Names(), cobra.ShellCompDirectiveNoFileComp)
	_ = command.RegisterFlagCompletionFunc("encoding", completions) // it has just been defined
	return command
}
