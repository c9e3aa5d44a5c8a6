package main

import (
	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// commands holds the constructor of every command; each file registers its own.
var commands []func() *cobra.Command

func register(constructor func() *cobra.Command) { commands = append(commands, constructor) }

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ecgpipe",
		Short: "Turn PhysioNet ECG recordings into denoised feature tensors",
		Long: `ecgpipe turns PhysioNet ECG recordings into denoised feature tensors for machine learning.

Exit status: 0 done; 1 could not run; 2 wrong usage; 3 done, but some records failed.`,
		Example: `  ecgpipe run --demo -o out
  ecgpipe report out
  ecgpipe export out -o features.npz`,
		Version:       text.ProgramVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	for _, constructor := range commands {
		root.AddCommand(constructor())
	}
	return root
}
