package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/summary"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func init() { register(func() *cobra.Command { return new(runFlags).command() }) }

const ticketFlag = "ticket"

type runFlags struct {
	config pipeline.Config
	quiet  bool
	shard  shard.Shard
	dryRun bool
}

func (f *runFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run INPUT... -o DIR",
		Short: "Turn records into clean, noisy and denoised feature tensors",
		Long: `Run turns records into feature tensors: as recorded, with noise at each SNR, and denoised by each method.

An INPUT is a folder, a zip, or one record (with or without .hea). The same command again
finishes an interrupted run, retries failed records, and brings DIR in line with the inputs.`,
		Example: `  ecgpipe run --demo -o out
  ecgpipe run ptbdb -o out
  ecgpipe run ptb-xl.zip -o out --snr none --methods none
  ecgpipe run ptbdb -o out --snr 10,-5 --methods xrank,leadwiener --format arrow
  ecgpipe run holter -o out --leads all --every 300 --seconds 300
  ecgpipe run mitdb -o out --leads all --seconds all --tables beats,episodes --annotations atr
  ecgpipe run mimic-iv-ecg -o out --dry-run`,
		RunE: f.run,
	}
	f.config = pipeline.NewConfig("")
	f.shard = shard.Whole
	config, s, flags := &f.config, &f.config.Settings, cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&config.Dir, "output", "o", "", "the output `DIR`")
	_ = cmd.MarkFlagDirname("output")
	flags.BoolVar(&s.Demo, "demo", false, "use the built-in synthetic cohort in place of INPUT")
	checkedFlag(cmd, "snr", "LIST", joinNumbers(s.SNRs),
		"noise levels in dB; none applies the methods to the recording itself", f.setSNRs, "none")
	checkedFlag(cmd, "methods", "LIST", "all", "all, paper, none, or some of "+strings.Join(pipeline.Methods(), ", "),
		func(value string) error {
			s.Methods = splitList(strings.ToLower(value))
			return nil
		}, append([]string{"all", "paper", "none"}, pipeline.Methods()...)...)
	checkedFlag(cmd, "layout", "LIST", strings.Join(s.Layouts, ","), "some of "+strings.Join(pipeline.Layouts(), ", "),
		func(value string) error {
			s.Layouts = splitList(strings.ToLower(value))
			return nil
		}, pipeline.Layouts()...)
	checkedFlag(cmd, "tables", "LIST", "", "also write some of the tables "+strings.Join(pipeline.Tables(), ", "),
		func(value string) error {
			s.Tables = slices.DeleteFunc(splitList(strings.ToLower(value)), func(name string) bool { return name == "none" })
			return nil
		}, pipeline.Tables()...)
	flags.StringVar(&s.Annotations, "annotations", "",
		"give the tables' beats the reference labels in the annotation files with this `EXTENSION`, such as atr")
	flags.StringVar(&s.At, "at", "", "take the tables' beats from the annotation files with this `EXTENSION`")
	addSignalFlags(cmd, s)
	flags.BoolVar(&s.Tune, "tune", false,
		"tune slicerank and xrank against the clean tensor, as the paper does; such rows are marked oracle")
	flags.StringVar(&s.Calibration, "calibration", "",
		"also apply the calibrated method, with this `MODEL` from 'ecgpipe calibrate'")
	choiceFlag(cmd, &s.Format, "format", "file format of the tables", store.Parquet, store.Arrow)
	addWorkersFlag(cmd, &config.Workers)
	flags.Var(&f.shard, "shard", "do only share I, from 0, of N; all shares go to one folder")
	flags.DurationVar(&config.Checkpoint, "checkpoint", config.Checkpoint,
		"save at least this often, which bounds what a crash costs")
	flags.BoolVar(&config.Overwrite, "overwrite", false, "replace the run in DIR")
	flags.StringVar(&config.Ticket, ticketFlag, "", "submit's leave to replace the run in DIR")
	_ = flags.MarkHidden(ticketFlag)
	flags.BoolVar(&f.dryRun, "dry-run", false, "count records and rows, estimate time and disk space, and write nothing")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	return cmd
}

func (f *runFlags) setSNRs(value string) error {
	snrs, items := []float64{}, splitList(strings.ToLower(value))
	numbers := slices.DeleteFunc(slices.Clone(items), func(item string) bool { return item == "none" })
	if len(numbers) > 0 {
		var err error
		if snrs, err = (bounds{-200, 200}).parseList(strings.Join(numbers, ",")); err != nil {
			return fmt.Errorf("%w; want dB values such as 20,10,-5, or none", err)
		}
	}
	f.config.Settings.AsRecorded = len(numbers) > 0 && len(numbers) < len(items)
	f.config.Settings.SNRs = snrs
	return nil
}

// complete adds the command line's other words to the run, and has its warnings printed.
func (f *runFlags) complete(cmd *cobra.Command, inputs []string) (*summary.Watcher, error) {
	config := &f.config
	switch {
	case config.Settings.Demo == (len(inputs) > 0):
		return nil, usageErrorf("give either an INPUT (a folder, a zip or a record) or --demo")
	case config.Dir == "":
		return nil, usageErrorf("name the output folder with -o DIR")
	}
	config.Inputs, config.Settings.Shards, config.Shard, config.Explain = inputs, f.shard.Count, f.shard.Index, explain
	report := filepath.Join(config.Dir, "report.html")
	if _, err := os.Stat(report); err == nil && config.Overwrite {
		warnAll(cmd, []string{report + " describes the run that is replaced; 'ecgpipe report' renews it"})
	}
	return summary.Watch(config, cmd.ErrOrStderr(), f.quiet), nil
}

func (f *runFlags) run(cmd *cobra.Command, inputs []string) error {
	if f.config.Overwrite && f.shard.Count > 1 {
		return usageErrorf("with --overwrite, each shard would erase the others' work; " +
			"delete the folder first, or use 'ecgpipe submit'")
	}
	// Writing and garbage collection, too, stay within the cores that were asked for.
	if cores := runtime.GOMAXPROCS(0); f.config.Workers < cores {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(f.config.Workers))
	}
	watcher, err := f.complete(cmd, inputs)
	if err != nil {
		return err
	}
	if f.dryRun {
		cost, err := pipeline.Estimate(cmd.Context(), f.config)
		if err == nil {
			watcher.PrintCost(cmd.OutOrStdout(), cost)
		}
		return err
	}
	done, err := pipeline.Run(cmd.Context(), f.config)
	if watcher.Close(); err != nil {
		return err
	}
	watcher.Print(cmd.OutOrStdout(), done)
	switch {
	case !done.Finished:
		return errors.New("interrupted; what was done is saved, and the same command finishes the run")
	case done.Failed > 0:
		return statusError{exitSomeFailed, errors.New(text.Count(done.Failed, "record") + " failed")}
	case done.Done == 0 && done.Complete && onlySkipped(f.config.Dir):
		return errors.New("every record was skipped, so there are no tensors; the reasons are above")
	}
	return nil
}

// onlySkipped reports whether no shard has done a record, or failed on one.
func onlySkipped(dir string) bool {
	folder, err := output.Open(dir)
	if err != nil {
		return false
	}
	status, err := folder.Status()
	return err == nil && status.Done+status.Failed == 0
}
