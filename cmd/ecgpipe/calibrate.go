package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/command/calibrate"
	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func init() { register(func() *cobra.Command { return new(calibrateFlags).command() }) }

type calibrateFlags struct {
	calibrate.Config
	output string
}

func (f *calibrateFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "calibrate INPUT... -o MODEL",
		Short: "Fit the calibrated method to clean records",
		Long: `Calibrate adds noise to clean records and learns how to get their tensors back.
It prints scores from cross-validation by patient, and writes a model for 'run --calibration'.

A run must have the model's rate, leads, epsilons, filter and windows. Train with the kind of
noise and the length of span that the model is to meet.`,
		Example: `  ecgpipe calibrate ptbdb -o model.json
  ecgpipe run other-records -o out --calibration model.json
  ecgpipe calibrate ptbdb -o muscle.json --noise muscle --rate 500 --seconds 10`,
		RunE: f.run,
	}
	f.Settings = pipeline.DefaultSettings()
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.output, "output", "o", "", "the `MODEL` file to write, as JSON")
	flags.BoolVar(&f.Settings.Demo, "demo", false, "use the built-in synthetic cohort in place of INPUT")
	addSignalFlags(cmd, &f.Settings)
	addWorkersFlag(cmd, &f.Workers)
	flags.BoolVarP(&f.Quiet, "quiet", "q", false, "show no progress")
	return cmd
}

func (f *calibrateFlags) run(cmd *cobra.Command, inputs []string) error {
	switch {
	case f.Settings.Demo == (len(inputs) > 0):
		return usageErrorf("give either an INPUT (a folder, a zip or a record) or --demo")
	case slices.Contains(inputs, ""):
		return usageErrorf("an INPUT is empty")
	case f.output == "":
		return usageErrorf("name the model file with -o MODEL")
	case f.Settings.Demo && f.Settings.Labels != "":
		return usageErrorf("--labels does not apply to --demo")
	case f.Settings.Labels == "" && f.Settings.LabelsKey != "":
		return usageErrorf("--labels-key needs --labels")
	case len(f.Settings.Epsilons) > calibrate.MostEpsilons:
		return usageErrorf("--epsilons: a model takes at most %d", calibrate.MostEpsilons)
	}
	if info, err := os.Stat(f.output); err == nil && !info.Mode().IsRegular() {
		return usageErrorf("-o: %s is not a file", f.output)
	}
	// Opened first, so that a place that cannot be written to shows before the work.
	file, err := atomicfile.Create(f.output)
	if err != nil {
		return err
	}
	defer file.Discard()
	result, err := f.fit(cmd, inputs)
	if cmd.Context().Err() != nil {
		return errors.New("interrupted; nothing was written")
	}
	if err != nil {
		return err
	}
	if err := result.Model.Write(file); err != nil {
		return err
	}
	if err := file.Commit(); err != nil {
		return err
	}
	result.Print(cmd.OutOrStdout())
	fmt.Fprintf(cmd.OutOrStdout(), "\nWrote %s\n", text.Printable(f.output))
	if result.Failed > 0 {
		return statusError{exitSomeFailed, errors.New(text.Count(result.Failed, "record") + " failed")}
	}
	return nil
}

func (f *calibrateFlags) fit(cmd *cobra.Command, inputs []string) (_ *calibrate.Result, err error) {
	f.Messages = cmd.ErrOrStderr()
	config := pipeline.Config{Settings: f.Settings, Inputs: inputs}
	config.Warn = func(warning error) { warnAll(cmd, []string{warning.Error()}) }
	catalog, err := config.Find(cmd.Context())
	if err != nil {
		return nil, err
	}
	defer func() { _ = catalog.Close() }() // it is only read
	if catalog.Reads(f.output) || readsNoise(cmd.Context(), f.Settings.Noise, f.output) {
		return nil, usageErrorf("-o would overwrite the input %s", f.output)
	}
	f.Settings, f.Explain = config.Settings, explain
	return calibrate.Fit(cmd.Context(), catalog.Entries(), f.Config)
}

// readsNoise reports whether a file is part of a recorded noise.
func readsNoise(ctx context.Context, noise, file string) bool {
	record := noisePath(noise)
	if record == "" {
		return false
	}
	catalog, err := data.Find(ctx, []string{record}, data.Options{})
	if err != nil {
		return false
	}
	defer func() { _ = catalog.Close() }() // it is only read
	return catalog.Reads(file)
}
