package summary

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// advice says what a flag means and what to do about it, after "N records".
var advice = []struct{ flag, line string }{
	{ecg.FlagScale, "with amplitudes that cannot be millivolts, so their features are off; " +
		"check the headers' gains and units, or set the gain with --gain N"},
	{ecg.FlagDropout, "with a stretch of no signal, such as padding, which dilutes their features; " +
		"choose the span with --start and --seconds, or leave them out by their flags"},
	{ecg.FlagNoisy, "unfit to read, from noise, a flat lead or no heartbeat; " +
		"'ecgpipe report' lists the worst, and 'export --exclude-flags noisy' leaves them out"},
	{ecg.FlagSilence, "with over 3 s without a beat, from a loose electrode or a pause of the heart; " +
		"no interval spans that time, and 'ecgpipe inspect' shows it"},
	{ecg.FlagDoubtful, "whose beats or waves are uncertain; 'export --exclude-flags doubtful' leaves them out"},
	{ecg.FlagReversal, "whose arm electrodes seem exchanged, so that their limb leads and axes are mirrored; " +
		"nothing is corrected, and 'export --exclude-flags reversal' leaves them out"},
	{ecg.FlagNoBeats, "with no whole heartbeat, so what is measured from beats is NaN; " +
		"'export --exclude-flags no_beats' leaves them out"},
}

func (w *Watcher) printFlags(out io.Writer, s pipeline.Summary) {
	flags := maps.Clone(w.flags)
	if short := flags[ecg.FlagShort]; 2*short > s.Done {
		delete(flags, ecg.FlagShort)
		subject := text.Count(short, "record") + " are"
		if short == 1 {
			subject = "1 record is"
		}
		fmt.Fprintf(out, "%s shorter than the span of %s s, and used whole (up to %s s).\n",
			subject, text.Number(w.settings.Seconds), text.Number(math.Round(10*w.longest)/10))
	}
	if delete(flags, ecg.FlagDuplicate); s.Duplicates > 0 {
		fmt.Fprintf(out, "%s: %s with the same samples as another, such as %s and %s; "+
			"export keeps copies in one fold, and the column duplicate_of tells which to drop.\n",
			ecg.FlagDuplicate, text.Count(s.Duplicates, "record"), text.Printable(s.First), text.Printable(s.Copy))
	}
	for _, a := range advice {
		if flags[a.flag] > 0 {
			fmt.Fprintf(out, "%s: %s %s.\n", a.flag, text.Count(flags[a.flag], "record"), a.line)
		}
		delete(flags, a.flag)
	}
	var counts []string
	for _, flag := range slices.Sorted(maps.Keys(flags)) {
		counts = append(counts, text.Thousands(flags[flag])+" "+flag)
	}
	if counts != nil {
		fmt.Fprintf(out, "Flagged: %s.\n", strings.Join(counts, ", "))
	}
}
