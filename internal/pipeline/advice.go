package pipeline

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// advice says what a flag means and what to do about it, after "N records".
var advice = []struct{ flag, line string }{
	{ecg.FlagScale, "with amplitudes that cannot be millivolts, so their features are off; " +
		"check the headers' gains and units, or set the gain with --gain N"},
	{ecg.FlagDropout, "with a stretch of no signal, such as padding, which dilutes their features; " +
		"choose the span with --start and --seconds, or leave them out by their flags"},
}

func (s *Summary) printFlags(w io.Writer) {
	flags := maps.Clone(s.flags)
	if short := flags[ecg.FlagShort]; short > 0 && 2*short > s.Done {
		delete(flags, ecg.FlagShort)
		fmt.Fprintf(w, "%s shorter than the span of %s s, and used whole (up to %s s).\n",
			recordsAre(short), text.Number(s.config.Settings.Seconds), text.Number(math.Round(10*s.longest)/10))
	}
	if d := s.duplicates; d != nil && d.Records > 0 {
		fmt.Fprintf(w, "%s: %s with the same samples as another, such as %s and %s; "+
			"export keeps copies in one fold, and the column duplicate_of tells which to drop.\n",
			ecg.FlagDuplicate, text.Count(d.Records, "record"), text.Printable(d.First), text.Printable(d.Copy))
	}
	for _, a := range advice {
		if flags[a.flag] > 0 {
			fmt.Fprintf(w, "%s: %s %s.\n", a.flag, text.Count(flags[a.flag], "record"), a.line)
		}
		delete(flags, a.flag)
	}
	var counts []string
	for _, flag := range slices.Sorted(maps.Keys(flags)) {
		counts = append(counts, text.Thousands(flags[flag])+" "+flag)
	}
	if counts != nil {
		fmt.Fprintf(w, "Flagged: %s.\n", strings.Join(counts, ", "))
	}
}

func recordsAre(n int) string {
	if n == 1 {
		return "1 record is"
	}
	return text.Count(n, "record") + " are"
}

// Warnings returns what may make the run's folds leak.
func (s *Summary) Warnings() (warnings []string) {
	if d := s.duplicates; d != nil && d.Records > 0 {
		warnings = append(warnings, fmt.Sprintf("%s is a duplicate of %s; %s flagged", d.Copy, d.First, recordsAre(d.Records)))
	}
	if s.nameless > 0 && s.Done > 1 {
		warnings = append(warnings, fmt.Sprintf("the patient of %s of %s is unknown, so their folds are by record "+
			"and may split a person; name the patients with --labels", text.Thousands(s.nameless), text.Count(s.Done, "record")))
	}
	return warnings
}

func (s *Summary) printChanges(w io.Writer) {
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
		fmt.Fprintf(w, "Since the last run: %s.\n", strings.Join(parts, ", "))
	}
}

// NothingUsable reports whether the whole run is finished, and every record of it was skipped.
func (s *Summary) NothingUsable() bool {
	if s.duplicates == nil || s.Done+s.Failed > 0 {
		return false
	}
	run, err := store.Open(s.config.Dir)
	if err != nil {
		return false
	}
	status, err := run.Status()
	return err == nil && status.Done+status.Failed == 0
}
