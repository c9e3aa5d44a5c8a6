package accuracy

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/hrv"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const variabilitySeconds = 300

// Variability is a span's SDNN and RMSSD in ms. They are NaN if under half of the span is normal.
type Variability struct{ SDNN, RMSSD float64 }

// VariedSpan holds the variability of five minutes, from the signal and from the labels.
type VariedSpan struct {
	Name            string
	Found, Labelled Variability
}

// VariedSpans measures every whole five minutes of the records of a folder that have an .atr file, each on its own.
func VariedSpans(dir string, leads []string, half Half) ([]VariedSpan, error) {
	records, err := Each(Names(dir, "atr", half), func(path string) (spans []VariedSpan, err error) {
		r, err := Load(path, ecg.Options{Leads: leads})
		if err != nil {
			return nil, err
		}
		labels, err := Annotations(path + ".atr")
		size := int(variabilitySeconds * r.Rate)
		for from := 0; from+size <= len(r.Signals[0]); from += size {
			span, start := &ecg.Recording{Rate: r.Rate, Leads: r.Leads}, float64(from)/r.Rate
			for _, x := range r.Signals {
				span.Signals = append(span.Signals, x[from:from+size])
			}
			v := hrv.Measure(hrv.SpanOf(heart.Analyse(span)))
			spans = append(spans, VariedSpan{
				fmt.Sprintf("%s@%.0f", filepath.Base(path), start),
				Variability{v[hrv.SDNN], v[hrv.RMSSD]}, labelledVariability(labels, r.Rate, start),
			})
		}
		return spans, err
	})
	return slices.Concat(records...), err
}

// labelledVariability shares no code with package hrv, and takes every interval that the labels call normal.
func labelledVariability(labels []wfdb.Annotation, rate, start float64) Variability {
	var lengths, steps []float64
	fibrillation, lastBeat, lastLength := false, math.NaN(), math.NaN() // NaN unless normal
	for _, a := range labels {
		at := float64(a.Sample) / rate
		if a.Symbol == "+" {
			fibrillation = strings.HasPrefix(a.Note, "(AF")
		}
		if !a.IsBeat() || at < start || at >= start+variabilitySeconds {
			continue
		}
		if fibrillation || !strings.Contains("NLRBej", a.Symbol) {
			at = math.NaN()
		}
		length := 1000 * (at - lastBeat)
		lengths, steps, lastBeat, lastLength = append(lengths, length), append(steps, length-lastLength), at, length
	}
	lengths, steps = slices.DeleteFunc(lengths, math.IsNaN), slices.DeleteFunc(steps, math.IsNaN)
	if floats.Sum(lengths) < 1000*variabilitySeconds/2 {
		return Variability{math.NaN(), math.NaN()}
	}
	return Variability{stat.StdDev(lengths, nil), math.Sqrt(floats.Dot(steps, steps) / float64(len(steps)))}
}

// Deviation sums up how far one measure lies from the labels', in per cent, over the spans that have it by the labels.
type Deviation struct {
	Median, NineInTen float64 // a span in which it was not measured counts as the worst
	Spans, Unmeasured int
	Unfounded         int // further spans, in which it was measured though the labels give none
}

// Deviations scores SDNN and RMSSD.
func Deviations(spans []VariedSpan) (sdnn, rmssd Deviation) {
	return deviationOf(spans, func(v Variability) float64 { return v.SDNN }),
		deviationOf(spans, func(v Variability) float64 { return v.RMSSD })
}

func deviationOf(spans []VariedSpan, measure func(Variability) float64) (d Deviation) {
	var sizes []float64
	for _, s := range spans {
		switch found, labelled := measure(s.Found), measure(s.Labelled); {
		case math.IsNaN(labelled) && math.IsNaN(found):
		case math.IsNaN(labelled):
			d.Unfounded++
		case math.IsNaN(found):
			sizes, d.Unmeasured = append(sizes, math.Inf(1)), d.Unmeasured+1
		default:
			sizes = append(sizes, 100*math.Abs(found/labelled-1))
		}
	}
	if d.Spans = len(sizes); d.Spans > 0 {
		slices.Sort(sizes)
		d.Median, d.NineInTen = stat.Quantile(0.5, stat.Empirical, sizes, nil), stat.Quantile(0.9, stat.Empirical, sizes, nil)
	}
	return d
}

func (d Deviation) String() string {
	return fmt.Sprintf("within %.1f%% in the median span and %.1f%% in nine of ten, of %d; NaN in %d of those, "+
		"and measured in %d others", d.Median, d.NineInTen, d.Spans, d.Unmeasured, d.Unfounded)
}
