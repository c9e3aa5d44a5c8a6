package beats

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"math"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// printCSV quotes nothing, since no class or beat's symbol needs it. Even after an error, its last row is whole.
func printCSV(stdout io.Writer, beats iter.Seq2[holter.Beat, error], withReference bool) error {
	out := bufio.NewWriter(stdout)
	row := func(cells, reference string) error {
		if withReference {
			cells += "," + reference
		}
		_, err := fmt.Fprintln(out, cells)
		return err
	}
	err, rows := row("time_s,sample,rr_ms,class,shape,rhythm,readable", "reference"), 0
	for b, readErr := range beats {
		if readErr != nil && rows == 0 {
			return readErr // with no title, which would pass for a record without beats
		} else if err = cmp.Or(err, readErr); err != nil {
			break
		}
		interval, rhythm := "", ""
		if !math.IsNaN(b.RR) {
			interval = fmt.Sprintf("%.2f", 1000*b.RR)
		}
		if b.AF {
			rhythm = heart.EpisodeFibrillation
		}
		rows, err = rows+1, row(fmt.Sprintf("%.5f,%d,%s,%s,%d,%s,%t",
			b.Seconds, b.Sample, interval, b.Class, b.Shape, rhythm, b.Readable), b.Reference)
	}
	return cmp.Or(err, out.Flush())
}

// writeAnnotations stores each beat under its class, which is also a WFDB symbol, and marks the rhythm's changes.
func writeAnnotations(file io.Writer, beats iter.Seq2[holter.Beat, error], rate float64) error {
	out := bufio.NewWriter(file)
	w, last := wfdb.NewAnnotationWriter(out, rate), ""
	for b, err := range beats {
		rhythm := "(N"
		if b.AF {
			rhythm = "(AFIB"
		}
		if err == nil && b.Readable && rhythm != last { // an unreadable beat tells nothing of the rhythm
			last, err = rhythm, w.Write(wfdb.Annotation{Sample: b.Sample, Symbol: "+", Note: rhythm})
		}
		if err == nil {
			err = w.Write(wfdb.Annotation{Sample: b.Sample, Symbol: string(b.Class)})
		}
		if err != nil {
			return err
		}
	}
	return cmp.Or(w.Close(), out.Flush())
}
