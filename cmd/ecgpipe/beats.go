package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/command/beats"
	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func init() { register(func() *cobra.Command { return new(beatsFlags).command() }) }

type beatsFlags struct {
	job      beats.Job
	settings pipeline.Settings // only how the signal is read
}

func (f *beatsFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "beats RECORD",
		Short: "Print a record's heartbeats as CSV, a row a beat",
		Long: `Print the heartbeats of a record of any length as CSV, a row a beat.

  time_s     the R peak, in seconds from the record's start
  sample     the nearest frame of the record, counted from 0
  rr_ms      the time since the beat before; empty where that is unknown
  class      N normal, S supraventricular, V ventricular, Q paced or unclassified
  shape      0 for the usual shape of those five minutes, then 1, 2 and so on
  rhythm     af in atrial fibrillation or flutter, or else empty
  readable   false where beats may be missed or invented
  reference  with --annotations, the symbol of the label within 150 ms

These describe the signal, and are no diagnosis.

RECORD is a path with or without its extension, to a
` + format.Names() + `.
One record of a stack or a zip is named as in stack.npy/7.`,
		Example: `  ecgpipe beats mitdb/101 > beats.csv
  ecgpipe beats mitdb/101 --annotations atr --start 600 --seconds 60
  ecgpipe beats mitdb/101 --at atr
  ecgpipe beats mitdb/101 -o 101.qrs`,
		Args: cobra.ExactArgs(1),
		RunE: f.run,
	}
	f.settings.AllLeads = true
	addReadingFlags(cmd, &f.settings)
	addSecondsFlag(cmd, &f.settings)
	extensionFlag(cmd, &f.job.Options.Annotations, "annotations",
		"add the column reference from the record's annotation file with this extension, such as atr")
	extensionFlag(cmd, &f.job.Options.At, "at", "take the beats from the annotation file with this extension")
	cmd.Flags().StringVarP(&f.job.Output, "output", "o", "", "write the WFDB annotation `FILE` in place of CSV")
	return cmd
}

// extensionFlag adds a flag that names a file beside each record.
func extensionFlag(cmd *cobra.Command, target *string, name, usage string) {
	checkedFlag(cmd, name, "EXT", "", usage, func(value string) error {
		if *target = strings.TrimPrefix(value, "."); *target == "" || strings.ContainsAny(value, `/\`) {
			return errors.New("want the extension of a file beside the record, such as atr")
		}
		return nil
	}, "atr", "qrs")
}

func (f *beatsFlags) run(cmd *cobra.Command, args []string) error {
	if cmd.Flags().Changed("output") && f.job.Output == "" {
		return usageErrorf("-o needs a file's name, such as 101.qrs")
	}
	s := f.settings
	filter, err := ecg.ParseFilter(s.Filter)
	if err != nil {
		return err
	}
	if s.AllLeads {
		s.Leads = nil
	}
	f.job.Record, f.job.Find, f.job.Start, f.job.Seconds = args[0], s.FindOptions(), s.Start, s.Seconds
	f.job.Options.Load = ecg.Options{Leads: s.Leads, Rate: s.Rate, Filter: filter, Gain: s.Gain}
	return beats.Run(cmd.Context(), f.job, cmd.OutOrStdout(), cmd.ErrOrStderr())
}
