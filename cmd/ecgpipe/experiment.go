package main

import (
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/command/experiment"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/sys/memory"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/chart"
)

func init() { register(newExperimentCommand) }

type experimentJob struct {
	output, plots       string
	grid                experiment.Grid
	opts                experiment.Options
	full, status, quiet bool
}

func newExperimentCommand() *cobra.Command {
	job := experimentJob{grid: experiment.Quick(), opts: experiment.Options{Shard: shard.Whole}}
	cmd := &cobra.Command{
		Use:   "experiment -o FILE.csv",
		Short: "Compare the denoisers on synthetic tensors",
		Long: `Run the paper's study: random tensors of known rank, plus noise, through each denoiser.

It writes a row for each trial and method to FILE.csv, prints the paper's tables, and plots
SNR against size and rank in FILE-size.svg and FILE-rank.svg. The default grid takes about
a minute; --full takes days.

Until the last trial is done, the rows lie in the folder FILE.csv.parts, and the same command
resumes. Shards share that folder, and the last to finish writes the file, tables and plots.`,
		Example: `  ecgpipe experiment -o study.csv
  ecgpipe experiment -o low.csv --ranks 1,2 --snr 1,-10 --methods amp,auto --trials 20
  ecgpipe experiment -o paper.csv --full --shard 0/64
  ecgpipe experiment -o paper.csv --status`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := job.check(cmd); err != nil {
				return err
			}
			return job.run(cmd)
		},
	}
	flags, grid := cmd.Flags(), &job.grid
	flags.StringVarP(&job.output, "output", "o", "", "the CSV `file` to write")
	flags.IntSliceVar(&grid.Orders, "orders", grid.Orders, "numbers of modes")
	flags.StringSliceVar(&grid.Shapes, "shapes", grid.Shapes, "uniform, or stretched in one random mode")
	flags.IntSliceVar(&grid.Sizes, "sizes", grid.Sizes, "lengths of the modes")
	flags.IntSliceVar(&grid.Ranks, "ranks", grid.Ranks, "ranks of the clean tensors")
	flags.Float64SliceVar(&grid.SNRs, "snr", grid.SNRs, "input SNRs in dB")
	flags.Lookup("snr").DefValue = strings.ReplaceAll(fmt.Sprint(grid.SNRs), " ", ",")
	flags.StringSliceVar(&grid.Methods, "methods", []string{"all"},
		"all, paper, or some of "+strings.Join(experiment.Methods(), ", "))
	flags.IntVar(&grid.Trials, "trials", grid.Trials, "tensors for each order, shape, size, rank and SNR")
	flags.Uint64Var(&grid.Seed, "seed", grid.Seed, "seed of the tensors and the noise")
	flags.BoolVar(&grid.Tune, "tune", false,
		"tune slicerank and xrank against the clean tensor, as the paper does (an oracle)")
	flags.BoolVar(&job.full, "full", false,
		"start from the paper's whole grid: orders 3 and 4, sizes up to 50, 100 trials, --tune")
	flags.BoolVar(&job.opts.Extend, "extend", false, "add trials, methods or other values to the study in the file")
	flags.Var(&job.opts.Shard, "shard", "do only share I of N, counting from 0")
	flags.IntVar(&job.opts.Workers, "workers", runtime.GOMAXPROCS(0), "trials at a time")
	flags.StringVar(&job.plots, "plots", "svg", "svg, png or none")
	flags.BoolVar(&job.status, "status", false,
		"compute nothing: say how far the study has come, and show it if it is complete")
	flags.BoolVar(&job.quiet, "quiet", false, "show no progress")
	_ = cmd.MarkFlagRequired("output")
	return cmd
}

func (j *experimentJob) check(cmd *cobra.Command) (err error) {
	if given, full := cmd.Flags().Changed, experiment.Full(); j.full {
		if !given("orders") {
			j.grid.Orders = full.Orders
		}
		if !given("sizes") {
			j.grid.Sizes = full.Sizes
		}
		if !given("trials") {
			j.grid.Trials = full.Trials
		}
		if !given("tune") {
			j.grid.Tune = full.Tune
		}
	}
	if j.grid, err = j.grid.Normalize(); err != nil {
		return usageErrorf("%w", err)
	}
	switch {
	case !strings.EqualFold(filepath.Ext(j.output), ".csv"):
		return usageErrorf("-o needs a file name that ends in .csv, not %q", j.output)
	case j.opts.Workers < 1:
		return usageErrorf("--workers must be at least 1")
	case !slices.Contains([]string{"svg", "png", "none"}, j.plots):
		return usageErrorf("--plots takes svg, png or none, not %q", j.plots)
	}
	return nil
}

func (j *experimentJob) run(cmd *cobra.Command) (err error) {
	j.opts.Memory, j.opts.Progress = memory.Limit(), cmd.ErrOrStderr()
	if j.quiet {
		j.opts.Progress = io.Discard
	}
	var study *experiment.Study
	if j.status {
		study, err = experiment.Open(j.output)
	} else {
		study, err = experiment.Run(cmd.Context(), j.output, j.grid, j.opts)
	}
	if err != nil {
		return err
	}
	if !study.Complete() {
		fmt.Fprintf(cmd.OutOrStdout(), "%s.\nThe study is incomplete: its file, tables and plots come with the last trial.\n",
			text.Printable(study.Status(j.opts.Shard.Count)))
		return nil
	}
	if err := study.Save(); err != nil {
		return err
	}
	if err := study.WriteTables(cmd.OutOrStdout()); err != nil {
		return err
	}
	plots, err := j.writePlots(study)
	if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "\nResults: %s\n",
			text.Printable(strings.Join(append([]string{j.output}, plots...), ", ")))
	}
	return err
}

func (j *experimentJob) writePlots(study *experiment.Study) (paths []string, err error) {
	bySize, byRank, err := study.Figures()
	if err != nil || j.plots == "none" {
		return nil, err
	}
	stem := strings.TrimSuffix(j.output, filepath.Ext(j.output))
	paths = []string{stem + "-size." + j.plots, stem + "-rank." + j.plots}
	for i, figure := range []chart.Figure{bySize, byRank} {
		write := figure.WriteSVG
		if j.plots == "png" {
			write = figure.WritePNG
		}
		if err := atomicfile.Write(paths[i], write); err != nil {
			return nil, err
		}
	}
	return paths, nil
}
