package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

func init() { register(func() *cobra.Command { return new(signalsFlags).command() }) }

const pieceSamples = 8 << 20

type signalsFlags struct {
	span           wfdb.Span
	chosen         []string
	method, output string
	settings       pipeline.Settings // only the gain, and what files do not say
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
	flags.Int64Var(&f.span.From, "from", 0, "first `FRAME`, counted from 0")
	flags.Int64Var(&f.span.To, "to", 0, "`FRAME` to stop before (default: the record's end)")
	flags.StringSliceVar(&f.chosen, "signals", nil, "`LIST` of signals, by number from 0 or by name (default: all)")
	flags.BoolVar(&f.span.Digital, "digital", false, "print the stored integers")
	choiceFlag(cmd, &f.method, "method", "clean the ECG leads", pipeline.SignalMethods()...)
	flags.StringVarP(&f.output, "output", "o", "", "write the WFDB record `NAME` (.hea and .dat) in place of CSV")
	flags.StringVar(&f.output, "wfdb", "", "the same as --output `NAME`")
	addInputFlags(cmd, &f.settings)
	numberFlag(cmd, &f.settings.Gain, "gain", "N", bounds{1e-9, 1e12},
		"steps of the converter in a mV, for an EDF, text or NumPy file")
	return cmd
}

func lastSignalMethod() string {
	methods := pipeline.SignalMethods()
	return methods[len(methods)-1]
}

func (f *signalsFlags) run(cmd *cobra.Command, args []string) error {
	hasEnd, writes := cmd.Flags().Changed("to"), cmd.Flags().Changed("output") || cmd.Flags().Changed("wfdb")
	f.output = strings.TrimSuffix(f.output, ".hea")
	switch {
	case f.span.From < 0 || hasEnd && f.span.To < f.span.From:
		return usageErrorf("--from must be 0 or more, and --to no less than --from")
	case f.span.Digital && (f.method != "" || writes):
		return usageErrorf("--digital prints the stored integers, so it goes with neither --method nor -o")
	case writes && (f.output == "" || os.IsPathSeparator(f.output[len(f.output)-1])):
		return usageErrorf("-o needs a record's name, such as cleaned or folder/cleaned")
	}
	catalog, entry, err := f.findOne(cmd.Context(), args[0])
	if err != nil {
		return err
	}
	defer func() { _ = catalog.Close() }()
	record, info, err := entry.Source()
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	if f.span.Signals, err = signalsIndexes(record, f.chosen); err != nil {
		return err
	}
	record.RecordedAt = info.RecordedAt
	record = record.AtRateOf(f.span.Signals)
	if err := f.applyGain(&record); err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	if f.span.From > record.Frames {
		return usageErrorf("--from %d is beyond the record's %s", f.span.From, text.Count(record.Frames, "frame"))
	}
	if !hasEnd || f.span.To > record.Frames {
		f.span.To = record.Frames
	}
	if writes {
		if err := checkRecordTarget(catalog, f.output); err != nil {
			return err
		}
	}
	if err := f.deliver(cmd, record); err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	return nil
}

func (f *signalsFlags) deliver(cmd *cobra.Command, record ecg.Source) (err error) {
	ctx := cmd.Context()
	reader := signalsReader{record, cmd.ErrOrStderr(), map[string]bool{}, f.method != "" || f.output != ""}
	reader.warn(record.Warnings...)
	reader.warn(leadWarnings(record, f.span)...)
	if record.Decode == nil && reader.needsGain &&
		slices.ContainsFunc(f.span.Signals, func(i int) bool { return record.Signals[i].PerFrame > 1 }) {
		reader.warn("the samples of each frame are averaged, so the result has " + text.Number(record.Rate) + " Hz")
	}
	var cleaner *signalsCleaner
	pieces := reader.pieces(ctx, f.span)
	if f.method != "" {
		if cleaner, err = newSignalsCleaner(reader, f.method); err != nil {
			return err
		}
		pieces = cleaner.pieces(ctx, f.span)
	}
	if f.output == "" {
		return signalsPrint(ctx, cmd.OutOrStdout(), record, f.span, pieces)
	}
	if err := signalsWrite(ctx, f.output, reader, cleaner, f.span); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Wrote %[1]s.hea and %[1]s.dat\n", text.Printable(f.output))
	return nil
}

func signalsIndexes(record ecg.Source, chosen []string) ([]int, error) {
	all, valid := make([]int, len(record.Signals)), make([]string, len(record.Signals))
	for i, signal := range record.Signals {
		all[i], valid[i] = i, fmt.Sprintf("%d (%s)", i, signal.Name)
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s has no signals", record.Name)
	}
	if len(chosen) == 0 {
		return all, nil
	}
	var indexes []int
	for _, name := range chosen {
		name = strings.TrimSpace(name)
		matches := slices.DeleteFunc(slices.Clone(all), func(i int) bool {
			return name == "" || !strings.EqualFold(record.Signals[i].Name, name)
		})
		if _, err := strconv.Atoi(name); err == nil {
			matches = ecg.FindSignal(record.Signals, "#"+name)
		} else if len(matches) != 1 {
			matches = ecg.FindSignal(record.Signals, name)
		}
		if len(matches) != 1 {
			return nil, usageErrorf("--signals: %q names %s; the record has %s",
				name, text.Count(len(matches), "signal"), strings.Join(valid, ", "))
		}
		indexes = append(indexes, matches[0])
	}
	return indexes, nil
}

// leadWarnings returns what a run would say of the chosen leads. What would fail a run does not stop printing.
func leadWarnings(record ecg.Source, span wfdb.Span) []string {
	const fewest, most = 10, 90 // seconds
	seconds := min(max(float64(span.To-span.From)/record.Rate, fewest), most)
	start := min(float64(span.From)/record.Rate, float64(record.Frames)/record.Rate-seconds)
	opts := ecg.Options{Start: max(0, start), Seconds: seconds}
	places, named := ecg.FindECGs(record.Signals)
	for _, i := range places {
		if named && slices.Contains(span.Signals, i) {
			opts.Leads = append(opts.Leads, fmt.Sprint("#", i))
		}
	}
	if opts.Leads == nil {
		return nil
	}
	recording, err := ecg.LoadSource(record, opts)
	if err != nil {
		return nil
	}
	return recording.Warnings
}

// signalsPieces yields a span bit by bit, a slice a signal, so a record of any length fits in memory.
type signalsPieces = iter.Seq2[[][]float64, error]

// signalsReader reads a record, and gives each warning once.
type signalsReader struct {
	record    ecg.Source
	stderr    io.Writer
	warned    map[string]bool
	needsGain bool // the result rests on the amplitudes
}

func (r signalsReader) warn(warnings ...string) {
	for _, warning := range warnings {
		if !r.warned[warning] {
			fmt.Fprintln(r.stderr, "warning:", text.Printable(warning))
		}
		r.warned[warning] = true
	}
}

func (r signalsReader) read(span wfdb.Span) ([][]float64, error) {
	samples, err := r.record.Read(span)
	if err != nil {
		return nil, err
	}
	if r.warn(samples.Warnings...); samples.Uncalibrated && r.needsGain {
		r.warn("a signal has no gain in its header, so its amplitudes are a guess")
	}
	return samples.Values, nil
}

func (r signalsReader) pieces(ctx context.Context, span wfdb.Span) signalsPieces {
	width := len(span.Signals)
	if r.record.Decode != nil { // It holds every sample of a frame before they are averaged.
		for _, i := range span.Signals {
			width += max(0, r.record.Signals[i].PerFrame-1)
		}
	}
	return func(yield func([][]float64, error) bool) {
		for piece := span; piece.From < span.To; piece.From = piece.To {
			piece.To = min(span.To, piece.From+int64(max(1, pieceSamples/width)))
			if values, err := r.read(piece); !yield(values, cmp.Or(err, ctx.Err())) {
				return
			}
		}
	}
}

func signalsPrint(
	ctx context.Context, stdout io.Writer, record ecg.Source, span wfdb.Span, pieces signalsPieces,
) error {
	if span.From == span.To {
		return signalsNames(stdout, record, span.Signals)
	}
	out, named := bufio.NewWriterSize(stdout, 64<<10), false
	types := lateFractions(pieces, len(span.Signals))
	for values, err := range pieces {
		// The names wait for the first samples, so a broken record prints nothing.
		if err == nil && !named {
			named, err = true, signalsNames(stdout, record, span.Signals)
		}
		if err != nil {
			return err
		}
		if err := signalsRows(ctx, out, values, types); err != nil {
			return err
		}
	}
	return nil
}

func signalsNames(out io.Writer, record ecg.Source, signals []int) error {
	var names []string
	for _, i := range signals {
		name := text.Printable(record.Signals[i].Name)
		if name == "" {
			name = "signal" + strconv.Itoa(i)
		} else if strings.ContainsRune("=+-@", rune(name[0])) {
			name = "'" + name // A spreadsheet would run it as a formula.
		}
		names = append(names, name)
	}
	return csv.NewWriter(out).WriteAll([][]string{names})
}

func signalsRows(ctx context.Context, out *bufio.Writer, values [][]float64, types []text.LateFraction) error {
	var row []byte
	for i := range values[0] {
		row = row[:0]
		for s, signal := range values {
			// Adding 0 turns the -0 of a negative gain into 0.
			if row = strconv.AppendFloat(row, signal[i]+0, 'f', -1, 64); types[s].Found() {
				row, types[s] = append(row, ".0"...), text.LateFraction{}
			}
			row = append(row, ',')
		}
		row[len(row)-1] = '\n'
		if _, err := out.Write(row); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return out.Flush()
}
