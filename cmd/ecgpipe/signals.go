package main

import (
	"bufio"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/input/format"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

func init() { register(newSignalsCommand) }

func newSignalsCommand() *cobra.Command {
	var span wfdb.Span
	var chosen []string
	cmd := &cobra.Command{
		Use:   "signals RECORD",
		Short: "Print a record's samples as CSV",
		Long: `Print the samples of any record as CSV: a row of names, then a row a frame.

Values are in each signal's own units, and a missing sample is NaN. Several
samples in one frame are averaged. RECORD is a path with or without its
extension, to a ` + format.Names() + ".",
		Example: `  ecgpipe signals ptbdb/patient001/s0010_re --to 1000
  ecgpipe signals ptbdb/patient001/s0010_re --signals 2,0 --digital
  ecgpipe signals ptbdb/patient001/s0010_re --signals ii,v5 > leads.csv`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			hasEnd := cmd.Flags().Changed("to")
			if span.From < 0 || hasEnd && span.To < span.From {
				return usageErrorf("--from must be 0 or more, and --to no less than --from")
			}
			catalog, err := data.Find(cmd.Context(), args, data.Options{})
			if err != nil {
				return err
			}
			defer func() { _ = catalog.Close() }()
			entries := catalog.Entries()
			if len(entries) > 1 {
				return usageErrorf("%s holds %s, such as %s; name one record",
					args[0], text.Count(len(entries), "record"), entries[0].ID)
			}
			record, _, err := entries[0].Source()
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			if span.Signals, err = signalsIndexes(record, chosen); err != nil {
				return err
			}
			if span.From > record.Frames {
				return usageErrorf("--from %d is beyond the record's %s", span.From, text.Count(record.Frames, "frame"))
			}
			if !hasEnd || span.To > record.Frames {
				span.To = record.Frames
			}
			if err := signalsPrint(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr(), record, span); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			return nil
		},
	}
	cmd.Flags().Int64Var(&span.From, "from", 0, "first `FRAME`, counted from 0")
	cmd.Flags().Int64Var(&span.To, "to", 0, "`FRAME` to stop before (default: the record's end)")
	cmd.Flags().StringSliceVar(&chosen, "signals", nil, "`LIST` of signals, by number from 0 or by name (default: all)")
	cmd.Flags().BoolVar(&span.Digital, "digital", false, "print the stored integers")
	return cmd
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
		number, notNumber := strconv.Atoi(strings.TrimPrefix(name, "#"))
		matches := slices.DeleteFunc(slices.Clone(all), func(i int) bool {
			if notNumber == nil {
				return i != number
			}
			return !strings.EqualFold(record.Signals[i].Name, name)
		})
		if len(matches) != 1 {
			return nil, usageErrorf("--signals: %q names %s; the record has %s",
				name, text.Count(len(matches), "signal"), strings.Join(valid, ", "))
		}
		indexes = append(indexes, matches[0])
	}
	return indexes, nil
}

// signalsPrint reads piece by piece, so a record of any length fits in memory.
func signalsPrint(ctx context.Context, stdout, stderr io.Writer, record ecg.Source, span wfdb.Span) error {
	const pieceSamples = 8 << 20
	warned := map[string]bool{}
	warn := func(warnings []string) {
		for _, warning := range warnings {
			if !warned[warning] {
				fmt.Fprintln(stderr, "warning:", text.Printable(warning))
			}
			warned[warning] = true
		}
	}
	warn(record.Warnings)
	out := bufio.NewWriterSize(stdout, 64<<10)
	if span.From == span.To {
		return signalsNames(stdout, record, span.Signals)
	}
	width := len(span.Signals)
	if record.Decode != nil { // It holds every sample of a frame before they are averaged.
		for _, i := range span.Signals {
			width += max(0, record.Signals[i].PerFrame-1)
		}
	}
	for piece := span; piece.From < span.To; piece.From = piece.To {
		piece.To = min(span.To, piece.From+int64(max(1, pieceSamples/width)))
		samples, err := record.Read(piece)
		// The names wait for the first samples, so a broken record prints nothing.
		if err == nil && piece.From == span.From {
			err = signalsNames(stdout, record, span.Signals)
		}
		if err != nil {
			return err
		}
		warn(samples.Warnings)
		if err := signalsRows(ctx, out, samples.Values); err != nil {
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

func signalsRows(ctx context.Context, out *bufio.Writer, values [][]float64) error {
	var row []byte
	for i := range values[0] {
		row = row[:0]
		for _, signal := range values {
			// Adding 0 turns the -0 of a negative gain into 0.
			row = append(strconv.AppendFloat(row, signal[i]+0, 'f', -1, 64), ',')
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
