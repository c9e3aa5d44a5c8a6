package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/denoise"
	denoising "github.com/ecgpipe/ecgpipe/internal/command/denoise"
)

func init() { register(newDenoiseCommand) }

type denoiseFlags struct {
	denoising.Job
	rank string
}

func newDenoiseCommand() *cobra.Command {
	var job denoiseFlags
	cmd := &cobra.Command{
		Use:   "denoise IN.npy -o OUT.npy",
		Short: "Denoise any tensor in a NumPy file",
		Long: `Denoise a tensor of order 2 or more (amp: 3 or 4) and write it as float64.

The default method, auto, needs no settings: it estimates the rank and the noise level.
NaN marks a missing entry, which every method fills.`,
		Example: `  ecgpipe denoise noisy.npy -o out.npy
  ecgpipe denoise noisy.npy -o out.npy --method cp --rank 3 --clean clean.npy
  ecgpipe denoise noisy.npy -o out.npy --method hooi --rank 3,4,2
  ecgpipe denoise video.npy -o out.npy --method amp --map sharp --rounds 2`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			job.Input = args[0]
			if err := job.parseRank(cmd); err != nil {
				return err
			}
			if err := job.check(cmd); err != nil {
				return err
			}
			return denoising.Run(cmd.Context(), job.Job, cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&job.Output, "output", "o", "", "the .npy `file` to write")
	flags.StringVar(&job.Method, "method", "auto", "one of "+strings.Join(denoise.Names(), ", "))
	flags.StringVar(&job.rank, "rank", "",
		"cp, hooi: the rank `R`, or for hooi one a mode, as in 3,4,2 (default: the smallest mode's size; hooi: one less)")
	flags.Float64Var(&job.Options.Lambda, "lambda", 0, "slicerank, xrank: the penalty (default 1; for xrank, 10)")
	flags.Float64Var(&job.Options.Accuracy, "accuracy", 0, "slicerank, xrank: when to stop, up to 1 (default 0.95)")
	flags.IntVar(&job.Options.Rounds, "rounds", 0, "amp: how many components to extract (default 1)")
	flags.StringVar(&job.Options.Map, "map", "", "amp, order 4: sigma4 or sharp (default sigma4)")
	flags.StringVar(&job.Clean, "clean", "", "a `file` with the tensor free of noise, to print the SNR against")
	flags.BoolVar(&job.Tune, "tune", false, "slicerank, xrank: keep the settings that come nearest to --clean (an oracle)")
	_ = cmd.MarkFlagRequired("output")
	_ = cmd.RegisterFlagCompletionFunc("method",
		cobra.FixedCompletions(denoise.Names(), cobra.ShellCompDirectiveNoFileComp))
	cmd.MarkFlagsMutuallyExclusive("tune", "lambda")
	cmd.MarkFlagsMutuallyExclusive("tune", "accuracy")
	return cmd
}

// parseRank reads one rank, or one for each mode.
func (j *denoiseFlags) parseRank(cmd *cobra.Command) error {
	if !cmd.Flags().Changed("rank") {
		return nil
	}
	var ranks []int
	for word := range strings.SplitSeq(j.rank, ",") {
		rank, err := strconv.ParseInt(strings.TrimSpace(word), 0, 0)
		if err != nil {
			return usageErrorf("--rank takes a whole number, or one for each mode as in 3,4,2, not %q", j.rank)
		}
		ranks = append(ranks, int(rank))
	}
	switch {
	case len(ranks) == 1:
		j.Options.Rank = ranks[0]
	case j.Method == "cp":
		return usageErrorf("cp has one rank; a rank for each mode is for --method hooi")
	default:
		j.Options.Ranks = denoise.RanksOf(ranks...)
	}
	return nil
}

// check refuses a flag that would have no effect, since the user expects one.
func (j denoiseFlags) check(cmd *cobra.Command) error {
	if _, err := denoise.New(j.Method, j.Options); err != nil {
		return usageErrorf("%w", err)
	}
	for _, flag := range [][]string{
		{"rank", "cp", "hooi"}, {"rounds", "amp"}, {"map", "amp"},
		{"lambda", "slicerank", "xrank"}, {"accuracy", "slicerank", "xrank"}, {"tune", "slicerank", "xrank"},
	} {
		name, methods := flag[0], flag[1:]
		switch {
		case !cmd.Flags().Changed(name):
		case !slices.Contains(methods, j.Method):
			return usageErrorf("--%s is for --method %s, not %s", name, strings.Join(methods, " or "), j.Method)
		case cmd.Flag(name).Value.String() == "0",
			name == "rank" && j.Options.Rank == 0 && j.Options.Ranks == denoise.Ranks{}:
			return usageErrorf("--%s must be above 0", name)
		}
	}
	if j.Tune && j.Clean == "" {
		return usageErrorf("--tune needs --clean")
	}
	if j.Output == "" {
		return usageErrorf("-o needs a file name")
	}
	return nil
}
