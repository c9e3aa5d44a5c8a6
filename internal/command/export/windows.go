package export

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	measure "github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/stage/intake"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/origin"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Times in seconds.
const (
	// LongestReach is how far a window may reach to either side of its beat.
	LongestReach = 5
	// A recording is read on a fixed grid, so that a window does not depend on the run's spans.
	pieceSeconds = 300
	pieceMargin  = 30 + LongestReach // in which a filter settles
)

// Window says which samples go with each beat. The zero value takes none.
type Window struct {
	Before float64 `json:"before_s"` // the R peak
	After  float64 `json:"after_s"`
	Rate   float64 `json:"rate_hz"` // 0: the highest of the run's records
}

// DefaultWindow holds a beat from its P wave to its T wave.
var DefaultWindow = Window{Before: 0.25, After: 0.45}

// HasWindows reports whether the rows are beats with their samples.
func (o Options) HasWindows() bool { return o.Table == Beats && o.Window.Before+o.Window.After > 0 }

// windows cuts beats out of a run's recordings, of which it holds one piece.
type windows struct {
	Window
	before, length int // in samples
	load           ecg.Options
	catalog        *data.Catalog
	entries        origin.Index

	recording string
	place     float64 // of the piece on the grid
	piece     *ecg.Recording
	start     float64 // of the piece, in seconds
}

// describeWindows makes a row's tensor its window. The filter comes later, so it does not change the shape.
func (t *table) describeWindows() (err error) {
	w := &windows{Window: t.opts.Window}
	for _, r := range t.records {
		if r.rate != nil && t.opts.Window.Rate == 0 {
			w.Rate = max(w.Rate, *r.rate)
		}
	}
	w.before = int(math.Round(w.Before * w.Rate))
	w.length = w.before + max(1, int(math.Round(w.After*w.Rate)))
	times := make([]string, w.length)
	for i := range times {
		times[i] = text.Number(float64(i-w.before) / w.Rate)
	}
	for _, lead := range t.settings.Leads {
		for i := range times {
			t.features, t.units = append(t.features, fmt.Sprintf("%s_t%d", lead, i-w.before)), append(t.units, "mV")
		}
	}
	t.layout = tensorize.Layout{Shape: []int{len(t.settings.Leads), w.length},
		Axes: []tensorize.Axis{{Name: "lead", Labels: t.settings.Leads}, {Name: "time", Labels: times}}}
	t.windows = w
	w.load, err = t.settings.LoadOptions()
	return err
}

// openRecordings finds the recordings of the exported beats, and makes sure that they are what the run read.
func (t *table) openRecordings(ctx context.Context) (err error) {
	defer func() {
		if err != nil && ctx.Err() == nil {
			err = fmt.Errorf("the beats' windows are cut from the recordings of %s: %w. If they have moved, point at "+
				"them with --recordings PATH; --window none exports the beats without samples", t.run.Dir, err)
		}
	}()
	w := t.windows
	if w.catalog, err = origin.Find(ctx, t.run, t.settings, t.opts.Recordings); err != nil {
		return err
	}
	w.entries = origin.NewIndex(w.catalog)
	meter := progress.New(t.opts.Progress, len(t.records), "records checked")
	defer meter.Close()
	for _, r := range t.records {
		if t.stored.extents[r.index].count > 0 {
			if err := cmp.Or(w.verify(t.recordingOf(r), r), ctx.Err()); err != nil {
				return err
			}
		}
		meter.Add(1)
	}
	return nil
}

func (w *windows) verify(recording string, r *record) error {
	entry, err := w.entries.Entry(recording)
	if err != nil {
		return err
	}
	options := w.load
	if start, known := r.measure(measure.Start).(float64); known {
		options.Start = start
	}
	loaded, _, err := entry.Load(options)
	if err != nil {
		return fmt.Errorf("%s: %w", entry.ID, err)
	}
	if intake.Digest(loaded) != r.signalDigest {
		return fmt.Errorf("%s has changed since the run read it", entry.ID)
	}
	return nil
}

// cut fills a window, lead after lead, around the sample that is nearest to a moment.
func (w *windows) cut(window []float64, recording string, seconds float64) error {
	if place := math.Floor(seconds / pieceSeconds); w.piece == nil || recording != w.recording || place != w.place {
		w.recording, w.place = recording, place
		if err := w.readPiece(); err != nil {
			return fmt.Errorf("%s, at %s s: %w", recording, text.Number(seconds), err)
		}
	}
	first := int(math.Round((seconds-w.start)*w.Rate)) - w.before
	for lead, x := range w.piece.Signals {
		for i := range w.length {
			if window[lead*w.length+i] = math.NaN(); first+i >= 0 && first+i < len(x) {
				window[lead*w.length+i] = x[first+i]
			}
		}
	}
	return nil
}

func (w *windows) readPiece() error {
	entry, err := w.entries.Entry(w.recording)
	if err != nil {
		return err
	}
	source, _, err := entry.Source()
	if err != nil {
		return err
	}
	// A whole frame, so that the piece truly starts where it is asked to.
	w.start = math.Floor(max(0, w.place*pieceSeconds-pieceMargin)*source.Rate) / source.Rate
	options := w.load
	options.Start, options.Seconds = w.start, pieceSeconds+2*pieceMargin
	options.Rate, options.SkipShort, options.BridgeAll = w.Rate, false, true
	if w.piece, err = ecg.LoadSource(source, options); err != nil {
		return err
	}
	const rounding = 1e-6 // of a sample
	for lead, gaps := range w.piece.Gaps {
		x := w.piece.Signals[lead]
		for _, gap := range gaps {
			for i := int(gap.From*w.Rate + rounding); i < len(x) && float64(i) < gap.To*w.Rate-rounding; i++ {
				x[i] = math.NaN()
			}
		}
	}
	return nil
}

func (w *windows) describe(records []*record) string {
	line := fmt.Sprintf("Windows: %s of %s at %s Hz, in mV, with the R peak at index %d",
		text.Count(len(w.load.Leads), "lead"), text.Count(w.length, "sample"), text.Number(w.Rate), w.before)
	if slices.ContainsFunc(records, func(r *record) bool { return r.rate != nil && *r.rate != w.Rate }) {
		line += "; records of other rates are resampled"
	}
	return line + "."
}
