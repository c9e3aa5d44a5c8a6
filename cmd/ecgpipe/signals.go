package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/command/signals"
	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func init() { register(func() *cobra.Command { return new(signalsFlags).command() }) }

type signalsFlags struct {
	job      signals.Job
	settings pipeline.Settings // only what files do not say
}

func (f *signalsFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "signals RECORD",
		Short: "Print a record's samples as CSV, as recorded or cleaned",
		Long: `Print the samples of any record as CSV: a row of names, then a row a frame.

Values are in each signal's own units, and a missing sample is NaN. Several
samples in one frame are averaged. With --method, the ECG leads are cleaned
together and given in mV; other channels stay as they are.

RECORD is a path with or without its extension, to a
` + format.Names() + `.
One record of a stack or a zip is named as in stack.npy/7.`,
		Example: `  ecgpipe signals ptbdb/patient001/s0010_re --to 1000
  ecgpipe signals ptbdb/patient001/s0010_re --signals 2,0 --digital
  ecgpipe signals ptbdb/patient001/s0010_re --signals ii,v5 > leads.csv
  ecgpipe signals stack.npy/7 --input-rate 500 --input-unit mV
  ecgpipe signals ptbdb/patient001/s0010_re --method ` + lastSignalMethod() + " -o cleaned",
		Args: cobra.ExactArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.Int64Var(&f.job.Span.From, "from", 0, "first `FRAME`, counted from 0")
	flags.Int64Var(&f.job.Span.To, "to", 0, "`FRAME` to stop before (default: the record's end)")
	flags.StringSliceVar(&f.job.Signals, "signals", nil, "`LIST` of signals, by number from 0 or by name (default: all)")
	flags.BoolVar(&f.job.Span.Digital, "digital", false, "print the stored integers")
	choiceFlag(cmd, &f.job.Method, "method", "clean the ECG leads", pipeline.SignalMethods()...)
	flags.StringVarP(&f.job.Output, "output", "o", "", "write the WFDB record `NAME` (.hea and .dat) in place of CSV")
	flags.StringVar(&f.job.Output, "wfdb", "", "the same as --output `NAME`")
	addInputFlags(cmd, &f.settings)
	numberFlag(cmd, &f.job.Gain, "gain", "N", bounds{1e-9, 1e12},
		"steps of the converter in a mV, for an EDF, text or NumPy file")
	return cmd
}

func lastSignalMethod() string {
	methods := pipeline.SignalMethods()
	return methods[len(methods)-1]
}

func (f *signalsFlags) run(cmd *cobra.Command, args []string) error {
	hasEnd, writes := cmd.Flags().Changed("to"), cmd.Flags().Changed("output") || cmd.Flags().Changed("wfdb")
	f.job.Output = strings.TrimSuffix(f.job.Output, ".hea")
	switch {
	case f.job.Span.From < 0 || hasEnd && f.job.Span.To < f.job.Span.From:
		return usageErrorf("--from must be 0 or more, and --to no less than --from")
	case f.job.Span.Digital && (f.job.Method != "" || writes):
		return usageErrorf("--digital prints the stored integers, so it goes with neither --method nor -o")
	case writes && (f.job.Output == "" || os.IsPathSeparator(f.job.Output[len(f.job.Output)-1])):
		return usageErrorf("-o needs a record's name, such as cleaned or folder/cleaned")
	}
	f.job.Record, f.job.Find, f.job.ToEnd = args[0], f.settings.FindOptions(), !hasEnd
	return signals.Run(cmd.Context(), f.job, cmd.OutOrStdout(), cmd.ErrOrStderr())
}
