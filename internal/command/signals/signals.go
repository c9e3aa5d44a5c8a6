// Package signals prints or stores the samples of one record, as recorded or cleaned.
package signals

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/command"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// Job says which samples are wanted, and where they go.
type Job struct {
	Record  string // a path, as [command.FindRecord] takes it
	Find    data.Options
	Gain    float64   // steps in a mV, in place of the file's unit; 0 keeps that
	Span    wfdb.Span // Run sets its Signals
	ToEnd   bool      // the span ends with the record, whatever its To
	Signals []string  // by number or by name; none means all
	Method  string    // cleans the ECG leads, unless it is ""
	Output  string    // the WFDB record to write; "" prints CSV
}

// Run does the job. CSV goes to stdout, and warnings to stderr.
func Run(ctx context.Context, j Job, stdout, stderr io.Writer) error {
	catalog, entry, err := command.FindRecord(ctx, j.Record, j.Find)
	if err != nil {
		return err
	}
	defer func() { _ = catalog.Close() }()
	record, info, err := entry.Source()
	if err != nil {
		return fmt.Errorf("%s: %w", j.Record, err)
	}
	if j.Span.Signals, err = indexesOf(record, j.Signals); err != nil {
		return err
	}
	record.RecordedAt = info.RecordedAt
	record = record.AtRateOf(j.Span.Signals)
	if err := j.applyGain(&record); err != nil {
		return fmt.Errorf("%s: %w", j.Record, err)
	}
	if j.Span.From > record.Frames {
		return command.Usagef("--from %d is beyond the record's %s", j.Span.From, text.Count(record.Frames, "frame"))
	}
	if j.ToEnd || j.Span.To > record.Frames {
		j.Span.To = record.Frames
	}
	if j.Output != "" {
		if err := checkRecordTarget(catalog, j.Output); err != nil {
			return err
		}
	}
	if err := j.deliver(ctx, record, stdout, stderr); err != nil {
		return fmt.Errorf("%s: %w", j.Record, err)
	}
	return nil
}

func (j Job) deliver(ctx context.Context, record ecg.Source, stdout, stderr io.Writer) (err error) {
	r := reader{record, stderr, map[string]bool{}, j.Method != "" || j.Output != ""}
	r.warn(record.Warnings...)
	r.warn(leadWarnings(record, j.Span)...)
	if record.Decode == nil && r.needsGain &&
		slices.ContainsFunc(j.Span.Signals, func(i int) bool { return record.Signals[i].PerFrame > 1 }) {
		r.warn("the samples of each frame are averaged, so the result has " + text.Number(record.Rate) + " Hz")
	}
	var c *cleaner
	values := r.pieces(ctx, j.Span)
	if j.Method != "" {
		if c, err = newCleaner(r, j.Method); err != nil {
			return err
		}
		values = c.pieces(ctx, j.Span)
	}
	if j.Output == "" {
		return printCSV(ctx, stdout, record, j.Span, values)
	}
	if err := writeRecord(ctx, j.Output, r, c, j.Span); err != nil {
		return err
	}
	fmt.Fprintf(stderr, "Wrote %[1]s.hea and %[1]s.dat\n", text.Printable(j.Output))
	return nil
}

func indexesOf(record ecg.Source, chosen []string) ([]int, error) {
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
			return nil, command.Usagef("--signals: %q names %s; the record has %s",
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

// applyGain gives the signals the unit mV at --gain, and refuses to clean or store what has no unit.
func (j Job) applyGain(record *ecg.Source) error {
	gain := j.Gain
	if record.Decode == nil {
		if gain != 0 {
			return command.Usagef("signals takes --gain only for EDF, text and NumPy files")
		}
		return nil
	}
	record.Signals = slices.Clone(record.Signals)
	for i, s := range record.Signals {
		if gain != 0 && (s.Units == "" || channel.IsCount(s.Units) || channel.Volts(s.Units) != "") {
			record.Signals[i].Units, record.Signals[i].Gain = "mV", math.Copysign(gain, cmp.Or(s.Gain, 1))
		} else if s.Units == "" && (j.Method != "" || j.Output != "") && slices.Contains(j.Span.Signals, i) {
			return ecg.ErrNoUnit
		}
	}
	return nil
}
