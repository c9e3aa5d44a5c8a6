package summary

import (
	"fmt"
	"io"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// PrintCost writes an estimate for people.
func (w *Watcher) PrintCost(out io.Writer, c pipeline.Cost) {
	fmt.Fprintf(out, "Records: %s", text.Thousands(c.Records))
	if shards := w.config.Settings.Shards; shards > 1 {
		fmt.Fprintf(out, " in shard %d/%d, of %s in all", w.config.Shard, shards, text.Thousands(c.AllRecords))
	}
	fmt.Fprintf(out, "\nRows:    %s, if every record can be used\n", text.Thousands(c.Rows))
	fmt.Fprintf(out, "Time:    about %s with %s (%s a record on one core)\n",
		roughly(c.Time*time.Duration(c.Records)/time.Duration(c.Workers)), text.Count(c.Workers, "worker"), roughly(c.Time))
	fmt.Fprintf(out, "Disk:    about %s (%s a record)\n", text.Bytes(c.Bytes*float64(c.Records)), text.Bytes(c.Bytes))
	fmt.Fprintf(out, "Estimated from %s, for a run from the start. Nothing was written.\n",
		text.Count(c.Sampled, "record"))
	if c.Unusable > 0 {
		fmt.Fprintf(out, "Of %s read, %s would fail or be skipped:\n%s\n",
			text.Count(c.Surveyed, "record"), text.Thousands(c.Unusable), c.Reasons)
	}
}

func roughly(d time.Duration) string {
	switch {
	case d >= 90*time.Minute:
		return fmt.Sprintf("%.1f h", d.Hours())
	case d >= 90*time.Second:
		return fmt.Sprintf("%.0f min", d.Minutes())
	case d >= time.Second:
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return fmt.Sprintf("%.0f ms", 1000*d.Seconds())
}
