package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/pipeline"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

func init() { register(func() *cobra.Command { return new(runFlags).command() }) }

const ticketFlag = "ticket"

type runFlags struct {
	config  pipeline.Config
	methods []string
	shard   shard.Shard
	dryRun  bool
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
  ecgpipe run mimic-iv-ecg -o out --dry-run`,
		RunE: f.run,
	}
	f.config = pipeline.Config{Settings: pipeline.DefaultSettings()}
	f.methods, f.shard = []string{"all"}, shard.Whole
	config, s, flags := &f.config, &f.config.Settings, cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&config.Dir, "output", "o", "", "the output `DIR`")
	_ = cmd.MarkFlagDirname("output")
	flags.BoolVar(&s.Demo, "demo", false, "use the built-in synthetic cohort in place of INPUT")
	checkedFlag(cmd, "snr", "LIST", joinNumbers(s.SNRs), "noise levels in dB; none applies the methods to the recording itself", f.setSNRs, "none")
	checkedFlag(cmd, "methods", "LIST", "all", "all, paper, none, or some of "+strings.Join(s.Methods, ", "), func(value string) error {
		f.methods = splitList(strings.ToLower(value))
		return nil
	}, append([]string{"all", "paper", "none"}, s.Methods...)...)
	checkedFlag(cmd, "layout", "LIST", strings.Join(s.Layouts, ","), "whole, windows or both", f.setLayouts, s.Layouts...)
	addSignalFlags(cmd, s)
	flags.BoolVar(&s.Tune, "tune", false, "tune slicerank and xrank against the clean tensor, as the paper does; such rows are marked oracle")
	flags.StringVar(&s.Calibration, "calibration", "", "also apply the calibrated method, with this `MODEL` from 'ecgpipe calibrate'")
	choiceFlag(cmd, &s.Format, "format", "file format of the tables", store.Parquet, store.Arrow)
	addWorkersFlag(cmd, &config.Workers)
	flags.Var(&f.shard, "shard", "do only share I, from 0, of N; all shares go to one folder")
	flags.DurationVar(&config.Checkpoint, "checkpoint", 2*time.Minute, "save at least this often, which bounds what a crash costs")
	flags.BoolVar(&config.Overwrite, "overwrite", false, "replace the run in DIR")
	flags.StringVar((*string)(&config.Ticket), ticketFlag, "", "submit's leave to replace the run in DIR")
	_ = flags.MarkHidden(ticketFlag)
	flags.BoolVar(&f.dryRun, "dry-run", false, "count records and rows, estimate time and disk space, and write nothing")
	flags.BoolVarP(&config.Quiet, "quiet", "q", false, "show no progress")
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
	slices.Sort(snrs)
	slices.Reverse(snrs)
	f.config.Settings.SNRs = snrs
	return nil
}

func (f *runFlags) setLayouts(value string) error {
	layouts := splitList(strings.ToLower(value))
	for _, layout := range layouts {
		if err := requireOneOf(layout, []string{store.Whole, store.Windows}); err != nil {
			return err
		}
	}
	slices.Sort(layouts)
	f.config.Settings.Layouts = slices.Compact(layouts)
	return nil
}

// plan checks the flags against each other, then lists the inputs.
func (f *runFlags) plan(cmd *cobra.Command, inputs []string) (*pipeline.Plan, error) {
	config := f.config
	s := &config.Settings
	var err error
	s.Methods, err = pipeline.ResolveMethods(f.methods, s.Calibration != "")
	switch {
	case err != nil:
		return nil, usageErrorf("--methods: %w", err)
	case s.Demo == (len(inputs) > 0):
		return nil, usageErrorf("give either an INPUT (a folder, a zip or a record) or --demo")
	case config.Dir == "":
		return nil, usageErrorf("name the output folder with -o DIR")
	case s.Demo && s.Labels != "":
		return nil, usageErrorf("--labels does not apply to --demo")
	case s.Tune && s.Levels()[0] == nil:
		return nil, usageErrorf("--tune compares with the clean tensor, so it needs added noise and cannot go with --snr none")
	case config.Checkpoint < 0:
		return nil, usageErrorf("--checkpoint must not be negative")
	}
	config.AllMethods = slices.Contains(f.methods, "all")
	s.Shards, config.Shard, config.Messages = f.shard.Count, f.shard.Index, cmd.ErrOrStderr()
	if config.Inputs, err = absoluteInputs(inputs); err != nil {
		return nil, err
	}
	if err := pinFiles(s); err != nil {
		return nil, err
	}
	return pipeline.NewPlan(cmd.Context(), config)
}

func (f *runFlags) run(cmd *cobra.Command, inputs []string) error {
	if f.config.Overwrite && f.shard.Count > 1 {
		return usageErrorf("with --overwrite, each shard would erase the others' work; delete the folder first, or use 'ecgpipe submit'")
	}
	// Writing and garbage collection, too, stay within the cores that were asked for.
	if cores := runtime.GOMAXPROCS(0); f.config.Workers < cores {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(f.config.Workers))
	}
	plan, err := f.plan(cmd, inputs)
	if err != nil {
		return err
	}
	defer plan.Close()
	if f.dryRun {
		estimate, err := plan.Estimate(cmd.Context())
		if err == nil {
			estimate.Print(cmd.OutOrStdout())
		}
		return err
	}
	summary, err := plan.Run(cmd.Context())
	if err != nil {
		return err
	}
	summary.Print(cmd.OutOrStdout())
	warnAll(cmd, summary.Warnings())
	switch {
	case !summary.Finished:
		return errors.New("interrupted; what was done is saved, and the same command finishes the run")
	case summary.Failed > 0:
		return statusError{exitSomeFailed, errors.New(text.Count(summary.Failed, "record") + " failed")}
	case summary.NothingUsable():
		return errors.New("every record was skipped, so there are no tensors; the reasons are above")
	}
	return nil
}
