package accuracy

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// Marked is a record's marks, beside those of its annotators.
type Marked struct {
	Name      string
	Got, Want heart.Marks
}

// Errors describes one mark or interval over records, in ms.
type Errors struct {
	Measured Share // of the records in which it is annotated
	Mean, SD float64
	Invented int // records in which it is measured, but not annotated
}

func (e Errors) String() string {
	return fmt.Sprintf("%.1f ± %.1f ms, in %d of %d, and in %d without", e.Mean, e.SD, e.Measured.Count, e.Measured.Of,
		e.Invented)
}

// ErrorsOf compares a mark or an interval, such as [heart.Marks.QT].
func ErrorsOf(records []Marked, seconds func(heart.Marks) float64) (e Errors) {
	var errors []float64
	for _, r := range records {
		got, want := seconds(r.Got), seconds(r.Want)
		if !math.IsNaN(want) {
			e.Measured.Add(!math.IsNaN(got))
		} else if !math.IsNaN(got) {
			e.Invented++
		}
		if !math.IsNaN(got - want) {
			errors = append(errors, 1000*(got-want))
		}
	}
	e.Mean, e.SD = stat.MeanStdDev(errors, nil)
	return e
}

// LUDB marks records 1 to 100 of the Lobachevsky University database, from some leads or, for nil, all twelve.
// The reference is the median of the marks of those leads.
func LUDB(dir string, leads []string, half Half) ([]Marked, error) {
	const gain = 1000 // steps a mV; the headers' gains are off
	var paths []string
	for place := range 100 {
		if half.has(place) {
			paths = append(paths, filepath.Join(dir, strconv.Itoa(place+1)))
		}
	}
	return Each(paths, func(path string) (Marked, error) {
		r, err := Load(path, ecg.Options{Leads: leads, Gain: gain})
		if err != nil {
			return Marked{}, err
		}
		analysis := heart.Analyse(r)
		var byLead []heart.Marks
		for _, lead := range r.Leads {
			labels, err := Annotations(path + "." + strings.ToLower(lead))
			if err != nil {
				return Marked{}, err
			}
			byLead = append(byLead, typicalMarks(labels, analysis, 0))
		}
		return Marked{filepath.Base(path), analysis.Median().Marks, medianMarks(byLead, min(3, len(byLead)))}, nil
	})
}

// QTDB marks the QT Database's records, each in the minute from its first annotated wave.
func QTDB(dir string, leads []string, half Half) ([]Marked, error) {
	return Each(Names(dir, "q1c", half), func(path string) (Marked, error) {
		labels, err := Annotations(path + ".q1c")
		if err != nil {
			return Marked{}, err
		}
		const rate = 250
		start := math.Floor(float64(labels[0].Sample)/rate) - 1
		r, err := Load(path, ecg.Options{Leads: leads, Start: start, Seconds: 60})
		if err != nil {
			return Marked{}, err
		}
		analysis := heart.Analyse(r)
		return Marked{filepath.Base(path), analysis.Median().Marks, typicalMarks(labels, analysis, start)}, nil
	})
}

// typicalMarks returns the annotators' marks around the usual beats. One that under half of those have is NaN.
func typicalMarks(labels []wfdb.Annotation, analysis *heart.Analysis, start float64) heart.Marks {
	rate, nan := analysis.Recording().Rate, math.NaN()
	var byBeat []heart.Marks
	for i, label := range labels {
		k := slices.IndexFunc(analysis.Beats(), func(b heart.Beat) bool {
			return b.Shape == 0 && math.Abs(start+b.Centre/rate-float64(label.Sample)/rate) < matchSeconds
		})
		if !label.IsBeat() || k < 0 {
			continue
		}
		at := func(place int, symbol string) float64 {
			if place < 0 || place >= len(labels) || labels[place].Symbol != symbol {
				return nan
			}
			return (float64(labels[place].Sample)-analysis.Beats()[k].Centre)/rate - start
		}
		m := heart.Marks{POnset: nan, PEnd: nan, QRSOnset: at(i-1, "("), QRSEnd: at(i+1, ")"), TPeak: nan, TEnd: nan}
		for p := i - 1; p >= max(0, i-3); p-- {
			if at(p, "p") > -0.5 {
				m.POnset, m.PEnd = at(p-1, "("), at(p+1, ")")
			}
		}
		for t := i + 1; t < len(labels) && !labels[t].IsBeat(); t++ {
			if at(t, "t") < 1 { // a wave with two humps has two such labels
				m.TPeak, m.TEnd = at(t, "t"), at(t+1, ")")
			}
		}
		byBeat = append(byBeat, m)
	}
	return medianMarks(byBeat, (len(byBeat)+1)/2)
}

// medianMarks returns the median of each mark that at least so many have.
func medianMarks(all []heart.Marks, least int) (median heart.Marks) {
	fields := func(m *heart.Marks) []*float64 {
		return []*float64{&m.POnset, &m.PEnd, &m.QRSOnset, &m.QRSEnd, &m.TPeak, &m.TEnd}
	}
	for k, field := range fields(&median) {
		var times []float64
		for _, m := range all {
			times = append(times, *fields(&m)[k])
		}
		if times = slices.DeleteFunc(times, math.IsNaN); len(times) < least {
			times = nil
		}
		*field = dsp.Median(times)
	}
	return median
}

// LoneMarks compares the marks in leads I, II and V2 of PTB-XL's records, each alone, with those in all twelve.
func LoneMarks(records []Resting) ([]Marked, error) {
	marked, err := Each(records, func(record Resting) (marked []Marked, err error) {
		r, err := record.Load()
		if err != nil {
			return nil, err
		}
		want := heart.Analyse(r).Median().Marks
		for _, lead := range []int{0, 1, 7} {
			name := filepath.Base(record.Path) + " in " + r.Leads[lead]
			marked = append(marked, Marked{name, heart.Analyse(Leads(r, lead)).Median().Marks, want})
		}
		return marked, nil
	})
	return slices.Concat(marked...), err
}
