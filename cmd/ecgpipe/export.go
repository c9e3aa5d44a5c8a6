package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/internal/command/export"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func init() { register(func() *cobra.Command { return new(exportFlags).command() }) }

type exportFlags struct {
	export.Options
	partial, quiet bool
}

func (f *exportFlags) command() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export DIR -o FILE",
		Short: "Write a run's tensors, labels and folds as one file for machine learning",
		Long: `Export writes a row for each chosen tensor of a run, with its record's labels and a fold.
The extension of FILE picks the format: .npz, .parquet, .arrow or .csv.

By default it takes the as-recorded tensors. --snr alone takes the noisy ones, and --method alone
takes that method at every SNR. All rows of a patient share a fold, and so do copies of one recording.

--table beats writes a row a beat instead, with its RR intervals and a window of samples in each lead.
--table episodes writes a row an episode.`,
		Example: `  ecgpipe export out -o features.npz
  ecgpipe export out -o ptbxl.npz --layout waves,rhythm --targets superclass
  ecgpipe export out -o features.parquet --layout windows --method robust --snr 10
  ecgpipe export out -o good.npz --min-quality 0.8 --exclude-flags paced
  ecgpipe export out -o beats.npz --table beats
  ecgpipe export out -o outcomes.csv --labels outcomes-2024.csv
  ecgpipe export out -o everything.arrow --method all --snr all --tensor-column --float32`,
		Args: cobra.ExactArgs(1),
		RunE: explainInterruption(f.run),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&f.Path, "output", "o", "", "the `FILE` to write")
	_ = cmd.MarkFlagRequired("output")
	checkedFlag(cmd, "layout", "LIST", "", "the tensors' layout, or several to join in one flat row "+
		"(default: whole, if the run has it): "+strings.Join(pipeline.Layouts(), ", "), f.setLayouts, pipeline.Layouts()...)
	checkedFlag(cmd, "targets", "LIST", "", "add a multi-hot Y, of these tasks or columns: "+
		strings.Join(export.Tasks(), ", ")+", labels, diagnosis, healthy, sex, or a column of your own",
		func(value string) error {
			f.Targets = append(f.Targets, splitList(value)...)
			return nil
		}, export.Tasks()...)
	checkedFlag(cmd, "method", "LIST", "", "methods, none for the tensors before denoising, or all",
		func(value string) error {
			f.Methods = append(f.Methods, splitList(strings.ToLower(value))...)
			return nil
		}, export.All, output.NoMethod)
	checkedFlag(cmd, "snr", "LIST", "", "noise levels in dB, none for as recorded, or all", f.addSNRs, export.All,
		export.AsRecorded)
	f.addTableFlags(cmd)
	numberFlag(cmd, &f.MinQuality, "min-quality", "Q", bounds{0, 1}, "leave out records whose quality is below Q")
	checkedFlag(cmd, "exclude-flags", "LIST", "", "leave out records with any of these flags, such as noisy,paced",
		func(value string) error {
			f.ExcludeFlags = append(f.ExcludeFlags, splitList(strings.ToLower(value))...)
			return nil
		}, export.Flags...)
	flags.StringVar(&f.Labels, "labels", "", "a CSV `FILE` of labels, patients and further columns, as for run")
	flags.StringVar(&f.LabelsKey, "labels-key", "", "the `COLUMN` of --labels that says whose a row is")
	flags.StringSliceVar(&f.Columns, "columns", nil,
		"a `LIST` of further columns of the records table; an .npz has them all")
	numberFlag(cmd, &f.Folds, "folds", "N", bounds{2, 1000},
		"number of folds, where the database has no official ones (default 5)")
	flags.Uint64Var(&f.Seed, "seed", 1, "seed of the folds")
	flags.BoolVar(&f.TensorColumn, "tensor-column", false, "write one list column in place of a named column a feature")
	flags.BoolVar(&f.FixedShape, "fixed-shape-tensor", false,
		"the same, typed arrow.fixed_shape_tensor (.arrow only); pyarrow reads it, polars does not")
	flags.BoolVar(&f.Float32, "float32", false, "round the features or samples to 32 bits")
	flags.BoolVar(&f.AllowOracle, "allow-oracle", false, "also export rows that were tuned against the clean tensor")
	addPartialFlag(cmd, &f.partial)
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	return cmd
}

func (f *exportFlags) setLayouts(value string) error {
	var names []string
	for _, name := range strings.Split(strings.ToLower(value), ",") {
		name = strings.TrimSpace(name)
		if err := requireOneOf(name, pipeline.Layouts()); err != nil {
			return err
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	f.Layout = strings.Join(names, ",")
	return nil
}

func (f *exportFlags) addSNRs(value string) error {
	for _, item := range splitList(strings.ToLower(value)) {
		if item != export.All && item != export.AsRecorded {
			snr, err := bounds{-200, 200}.parse(item)
			if err != nil {
				return fmt.Errorf("%w; want dB values such as 10,-5, none or all", err)
			}
			item = text.Number(snr)
		}
		f.SNRs = append(f.SNRs, item)
	}
	return nil
}

func (f *exportFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.checkTableFlags(cmd); err != nil {
		return err
	}
	if err := f.Check(); err != nil {
		return usageErrorf("%w", err)
	}
	run, status, err := openWholeRun(cmd, args[0], f.partial)
	if err != nil {
		return err
	}
	if f.Unfinished = status.Unfinished(); !f.quiet {
		f.Progress = cmd.ErrOrStderr()
	}
	summary, err := export.Write(cmd.Context(), run, f.Options)
	if err != nil {
		return err
	}
	for _, warning := range summary.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", text.Printable(warning))
	}
	fmt.Fprintln(cmd.OutOrStdout(), text.PrintableLines(strings.Join(summary.Lines, "\n")))
	return nil
}
