package inspect

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/sys/pool"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// Course is a recording from span to span. Each list has a value a span, in time order; what is unknown is null.
type Course struct {
	Recording string     `json:"recording"`
	Unusable  int        `json:"unusable"` // spans that failed or were skipped
	Noisy     int        `json:"noisy"`
	Starts    []float64  `json:"start_s"`
	HeartRate []*float64 `json:"heart_rate_bpm"`
	Quality   []*float64 `json:"quality"`
	Feature   string     `json:"feature"`
	Values    []*float64 `json:"feature_values"` // as recorded

	names   []string
	usable  []bool
	seconds float64 // from the recording's start to the end of the last usable span
	chosen  feature
	offered []*offer // for the page's menu
}

// Choices is what a view of recordings in spans shows.
type Choices struct {
	Feature string   // as export names it; "" for the default
	From    *float64 // a time in the span that is shown in full; nil for the first usable one
	Menu    bool     // gather the other features too, for a page
}

// HasSpans reports whether the source's records are spans of recordings.
func (s *Source) HasSpans() bool { return s.settings.Every > 0 }

// recordingOf returns a span's recording, and any other record's own name.
func (s *Source) recordingOf(record string) string {
	if s.HasSpans() {
		record, _, _ = text.SplitSpanName(record)
	}
	return record
}

// courses follows the wanted recordings of a patient. It also returns a span of each
// of the patient's recordings, since thousands cannot be shown in full.
func (s *Source) courses(ctx context.Context, wanted target, choices Choices) ([]*Course, map[string]bool, error) {
	chosen, err := s.findFeature(choices.Feature)
	if err != nil {
		return nil, nil, err
	}
	var all, followed []*Course
	for _, b := range s.inOrder(wanted.patient) {
		recording, start, _ := text.SplitSpanName(b.record)
		if len(all) == 0 || all[len(all)-1].Recording != recording {
			all = append(all, &Course{Recording: recording, Feature: chosen.name, chosen: chosen})
		}
		c := all[len(all)-1]
		c.names, c.Starts, c.usable = append(c.names, b.record), append(c.Starts, start), append(c.usable, !b.unusable)
	}
	shown, menu := map[string]bool{}, choices.Menu
	for _, c := range all {
		if wanted.recording != "" && wanted.recording != c.Recording {
			shown[c.pick(nil)] = true
			continue
		}
		if menu {
			c.offered = s.offers(c)
		}
		if err := s.follow(ctx, c); err != nil {
			return nil, nil, err
		}
		// The page is of the first that has tensors.
		menu = menu && !slices.Contains(c.usable, true)
		followed, shown[cmp.Or(wanted.record, c.pick(choices.From))] = append(followed, c), true
	}
	return followed, shown, nil
}

// pick returns the last span that starts by a time, or else the first usable one.
func (c *Course) pick(from *float64) string {
	if from == nil {
		return c.names[max(0, slices.Index(c.usable, true))]
	}
	at, exact := slices.BinarySearch(c.Starts, *from)
	if !exact {
		at = max(0, at-1)
	}
	return c.names[at]
}

// follow fills in a course, and holds the tensors of only a few spans at a time.
func (s *Source) follow(ctx context.Context, c *Course) error {
	n := len(c.names)
	c.HeartRate, c.Quality, c.Values = make([]*float64, n), make([]*float64, n), make([]*float64, n)
	if !s.IsRun() {
		return s.followDownload(ctx, c)
	}
	for row, err := range s.run.Records() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		c.addRow(row)
	}
	layouts := map[string]bool{c.chosen.layout: true}
	for _, o := range c.offered {
		layouts[o.layout] = true
	}
	for layout := range maps.Keys(layouts) {
		for rows, err := range s.run.Tensors(layout, c.names...) {
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			c.addTensor(layout, rows[0])
		}
	}
	return nil
}

func (s *Source) followDownload(ctx context.Context, c *Course) error {
	asRecorded := s.settings
	asRecorded.SNRs, asRecorded.Methods = nil, nil
	processor, err := pipeline.NewProcessor(asRecorded)
	if err != nil {
		return err
	}
	spans := slices.DeleteFunc(slices.Clone(s.catalog.Entries()), func(e data.Entry) bool {
		return s.recordingOf(e.ID) != c.Recording
	})
	meter := progress.New(s.messages, len(spans), "spans")
	defer meter.Close()
	process := func(ctx context.Context, e data.Entry) *pipeline.Result {
		result, _ := processor.ProcessEntry(ctx, e) // Each reports that ctx has ended
		return result
	}
	return pool.Each(ctx, runtime.GOMAXPROCS(0), spans, process, func(result *pipeline.Result) error {
		c.addRow(result.Record)
		for layout, rows := range result.Tensors {
			c.addTensor(layout, rows[0])
		}
		meter.Add(1)
		return nil
	})
}

func (c *Course) place(record string) (int, bool) {
	return slices.BinarySearchFunc(c.names, record, text.CompareSpanNames)
}

func (c *Course) addRow(row output.Record) {
	at, own := c.place(row.Record)
	if !own {
		return
	}
	if c.usable[at] = row.Status == output.OK; !c.usable[at] {
		c.Unusable++
		return
	}
	if slices.Contains(row.Flags, ecg.FlagNoisy) {
		c.Noisy++
	}
	number := func(name string) *float64 {
		if value, known := row.Measures[name].(float64); known {
			return &value
		}
		return nil
	}
	c.HeartRate[at], c.Quality[at] = number(column.HeartRate), number(column.Quality)
	c.seconds = max(c.seconds, c.Starts[at]+*cmp.Or(row.Seconds, new(0.0)))
}

func (c *Course) addTensor(layout string, asRecorded output.Tensor) {
	at, _ := c.place(asRecorded.Record)
	if layout == c.chosen.layout && !math.IsNaN(asRecorded.Values[c.chosen.index]) {
		c.Values[at] = new(asRecorded.Values[c.chosen.index])
	}
	for _, o := range c.offered {
		if o.layout == layout {
			o.add(c.Starts[at], asRecorded.Values[o.index])
		}
	}
}

// curves returns the three that are always shown.
func (c *Course) curves() []curve {
	return []curve{
		{feature{name: "heart rate", unit: "bpm"}, c.HeartRate}, {feature{name: "quality"}, c.Quality},
		{c.chosen, c.Values},
	}
}

type curve struct {
	feature
	values []*float64
}

// binned gathers a curve in at most so many bins.
func (c *Course) binned(values []*float64, every float64, most int) *bins {
	b := newBins(c.Starts, every, most)
	for i, v := range values {
		if v != nil {
			b.add(c.Starts[i], *v)
		}
	}
	return b
}

func (f feature) title() string {
	if f.unit == "" {
		return f.name
	}
	return fmt.Sprintf("%s, %s", f.name, f.unit)
}
