package inspect

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

// MedianBeat is a record's typical beat as recorded. What cannot be measured is null.
type MedianBeat struct {
	Beats     int                 `json:"beats"`
	Start     float64             `json:"start_s"` // of the samples; all times are from the centre of the QRS complex
	Rate      float64             `json:"rate_hz"`
	Leads     []string            `json:"leads"`
	Samples   any                 `json:"samples_mv"` // lead × time
	Marks     map[string]*float64 `json:"marks_s"`
	Intervals map[string]*float64 `json:"intervals_ms"`

	Listed []Interval `json:"-"` // in the order in which they are shown
	median *heart.Median
}

// Interval is a line of the list of intervals.
type Interval struct {
	Name, key string
	ms        float64
}

// intervals are the entries of the layout rhythm that are listed.
var intervals = []Interval{
	{Name: "RR", key: "rr_median"}, {Name: "P", key: "p_duration"}, {Name: "PR", key: "pr"}, {Name: "QRS", key: "qrs"},
	{Name: "QT", key: "qt"}, {Name: "QTc (Bazett)", key: "qtc_bazett"}, {Name: "QTc (Fridericia)", key: "qtc_fridericia"},
}

// wave is a marked stretch of the beat.
type wave struct {
	Name     string
	from, to float64
}

// AddBeats gives the records their median beats, or the reason why their samples cannot be read.
func (v *View) AddBeats(ctx context.Context, opts PageOptions) error {
	source, openError := v.openRecordings(ctx, opts)
	if openError == nil {
		defer source.close()
	}
	for _, r := range v.Records {
		if r.Status != output.OK || ctx.Err() != nil {
			continue
		}
		err := openError
		if err == nil {
			r.Beat, err = source.medianBeat(r)
		}
		if err != nil {
			r.BeatError = err.Error()
		}
	}
	return ctx.Err()
}

func (r *recordings) medianBeat(record *Record) (*MedianBeat, error) {
	recording, err := r.load(record)
	if err != nil {
		return nil, err
	}
	setup := layout.Setup{Names: []string{layout.Rhythm}}
	signal := layout.SignalOf(recording)
	builder, err := layout.NewBuilder(setup)
	if err == nil {
		err = builder.Build(signal, nil, nil)
	}
	if err != nil {
		return nil, err
	}
	m := signal.Heart.Median()
	b := &MedianBeat{
		Beats: m.Count, Start: -float64(heart.MedianCentre) / heart.MedianRate, Rate: heart.MedianRate,
		Leads: recording.Leads, median: m,
		Samples: nest(slices.Concat(m.Leads...), []int{len(m.Leads), heart.MedianPoints}),
		Marks: map[string]*float64{
			"p_onset": measured(m.POnset), "p_end": measured(m.PEnd), "qrs_onset": measured(m.QRSOnset),
			"qrs_end": measured(m.QRSEnd), "t_peak": measured(m.TPeak), "t_end": measured(m.TEnd),
		},
		Intervals: map[string]*float64{},
	}
	keys := layout.Named(layout.Rhythm).Axes(setup)[0].Labels
	for _, interval := range intervals {
		interval.ms = signal.Tensors[layout.Rhythm][slices.Index(keys, interval.key)]
		b.Listed, b.Intervals[interval.key] = append(b.Listed, interval), measured(interval.ms)
	}
	return b, nil
}

func measured(v float64) *float64 {
	if math.IsNaN(v) {
		return nil
	}
	return &v
}

// Value returns the interval with its unit.
func (i Interval) Value() string {
	if math.IsNaN(i.ms) {
		return "not found"
	}
	return fmt.Sprintf("%.0f ms", i.ms)
}

// Title says what the beat is made of.
func (b *MedianBeat) Title() string { return "Median of " + text.Count(b.Beats, "beat") }

// The seconds of the beat that are drawn.
const drawnFrom, drawnTo = -0.45, 0.65

// waves returns those whose ends are both found.
func (b *MedianBeat) waves() []wave {
	m := b.median
	all := []wave{{"P", m.POnset, m.PEnd}, {"QRS", m.QRSOnset, m.QRSEnd}, {"ST-T", m.QRSEnd, m.TEnd}}
	for i, w := range all {
		all[i].from, all[i].to = max(w.from, drawnFrom), min(w.to, drawnTo)
	}
	return slices.DeleteFunc(all, func(w wave) bool { return !(w.from < w.to) })
}

// trace returns a lead at so many even steps over what is drawn, and its bounds, which take in zero.
func (b *MedianBeat) trace(lead, count int) (values []float64, low, high float64) {
	for i := range count {
		v := b.median.At(lead, drawnFrom+(drawnTo-drawnFrom)*float64(i)/float64(count-1))
		if values = append(values, v); !math.IsNaN(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	return values, low, high
}
