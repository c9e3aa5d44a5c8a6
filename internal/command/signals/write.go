package signals

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/command"
	"github.com/ecgpipe/ecgpipe/internal/text/date"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// CleanedGain is the steps in a mV with which a cleaned lead is stored.
const CleanedGain = 10_000

func checkRecordTarget(catalog *data.Catalog, path string) error {
	for _, file := range []string{path + ".hea", path + ".dat"} {
		if info, err := os.Stat(file); err == nil && !info.Mode().IsRegular() {
			return command.Usagef("-o: %s is not a file", file)
		}
		if catalog.Reads(file) {
			return command.Usagef("-o would overwrite the input %s", file)
		}
	}
	return nil
}

// writeRecord stores a span as a WFDB record. c may be nil.
func writeRecord(ctx context.Context, path string, r reader, c *cleaner, span wfdb.Span) error {
	gains, err := r.storedGains(ctx, span)
	if err != nil {
		return err
	}
	header, values := headerFrom(r.record, span.From), r.pieces(ctx, span)
	if c != nil {
		header.Comments = append(header.Comments, "cleaned by ecgpipe with the method "+c.method)
		values = c.pieces(ctx, span)
	}
	if span.From > 0 {
		header.Comments = append(header.Comments, fmt.Sprintf("cut from frame %d of the original on", span.From))
	}
	for k, i := range span.Signals {
		signal := wfdb.Signal{Description: r.record.Signals[i].Name, Units: r.record.Signals[i].Units, Gain: gains[k]}
		if c != nil && c.place(i) >= 0 {
			signal.Units, signal.Gain = "mV", CleanedGain
		}
		header.Signals = append(header.Signals, signal)
	}
	return wfdb.Write(path, header, values)
}

// headerFrom returns the rate, comments and start of a record that is cut from a frame on.
func headerFrom(record ecg.Source, frame int64) wfdb.Header {
	header := wfdb.Header{Rate: record.Rate, Comments: slices.Clone(record.Comments)}
	day, clock, _ := strings.Cut(record.RecordedAt, "T")
	start, err := time.Parse(time.DateTime, cmp.Or(day, "2000-01-01")+" "+cmp.Or(record.TimeOfDay, clock))
	if err != nil {
		if date.InComments(header.Comments) != day {
			header.RecordedAt = day
		}
		return header
	}
	start = start.Add(time.Duration(float64(frame) / record.Rate * float64(time.Second))).Round(time.Microsecond)
	if header.TimeOfDay = start.Format(time.TimeOnly + ".999999"); day != "" {
		header.RecordedAt = date.Format(start)
	}
	header.Comments = slices.DeleteFunc(header.Comments, func(comment string) bool {
		return comment == "date: "+day || comment == "time: "+clock
	})
	return header
}

// storedGains returns each signal's own gain where its values are whole steps of that, and
// otherwise the largest power of ten that fits, which keeps nine digits of the largest value.
func (r reader) storedGains(ctx context.Context, span wfdb.Span) ([]float64, error) {
	n := len(span.Signals)
	gains, largest, fractional := make([]float64, n), make([]float64, n), make([]bool, n)
	for k, i := range span.Signals {
		if gains[k] = math.Abs(r.record.Signals[i].Gain); gains[k] == 0 {
			gains[k] = 1
		}
	}
	for piece, err := range r.pieces(ctx, span) {
		if err != nil {
			return nil, err
		}
		for k, values := range piece {
			for _, v := range values {
				if steps := v * gains[k]; !math.IsNaN(v) {
					largest[k] = max(largest[k], math.Abs(v))
					fractional[k] = fractional[k] || math.Abs(steps-math.Round(steps)) > 1e-12*math.Abs(steps)
				}
			}
		}
	}
	for k := range gains {
		if fractional[k] || largest[k]*gains[k] > math.MaxInt32 {
			gains[k] = math.Pow10(int(math.Floor(math.Log10(math.MaxInt32 / largest[k]))))
		}
	}
	return gains, nil
}
