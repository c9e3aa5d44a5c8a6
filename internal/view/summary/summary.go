// Package summary follows a run in the terminal, and sums it up at the end.
package summary

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/internal/view/score"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

const (
	listedRecords = 10 // skipped, and failed
	warningLimit  = 20 // keeps a fault that all records share from flooding the screen
	longSpan      = 15 // seconds, from which the layout rhythm has more than one stretch
)

// Watcher collects what a run reports. Its scores cover only the records of
// this command, since reading back a large run would take long.
type Watcher struct {
	config   *pipeline.Config
	settings pipeline.Settings
	messages io.Writer
	meter    *progress.Meter
	warnings map[[2]string]bool // those shown, by recording, since its spans share many

	flags   map[string]int
	longest float64             // seconds of a short record
	widest  float64             // seconds of the longest span
	reasons map[string][]string // by status
	board   *score.Board        // of the first layout
	trouble map[string]score.Cell
}

// Watch sets a run's callbacks. Warnings go to messages, and so does progress unless it is to be quiet.
func Watch(config *pipeline.Config, messages io.Writer, quiet bool) *Watcher {
	w := &Watcher{
		config: config, messages: messages, meter: progress.New(messages, 0, "records"),
		flags: map[string]int{}, reasons: map[string][]string{}, trouble: map[string]score.Cell{},
		warnings: map[[2]string]bool{},
	}
	config.Warn = func(warning error) { w.meter.Println("warning: " + config.Explain(warning)) }
	config.Kept = w.count
	config.Start = func(settings pipeline.Settings, records int) {
		if w.settings, w.board = settings, score.NewBoard(settings, settings.Layouts[0]); !quiet {
			w.meter = progress.New(messages, records, "records")
		}
	}
	config.Done = func(result *pipeline.Result) {
		if w.add(result); !quiet {
			w.meter.Add(1)
		}
	}
	return w
}

// Close takes the progress off the screen.
func (w *Watcher) Close() { w.meter.Close() }

func (w *Watcher) add(result *pipeline.Result) {
	w.count(result.Record)
	for _, warning := range result.Warnings {
		key := [2]string{result.Record.Record, warning}
		if w.settings.Every > 0 {
			key[0], _, _ = text.SplitSpanName(key[0])
		}
		if w.warnings[key] || len(w.warnings) > warningLimit {
			continue
		}
		if w.warnings[key] = true; len(w.warnings) <= warningLimit {
			w.meter.Println("warning: " + result.Record.Record + ": " + warning)
		} else {
			w.meter.Println("warning: further warnings on single records are not shown; see the flags in the records table")
		}
	}
	for name, rows := range result.Tensors {
		if name == w.settings.Layouts[0] {
			w.board.Add(rows)
		}
		for _, row := range rows[1:] {
			cell := w.trouble[row.Method]
			cell.Note(row)
			w.trouble[row.Method] = cell
		}
	}
}

func (w *Watcher) count(row output.Record) {
	if row.Status != output.OK {
		if len(w.reasons[row.Status]) < listedRecords {
			w.reasons[row.Status] = append(w.reasons[row.Status], text.Printable(row.Record+": "+row.Reason))
		}
		return
	}
	if row.Seconds != nil {
		w.widest = max(w.widest, *row.Seconds)
	}
	for _, flag := range row.Flags {
		if w.flags[flag]++; flag == ecg.FlagShort && row.Seconds != nil {
			w.longest = max(w.longest, *row.Seconds)
		}
	}
}

// Print writes the summary for people.
func (w *Watcher) Print(out io.Writer, s pipeline.Summary) {
	if w.settings.Demo {
		fmt.Fprint(out, "Synthetic demo cohort. ")
	}
	if w.settings.Shards > 1 {
		fmt.Fprintf(out, "Shard %d/%d. ", w.config.Shard, w.settings.Shards)
	}
	fmt.Fprintf(out, "%s done, %s skipped, %s failed",
		text.Count(s.Done, "record"), text.Thousands(s.Skipped), text.Thousands(s.Failed))
	if s.Remaining > 0 {
		fmt.Fprintf(out, ", %s remaining", text.Thousands(s.Remaining))
	}
	fmt.Fprintln(out, ".")
	printSpans(out, w.settings)
	w.printRhythmNote(out)
	printChanges(out, s)
	w.printFlags(out, s)
	w.printReasons(out, output.Skipped, s.Skipped)
	w.printReasons(out, output.Failed, s.Failed)
	if s.Earlier > 0 {
		fmt.Fprintf(out, "%s had been done before; 'ecgpipe report' scores the whole run.\n", text.Count(s.Earlier, "record"))
	}
	if s.Done > s.Earlier && len(w.settings.Methods)+len(w.settings.SNRs) > 0 {
		w.board.Print(out, w.settings.Layouts[0])
		fmt.Fprintf(out, "\nResults that were zero: %s.\n", w.byMethod(func(c score.Cell) int { return c.Zero }))
		fmt.Fprintf(out, "Results that did not converge: %s.\n", w.byMethod(func(c score.Cell) int { return c.Unconverged }))
	}
	fmt.Fprintf(out, "Output: %s\n", text.Printable(w.config.Dir))
}

// printSpans says where spans do not fit end to end, since their length has a default of its own.
func printSpans(out io.Writer, s pipeline.Settings) {
	if s.Every == 0 || s.Every == s.Seconds {
		return
	}
	effect := "they overlap"
	if s.Every > s.Seconds {
		effect = "the signal between them is unread"
	}
	fmt.Fprintf(out, "Spans of %s s start every %s s, so %s; --seconds sets their length.\n",
		text.Number(s.Seconds), text.Number(s.Every), effect)
}

// printRhythmNote keeps the means of the layout rhythm from being taken for measures of a whole long span.
func (w *Watcher) printRhythmNote(out io.Writer) {
	if w.widest >= longSpan && slices.Contains(w.settings.Layouts, layout.Rhythm) {
		fmt.Fprintf(out, "The extremes and variability in the layout %s are means over stretches of 10 s; "+
			"the layout %s has those of the whole span.\n", layout.Rhythm, layout.HRV)
	}
}

func printChanges(out io.Writer, s pipeline.Summary) {
	var parts []string
	for _, change := range []struct {
		count int
		what  string
	}{{s.Added, "added"}, {s.Changed, "changed and done again"}, {s.Relabelled, "relabelled"}, {s.Removed, "removed"}} {
		if change.count > 0 {
			parts = append(parts, text.Count(change.count, "record")+" "+change.what)
		}
	}
	if parts != nil {
		fmt.Fprintf(out, "Since the last run: %s.\n", strings.Join(parts, ", "))
	}
}

func (w *Watcher) printReasons(out io.Writer, status string, total int) {
	for _, reason := range w.reasons[status] {
		fmt.Fprintf(out, "  %-8s%s\n", status, reason)
	}
	if more := total - len(w.reasons[status]); more > 0 {
		fmt.Fprintf(out, "  %-8s%s more; see the records table\n", status, text.Thousands(more))
	}
}

func (w *Watcher) byMethod(count func(score.Cell) int) string {
	var parts []string
	total := 0
	for _, method := range w.settings.Methods {
		if n := count(w.trouble[method]); n > 0 {
			total, parts = total+n, append(parts, method+" "+text.Thousands(n))
		}
	}
	if total == 0 {
		return "0"
	}
	return fmt.Sprintf("%s (%s)", text.Thousands(total), strings.Join(parts, ", "))
}
