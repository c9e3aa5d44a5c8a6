package signals

import (
	"bufio"
	"context"
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

func printCSV(ctx context.Context, stdout io.Writer, record ecg.Source, span wfdb.Span, all pieces) error {
	if span.From == span.To {
		return printNames(stdout, record, span.Signals)
	}
	out, named := bufio.NewWriterSize(stdout, 64<<10), false
	types := lateFractions(all, len(span.Signals))
	for values, err := range all {
		// The names wait for the first samples, so a broken record prints nothing.
		if err == nil && !named {
			named, err = true, printNames(stdout, record, span.Signals)
		}
		if err != nil {
			return err
		}
		if err := printRows(ctx, out, values, types); err != nil {
			return err
		}
	}
	return nil
}

func printNames(out io.Writer, record ecg.Source, signals []int) error {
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

func printRows(ctx context.Context, out *bufio.Writer, values [][]float64, types []text.LateFraction) error {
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

// lateFractions reads ahead until each signal has shown a value that is no whole number.
// It leaves errors to the pass that prints.
func lateFractions(all pieces, signals int) []text.LateFraction {
	columns := make([]text.LateFraction, signals)
	for values, err := range all {
		settled := true
		for s := 0; s < len(values) && err == nil; s++ {
			for _, v := range values[s] {
				columns[s].Add(v == math.Trunc(v))
			}
			settled = settled && columns[s].Settled()
		}
		if settled {
			break
		}
	}
	return columns
}
